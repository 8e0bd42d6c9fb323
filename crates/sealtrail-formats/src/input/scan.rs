//! Finds where a JSON value ends without parsing it, a piece at a time.

use memchr::memchr3;

/// How far a [`Scan`] got.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// The value goes on past the bytes given.
    More,
    /// The value has ended.
    Done,
    /// The value cannot be completed, for this reason.
    Broken(&'static str),
}

pub(super) const CUT_SHORT: &str = "the JSON value is cut short";

/// The state of the search for one value's end.
#[derive(Clone, Copy, Default)]
pub(super) struct Scan {
    /// Indentation of the line on which the value starts.
    indent: usize,
    /// Whether the values so far took one line each, so that an unindented line starts another.
    one_liners: bool,
    depth: usize,
    /// A bit for each open container, innermost lowest: set for an array.
    arrays: u128,
    in_string: bool,
    escaped: bool,
    /// The last byte that was not white space.
    last: u8,
    /// The white space so far on this line, while it has had nothing else.
    margin: Option<usize>,
}

impl Scan {
    pub(super) fn new(indent: usize, one_liners: bool) -> Self {
        Self { indent, one_liners, ..Self::default() }
    }

    /// Takes the next bytes of the value; returns how many belong to it.
    pub(super) fn advance(&mut self, bytes: &[u8]) -> (usize, Step) {
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            if self.in_string {
                let escaped = std::mem::take(&mut self.escaped);
                match byte {
                    b'\n' => return (at, Step::Broken("the line ends inside a string")),
                    _ if escaped => {}
                    b'\\' => self.escaped = true,
                    b'"' => self.in_string = false,
                    _ => {
                        let (_, rest) = bytes.split_at(at);
                        at += memchr3(b'"', b'\\', b'\n', rest).unwrap_or(rest.len()) - 1;
                    }
                }
                at += 1;
                continue;
            }
            match byte {
                b',' | b']' | b'\n' if self.depth == 0 => return (at, Step::Done),
                // Without this, each of many unclosed lines would be scanned to the end.
                b'\n' if self.depth > 1024 => {
                    return (at, Step::Broken("the JSON is nested too deeply"));
                }
                b'\n' => self.margin = Some(0),
                b' ' | b'\t' | b'\r' => self.margin = self.margin.map(|margin| margin + 1),
                b'{' if self.starts_another_value() => return (at, Step::Broken(CUT_SHORT)),
                _ => {
                    (self.last, self.margin) = (byte, None);
                    match byte {
                        b'"' => self.in_string = true,
                        b'{' | b'[' => {
                            self.depth += 1;
                            self.arrays = self.arrays << 1 | u128::from(byte == b'[');
                        }
                        b'}' | b']' if self.depth <= 1 => return (at + 1, Step::Done),
                        b'}' | b']' => {
                            self.depth -= 1;
                            self.arrays >>= 1;
                        }
                        _ => {}
                    }
                }
            }
            at += 1;
        }
        (at, Step::More)
    }

    /// Whether a `{` here is the next record after a torn one.
    fn starts_another_value(&self) -> bool {
        let element_is_due = self.arrays & 1 == 1 && matches!(self.last, b'[' | b',');
        self.margin.is_some_and(|margin| margin <= self.indent)
            && (self.one_liners || !element_is_due)
    }
}
