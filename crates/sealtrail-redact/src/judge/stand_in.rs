//! What stands where a secret could, and is none: references, placeholders, types, paths.

use super::{Look, has_foreign_text};
use crate::text::{
    byte, contains, is_alnum, is_digit, rest, run, run_back, slice, starts_with_any_case,
};
use crate::words::{WordSet, word_at, words_from_end};

/// Values, types and states that a field for a secret takes when it holds none.
static NO_VALUE: WordSet = WordSet::new(
    "true false null none nil undefined nan yes no on off n/a na empty unset set required optional \
     missing present hidden masked redacted filtered removed omitted sensitive enabled disabled \
     default auto unknown invalid expired revoked str string bytes int integer number bool boolean \
     any object varchar char password passwd passphrase token bearer basic include omit same-origin \
     inherit read write changeme change-me change_me changeit todo tbd fixme not-set not_set \
     not-needed sha1 sha256 sha512 md5 base64 utf8 utf-8 bcrypt argon2 argon2id pbkdf2 oauth2 \
     bytes32 uint256 uint64 int64 int32 aes256 aes-256 ed25519 hs256 rs256 es256 x509 pkcs8 \
     scram-sha-256 sha-256 1password auth0 latin1 uint8 uint16 uint32 u8 u16 u32 u64 i32 i64 \
     passed failed pending skipped success configured always never weak strong text passwort \
     contraseña senha",
);

static PLACEHOLDER_WORDS: WordSet =
    WordSet::new("your yours here placeholder replace insert redacted dummy xxx changeme");

/// Schemes of references to a store of secrets, and of digests.
static REFERENCES: WordSet = WordSet::new("arn env file vault ssm secretref keyring sha urn pass");

pub(crate) static FILE_EXTENSIONS: WordSet = WordSet::new(
    "json yaml yml toml txt pem crt p12 pfx jks env ini cfg conf xml csv js jsx ts tsx mjs py rs go \
     rb java kt php sh md html css png jpg jpeg gif svg webp pdf log sql lock gz tgz zip pub \
     service socket timer patch",
);

/// Whether `value` only stands for a secret, or says that there is none.
pub(crate) fn is_stand_in(value: &[u8]) -> bool {
    let value = value.trim_ascii();
    !value.iter().any(|&byte| is_alnum(byte) || !byte.is_ascii())
        || NO_VALUE.has(undecorated(value))
        || is_reference(value)
        || is_location(value)
        || is_version(value)
        || is_duration(value)
        || is_field_definition(value)
        || is_masked(value)
        || is_placeholder(value)
}

/// `value` without a pointer's star, a label's colon or Markdown's emphasis.
fn undecorated(value: &[u8]) -> &[u8] {
    let start = run(value, 0, |byte| b"*_&(".contains(&byte));
    slice(
        value,
        start..run_back(value, value.len(), value.len() - start, |byte| b":*_)".contains(&byte)),
    )
}

fn is_reference(value: &[u8]) -> bool {
    let is_wrapped = |open: u8, close: u8| byte(value, 0) == open && value.ends_with(&[close]);
    let inside_is_named = || value.len() < 10 || Look::of(rest(value, 1)) != Look::Random;
    match value {
        [b'$' | b'#' | b'%' | b'{' | b'@', b'{' | b'(', ..] | [b'<', b'%' | b'|', ..] => true,
        _ if contains(value, "${") || contains(value, "{{") || contains(value, "[REDACTED") => true,
        [b'$', name @ ..] => {
            let is_shouted = !name.iter().any(u8::is_ascii_lowercase);
            let is_name = name.iter().all(|&byte| is_alnum(byte) || b"_.:->[]$".contains(&byte));
            is_name && (is_shouted || name.len() <= 3 || !is_password_like(name))
        }
        [b'<' | b'[' | b'{' | b'(', ..] if value.starts_with(b"[DIGEST_") || inside_is_named() => {
            true
        }
        [b'.', b'*' | b'+', b'/' | b'$' | b'|' | b'?', ..] => true,
        [b'%', ..] if value.len() <= 3 || is_wrapped(b'%', b'%') => true,
        [b'*' | b'&' | b'!' | b'@' | b':' | b'-' | b'\\' | b'.' | b'=', name @ ..] => {
            Look::of(name) == Look::Words && !has_foreign_text(name)
        }
        _ => REFERENCES.has(word_at(value, 0)) && byte(value, run(value, 0, is_alnum)) == b':',
    }
}

