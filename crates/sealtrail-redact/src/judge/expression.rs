//! Telling source code from a password with brackets or dots in it.

use super::Look;
use crate::text::{byte, is_alnum, is_digit, rest, run, short_run, slice};

/// `get_token()`, `tokens[0]`, `Option<String>`, `Token::new`, `settings.secret`. `value` may
/// include the byte that ended it.
pub(crate) fn is_expression(value: &[u8]) -> bool {
    let start = short_run(value, 0, 2, |byte| b"&*!$@[]".contains(&byte));
    let end = run(value, start, |byte| is_alnum(byte) || b"_.".contains(&byte));
    let (head, tail) = (slice(value, start..end), rest(value, end).trim_ascii_end());
    let is_applied = matches!(
        tail,
        [b'(' | b'[' | b'{', ..]
            | [b'<', b'A'..=b'z' | b'&' | b'\'', ..]
            | [b':', b':', ..]
            | [b'-', b'>', ..]
            | [b'!' | b'?', b'(' | b'[' | b'.', ..]
    );
    let is_closed = tail.iter().rev().take(2).any(|byte| b"()[]>".contains(byte));
    let is_name = head.contains(&b'_')
        || head.contains(&b'.')
        || (head.len() > 5 && Look::of(head) != Look::Random)
        || Look::of(value) != Look::Random
        || (is_closed && (head.len() <= 5 || !head.iter().any(|&byte| is_digit(byte))));
    let is_noisy = tail.iter().any(|byte| b"#@%^".contains(byte)) && tail.len() > 8;
    (!head.is_empty() && is_applied && is_name && !is_noisy)
        || (tail.len() <= 2 && !matches!(tail, [_, 0x80..=0xff]) && is_member(head))
}

/// `config.db.password`, as against a token in dotted parts.
pub(crate) fn is_member(value: &[u8]) -> bool {
    let mut parts = value.split(|&byte| byte == b'.');
    let is_name = |part: &[u8]| {
        let numbers = part
            .windows(2)
            .filter(|pair| matches!(pair, [left, right] if !is_digit(*left) && is_digit(*right)))
            .count();
        let is_plain = part.len() <= 4 || Look::of(part) != Look::Random;
        let is_shouted = !part.iter().any(u8::is_ascii_lowercase) && part.contains(&b'_');
        !is_digit(byte(part, 0))
            && !part.is_empty()
            && (is_plain
                || is_shouted
                || (numbers <= usize::from(!part.iter().any(u8::is_ascii_uppercase))
                    && part.len() < 20))
    };
    let owner = parts.clone().next().unwrap_or_default();
    let is_chosen = owner.iter().rev().take(2).all(|&byte| is_digit(byte))
        && byte(owner, 0).is_ascii_uppercase();
    parts.clone().count() > 1 && !is_chosen && parts.all(is_name)
}
