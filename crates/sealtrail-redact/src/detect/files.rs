//! Files in which only its place tells a secret: a Kubernetes `Secret`, and `.pgpass`.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem;

use super::{Finding, Findings};
use crate::judge::is_stand_in;
use crate::rule::{PASSWORD, SECRET};
use crate::text::{before, is_dotted, is_line_end, run, run_back, skip_blanks, slice, unwrapped};

/// `host:5432:database:user:password`.
pub(super) fn find_in_pgpass(text: &[u8], found: &mut Findings<'_>) {
    let is_field = |byte| is_dotted(byte) || byte == b'*';
    for port in memmem::find_iter(text, ":5432:") {
        let host = run_back(text, port, 255, is_field);
        let user = run(text, port + 6, is_field) + 1;
        let start = run(text, user, is_field) + 1;
        if host < port
            && before(text, host) != b':'
            && before(text, user) == b':'
            && before(text, start) == b':'
        {
            let range = start..run(text, start, |byte| byte > b' ' && !b":\"'\\".contains(&byte));
            if !is_stand_in(slice(text, range.clone())) {
                found.push(Finding { range, rule: PASSWORD });
            }
        }
    }
}

/// Every value under `data` or `stringData` in a YAML document whose kind is `Secret`.
pub(super) fn find_in_manifests(text: &[u8], found: &mut Findings<'_>) {
    static KIND: LazyLock<memmem::Finder<'_>> =
        LazyLock::new(|| memmem::Finder::new("kind: Secret"));
    if KIND.find(text).is_none() {
        return;
    }
    let mut start = 0;
    for end in memmem::find_iter(text, "\n---").chain([text.len()]) {
        let mut kinds = lines(text, start..end)
            .map(|line| slice(text, line).trim_ascii())
            .filter(|line| line.starts_with(b"kind: "));
        if kinds.clone().any(|kind| kind == b"kind: Secret")
            && !kinds.any(|kind| kind == b"kind: ConfigMap")
        {
            data_values(text, start..end, found);
        }
        start = end;
    }
}

fn data_values(text: &[u8], document: Range<usize>, found: &mut Findings<'_>) {
    let mut block_indent = None;
    for line in lines(text, document) {
        let key = skip_blanks(text, line.start);
        let indent = key - line.start;
        block_indent = block_indent.filter(|&outer| indent > outer);
        let value = run(text, key, is_dotted) + 1;
        if matches!(slice(text, line.clone()).trim_ascii(), b"data:" | b"stringData:") {
            block_indent = Some(indent);
        } else if block_indent.is_some() && before(text, value) == b':' {
            let end = run(text, value, |byte| !is_line_end(byte) && byte != b'\\');
            let range = unwrapped(text, value..end);
            if !is_stand_in(slice(text, range.clone())) {
                found.push(Finding { range, rule: SECRET });
            }
        }
    }
}

fn lines(text: &[u8], within: Range<usize>) -> impl Iterator<Item = Range<usize>> + Clone {
    slice(text, within.clone()).split(|&byte| byte == b'\n').scan(within.start, |start, line| {
        let range = *start..*start + line.len();
        *start = range.end + 1;
        Some(range)
    })
}
