//! Takes here-documents out of a line before it is parsed.
//!
//! The grammar knows only some of the places where they may stand, and its scanner keeps their
//! delimiters in a buffer of fixed size. Their bodies are also most of the text that agents send.

use std::collections::HashMap;
use std::ops::Range;

/// A line as the parser gets it. Each byte is where it was.
pub(super) struct Masked {
    pub(super) bytes: Vec<u8>,
    /// By the place of their `<<`, which has become a redirection from a file.
    pub(super) heredocs: HashMap<usize, Heredoc>,
}

pub(super) struct Heredoc {
    pub(super) body: Range<usize>,
    /// Its delimiter has no quotes, so the shell expands its body.
    pub(super) is_expanded: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Parentheses,
    Arithmetic,
    DoubleQuotes,
}

/// A here-document whose body starts after the end of the current line.
struct Opened {
    place: usize,
    delimiter: Vec<u8>,
    is_expanded: bool,
}

struct Scanner<'a> {
    line: &'a [u8],
    at: usize,
    contexts: Vec<Context>,
    opened: Vec<Opened>,
    masked: Masked,
}

pub(super) fn mask(line: &str) -> Masked {
    // The scanner passes characters to `isdigit`, which is not defined beyond one byte.
    let plain = |byte: u8| match byte {
        b'\r' => b' ',
        b'\t' | b'\n' | b' '..=b'~' => byte,
        _ => b'_',
    };
    let masked = Masked { bytes: line.bytes().map(plain).collect(), heredocs: HashMap::new() };
    let line = line.as_bytes();
    let mut scanner = Scanner { line, at: 0, contexts: Vec::new(), opened: Vec::new(), masked };
    while scanner.at < line.len() {
        scanner.step();
    }
    let mut masked = scanner.masked;
    blunt_other_shifts(&mut masked.bytes);
    masked
}

/// The commands that begin in the last `length` bytes of `line`. Text in quotes or in a
/// here-document is not taken for one.
pub(super) fn last_commands(line: &str, length: usize) -> Option<&str> {
    let masked = Masked { bytes: Vec::new(), heredocs: HashMap::new() };
    let mut scanner =
        Scanner { line: line.as_bytes(), at: 0, contexts: Vec::new(), opened: Vec::new(), masked };
    while scanner.at < line.len() {
        let is_separator =
            matches!(scanner.rest(), [b'\n' | b';', ..] | [b'&', b'&', ..] | [b'|', b'|', ..]);
        scanner.step();
        let is_outermost = scanner.contexts.is_empty() && scanner.opened.is_empty();
        if is_separator && is_outermost && scanner.at + length >= line.len() {
            return Some(line.get(scanner.at..)?.trim_start_matches([';', '&', '|']));
        }
    }
    None
}

/// Whatever the grammar makes of the rest, it must not find a here-document there.
fn blunt_other_shifts(bytes: &mut [u8]) {
    for run in bytes.chunk_by_mut(|left, right| *left == b'<' && *right == b'<') {
        if run.len() != 3 {
            run.iter_mut().skip(1).for_each(|byte| *byte = b' ');
        }
    }
}

impl Scanner<'_> {
    fn rest(&self) -> &[u8] {
        self.line.get(self.at..).unwrap_or_default()
    }

    fn step(&mut self) {
        let context = self.contexts.last().copied();
        let is_quoted = context == Some(Context::DoubleQuotes);
        let length = match self.rest() {
            [b'\\', b'\n' | b'\r', ..] => 2,
            [b'\\', ..] => self.hide_escape(),
            [b'"', ..] if is_quoted => self.close(1),
            [b'$', b'(', b'(', ..] => self.open(Context::Arithmetic, 3),
            [b'$', b'(', ..] => self.open(Context::Parentheses, 2),
            _ if is_quoted => 1,
            [b'"', ..] => self.open(Context::DoubleQuotes, 1),
            [b'\'', ..] => self.length_to(b'\'') + 1,
            [b'(', b'(', ..] => self.open(Context::Arithmetic, 2),
            [b'(', ..] => self.open(Context::Parentheses, 1),
            [b')', b')', ..] if context == Some(Context::Arithmetic) => self.close(2),
            [b')', ..] => self.close(1),
            [b'#', ..] if self.starts_word() => self.length_to(b'\n'),
            [b'<', b'<', b'<', ..] => 3,
            [b'<', b'<', ..] if context != Some(Context::Arithmetic) => self.open_heredoc(),
            [b'\n', ..] => return self.take_bodies(),
            _ => 1,
        };
        self.at += length;
    }

    fn open(&mut self, context: Context, length: usize) -> usize {
        self.contexts.push(context);
        length
    }

    fn close(&mut self, length: usize) -> usize {
        self.contexts.pop();
        length
    }

    /// The grammar takes a backslash at the start of a line for going on with the one before.
    fn hide_escape(&mut self) -> usize {
        self.fill(self.at..self.line.len().min(self.at + 2), b'_');
        2
    }

    /// How far it is to the next `byte` after the current one, or to the end.
    fn length_to(&self, byte: u8) -> usize {
        let later = self.rest().get(1..).unwrap_or_default();
        1 + memchr::memchr(byte, later).unwrap_or(later.len())
    }

    fn starts_word(&self) -> bool {
        let before = self.at.checked_sub(1).and_then(|at| self.line.get(at));
        before.is_none_or(|byte| b" \t\n;&|(".contains(byte))
    }

    fn open_heredoc(&mut self) -> usize {
        let rest = self.rest();
        let operator = if rest.starts_with(b"<<-") { 3 } else { 2 };
        let blanks = rest.iter().skip(operator).take_while(|byte| b" \t".contains(byte)).count();
        let mut length = operator + blanks;
        let mut delimiter = Vec::new();
        let mut quote = None;
        let mut is_expanded = true;
        for &byte in rest.iter().skip(length).take_while(|byte| **byte != b'\n') {
            match byte {
                _ if quote == Some(byte) => quote = None,
                _ if quote.is_some() => delimiter.push(byte),
                b'\'' | b'"' | b'\\' => {
                    quote = (byte != b'\\').then_some(byte);
                    is_expanded = false;
                }
                _ if b" \t\r;&|<>()".contains(&byte) => break,
                _ => delimiter.push(byte),
            }
            length += 1;
        }
        self.fill(self.at + 1..self.at + length, b'_');
        self.opened.push(Opened { place: self.at, delimiter, is_expanded });
        length
    }

    /// Passes a line feed, and the bodies that follow it. One without an end takes the rest.
    fn take_bodies(&mut self) {
        self.at += 1;
        for Opened { place, delimiter, is_expanded } in std::mem::take(&mut self.opened) {
            let mut body = self.at..self.at;
            let mut length = 0;
            for line in self.rest().split_inclusive(|byte| *byte == b'\n') {
                let text = line.trim_ascii();
                if text == delimiter {
                    length += line.len();
                    break;
                }
                // Bash also takes `EOF)` for the end, inside a substitution.
                if text.strip_prefix(&*delimiter).is_some_and(|rest| rest.starts_with(b")")) {
                    length += line.len() - line.trim_ascii_start().len() + delimiter.len();
                    break;
                }
                length += line.len();
                body.end += line.len();
            }
            self.fill(self.at..self.at + length, b' ');
            self.at += length;
            self.masked.heredocs.insert(place, Heredoc { body, is_expanded });
        }
    }

    fn fill(&mut self, range: Range<usize>, byte: u8) {
        self.masked.bytes.get_mut(range).unwrap_or_default().fill(byte);
    }
}
