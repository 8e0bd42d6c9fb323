//! Secrets that `echo` hands on: `echo x | docker login --password-stdin`, `echo x > token.txt`.

use super::named::judge_part;
use super::{Finding, Findings};
use crate::judge::{FILE_EXTENSIONS, Form, Name, is_secret};
use crate::rule::PASSWORD;
use crate::text::{
    before, byte, contains, first, is_blank, is_dotted, is_line_end, is_quote, run_back, short_run,
    slice, unwrapped,
};

pub(super) const CUES: &[&str] = &["echo ", "printf "];

pub(super) fn find(text: &[u8], found: &mut Findings<'_>) {
    const READERS: [&str; 6] =
        ["password-stdin", "chpasswd", "--with-token", "sudo -S", "--passphrase-fd", "secret set"];
    for pipe in memchr::memchr2_iter(b'|', b'>', text) {
        let end = run_back(text, pipe, 4, is_blank);
        let start = match before(text, end) {
            quote if is_quote(quote) => {
                run_back(text, end - 1, 256, |b| b != quote && b != b'|').saturating_sub(1)
            }
            _ => run_back(text, end, 256, |byte| byte > b' ' && !b"|>".contains(&byte)),
        };
        let writers = ["echo ", "echo -n ", "printf ", "printf %s ", "'%s' ", "\"%s\" "];
        if !writers.iter().any(|writer| first(text, start).ends_with(writer.as_bytes())) {
            continue;
        }
        if byte(text, pipe) == b'>' {
            if let Some(name) = target_name(text, pipe) {
                judge_part(name, text, unwrapped(text, start..end), Form::Beside, found);
            }
            continue;
        }
        let reader =
            slice(text, pipe..short_run(text, pipe + 1, 200, |b| !is_line_end(b) && b != b'|'));
        let Some(known) = READERS.iter().find(|known| contains(reader, known)) else {
            continue;
        };
        let mut range = unwrapped(text, start..end);
        if *known == "chpasswd" {
            range.start +=
                slice(text, range.clone()).iter().position(|&b| b == b':').map_or(0, |at| at + 1);
        }
        if is_secret(Name::PASSWORD, slice(text, range.clone()), Form::Literal) {
            found.push(Finding { range, rule: PASSWORD });
        }
    }
}

/// What the name of the file after the `>` at `arrow` announces.
fn target_name(text: &[u8], arrow: usize) -> Option<Name> {
    let start = short_run(text, arrow, 4, |byte| byte == b'>' || is_blank(byte));
    let end = short_run(text, start, 200, |byte| is_dotted(byte) || b"/~".contains(&byte));
    let file = slice(text, start..end).rsplit(|&byte| byte == b'/').next()?;
    Name::of(file.split(|&byte| byte == b'.').rfind(|part| !FILE_EXTENSIONS.has(part))?)
}
