//! E-mail addresses, as against the logins, packages and file names that also hold an `@`.

use std::ops::Range;

use memchr::memchr_iter;

use super::escapes::past_escape;
use super::{Finding, Findings};
use crate::judge::FILE_EXTENSIONS;
use crate::rule::EMAIL;
use crate::text::{
    before, byte, ends_with_any_case, first, is_alnum, is_dotted, is_line_end, rest, run, run_back,
    short_run, slice,
};
use crate::words::WordSet;

/// Common top-level domains of three letters or more. Any of two letters is a country's.
static DOMAINS: WordSet = WordSet::new(
    "com org net edu gov mil int info biz name pro app dev xyz online site tech store shop blog \
     cloud email mail club live life world agency digital group media news network studio systems \
     solutions company health law bank team work space example test invalid corp",
);

/// Accounts that are nobody's.
static MACHINES: WordSet = WordSet::new("git hg noreply no-reply donotreply do-not-reply");

/// Programs whose arguments are logins.
static REMOTE_SHELLS: WordSet = WordSet::new("ssh scp sftp rsync mosh ssh-copy-id autossh");

pub(super) fn find(text: &[u8], found: &mut Findings<'_>) {
    let addresses = memchr_iter(b'@', text).filter_map(|at| address(text, at));
    found.extend(addresses.map(|range| Finding { range, rule: EMAIL }));
}

fn address(text: &[u8], at: usize) -> Option<Range<usize>> {
    let start = local_start(text, at);
    let end = short_run(text, at + 1, 255, |byte| is_dotted(byte) && byte != b'_');
    let end = run_back(text, end, 255, |byte| matches!(byte, b'.' | b'-'));
    let (local, host) = (text.get(start..at)?, text.get(at + 1..end)?);
    let domain =
        rest(host, host.iter().rposition(|&byte| byte == b'.').filter(|&dot| dot > 0)? + 1);
    if local.is_empty() || domain.len() < 2 || !domain.iter().all(u8::is_ascii_alphabetic) {
        return None;
    }
    let is_known = DOMAINS.has(domain)
        || (!FILE_EXTENSIONS.has(domain) && (domain.len() == 2 || local.contains(&b'.')));
    let is_machine = MACHINES.has(local)
        || [b".gserviceaccount.com".as_slice(), b"openssh.com"]
            .iter()
            .any(|end| host.ends_with(end));
    let mut labels = host.split(|byte| b".-".contains(byte)).take(3);
    let is_version = labels.all(|label| label.iter().all(u8::is_ascii_digit));
    let is_path_or_call = matches!(rest(text, end), [b':', b'/' | b'~', ..] | [b'(' | b'_', ..]);
    let is_message_id = ends_with_any_case(first(text, start), "message-id: <");
    (is_known
        && !is_version
        && !is_machine
        && !is_message_id
        && !is_path_or_call
        && !is_login(text, start))
    .then_some(start..end)
}

fn local_start(text: &[u8], at: usize) -> usize {
    let is_latin = |start: usize| start >= 2 && (0xc3..=0xc5).contains(&byte(text, start - 2));
    let mut start = at;
    while at - start < 64 {
        start -= match before(text, start) {
            b'\'' if is_alnum(byte(text, start)) && is_lone_letter(text, start - 1) => 1,
            byte if is_dotted(byte) || byte == b'+' => 1,
            0x80.. if is_latin(start) => 2,
            _ => break,
        };
    }
    run(text, past_escape(text, start), |byte| b".+-_".contains(&byte))
}

/// The `o` of `o'brien`, but not the `b` or `f` of a string literal.
fn is_lone_letter(text: &[u8], apostrophe: usize) -> bool {
    b"oOdD".contains(&before(text, apostrophe)) && !is_alnum(before(text, apostrophe - 1))
}

/// Whether the address is the user and host of a URL, or an argument of `ssh`.
fn is_login(text: &[u8], start: usize) -> bool {
    let authority = run_back(text, start, 256, |byte| byte > b' ' && !b"/\"'?,;".contains(&byte));
    let command = run_back(text, start, 120, |byte| !is_line_end(byte) && !b";|&,".contains(&byte));
    let mut words = slice(text, command..start).split(|byte| b" \"'`(".contains(byte));
    first(text, authority).ends_with(b"://")
        || (words.any(|word| REMOTE_SHELLS.has(word) && byte(word, 0).is_ascii_lowercase())
            && !words.any(|word| matches!(word, b"key" | b"keys" | b"to" | b"for" | b"access")))
}