/// `$ecret99` is no variable, though `$token2` and `$env:TOKEN` are.
fn is_password_like(name: &[u8]) -> bool {
    Look::of(name) == Look::Random || name.iter().filter(|&&byte| is_digit(byte)).count() > 1
}

fn is_location(value: &[u8]) -> bool {
    let folder = word_at(value, 1);
    let is_absolute = byte(value, 0) == b'/'
        && (Look::of(value) == Look::Words
            || (folder.len() >= 3
                && rest(folder, 1).iter().all(u8::is_ascii_lowercase)
                && byte(value, folder.len() + 1) == b'/'));
    let extension = value.iter().rposition(|&byte| byte == b'.').map(|dot| rest(value, dot + 1));
    let is_address = value.len() == 42
        && value.starts_with(b"0x")
        && rest(value, 2).iter().all(u8::is_ascii_hexdigit);
    is_absolute
        || is_address
        || ["./", "../", "~/", "projects/"].iter().any(|start| starts_with_any_case(value, start))
        || rest(value, 1).starts_with(b":\\")
        || contains(value, "://")
        || extension.is_some_and(|extension| FILE_EXTENSIONS.has(extension))
}

/// What a package with a name like `generate-password` is followed by.
fn is_version(value: &[u8]) -> bool {
    let number = rest(value, run(value, 0, |byte| b"^~<>=v".contains(&byte)));
    number.contains(&b'.') && number.iter().all(|&byte| is_digit(byte) || byte == b'.')
}

/// `212ms`, `1.25s`: how long something named after a secret took.
fn is_duration(value: &[u8]) -> bool {
    let end = run(value, 0, |byte| is_digit(byte) || byte == b'.');
    (1..=5).contains(&end) && matches!(rest(value, end), b"ns" | b"us" | b"ms" | b"s")
}

/// What a schema says of a field: `varchar(64)`, `CharField`, `required|min:8`.
fn is_field_definition(value: &[u8]) -> bool {
    let head = word_at(value, 0);
    match rest(value, head.len()) {
        [] => head.ends_with(b"Field") && Look::of(head) == Look::Words,
        [b'(', size @ .., b')'] => NO_VALUE.has(head) && size.iter().all(|&byte| is_digit(byte)),
        [b'|', ..] => NO_VALUE.has(head),
        _ => false,
    }
}

/// `****1234`, `sk-...a1b2`, `xxxxxxxx`.
fn is_masked(value: &[u8]) -> bool {
    // Each character outside ASCII has one byte from 0xc0 up. The masks among them start with 0xe2.
    let is_shown =
        |byte: u8| (is_alnum(byte) || byte >= 0xc0) && !matches!(byte, b'x' | b'X' | 0xe2);
    let shown = value.iter().filter(|&&byte| is_shown(byte)).count();
    let masks = ["***", "...", "…", "•••", "xxxx", "XXXX"];
    shown <= 14 && masks.iter().any(|mask| contains(value, mask))
}

/// `your-api-key`, `OPENAI_API_KEY`, `__TOKEN__`.
fn is_placeholder(value: &[u8]) -> bool {
    let is_constant = value.contains(&b'_')
        && value.iter().all(|&byte| byte.is_ascii_uppercase() || is_digit(byte) || byte == b'_');
    let has_word = || words_from_end(value).any(|word| PLACEHOLDER_WORDS.has(word));
    (is_constant && Look::of(value) != Look::Random)
        || ((starts_with_any_case(value, "your") || has_word()) && Look::of(value) == Look::Words)
}
