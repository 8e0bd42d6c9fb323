//! The tolerant parser. It copies its input in as few pieces as it can, noting where values lie.

use super::{Json, Kind, Node, escape, repeats};

/// How to read JSON.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ParseOptions {
    /// The deepest nesting that is accepted: 128 by default, [`Self::DEPTH_CEILING`] at most.
    pub max_depth: usize,
    /// Keep lone surrogates and bare `NaN` as written, to check a hash that another system made
    /// of them. The result may then not be valid JSON, and must not be stored.
    pub verbatim: bool,
}

impl ParseOptions {
    /// Code that walks a value may recurse this deep without overflowing a thread's stack.
    pub const DEPTH_CEILING: usize = 512;

    /// For text of our own making, which wraps values that were already accepted.
    pub fn deepest() -> ParseOptions {
        ParseOptions { max_depth: Self::DEPTH_CEILING, verbatim: false }
    }
}

impl Default for ParseOptions {
    fn default() -> ParseOptions {
        ParseOptions { max_depth: 128, verbatim: false }
    }
}

/// The faults that were found in a text and mended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repairs {
    /// Half of a surrogate pair, as left by cutting an emoji, became U+FFFD.
    pub lone_surrogate: bool,
    /// A bare `NaN`, `Infinity` or `-Infinity` became a string.
    pub non_finite: bool,
    /// An object had a key twice. The last value keeps the name; other values become `name#2`….
    pub repeated_key: bool,
}

/// Why a text is not JSON. It never quotes the text, which may hold a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind} at byte {}", offset + 1)]
#[non_exhaustive]
pub struct JsonError {
    /// What is wrong.
    pub kind: JsonErrorKind,
    /// How many bytes of the text come before the fault.
    pub offset: usize,
}

/// The kinds of [`JsonError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum JsonErrorKind {
    /// The text ends inside a value.
    #[error("the JSON is cut short")]
    CutShort,
    /// Something else stands where this was needed.
    #[error("not JSON: expected {0}")]
    Expected(&'static str),
    /// The nesting is deeper than this limit.
    #[error("the JSON is nested more than {0} levels deep")]
    TooDeep(usize),
    /// The text is too long for its offsets to be kept.
    #[error("the JSON is longer than 512 MiB")]
    TooLong,
}

/// Escaping makes a text at most six times longer, so offsets stay within 32 bits.
const MAX_INPUT: usize = 512 << 20;

pub(super) fn parse(input: &str, options: ParseOptions) -> Result<Json, JsonError> {
    if input.len() > MAX_INPUT {
        return Err(JsonError { kind: JsonErrorKind::TooLong, offset: MAX_INPUT });
    }
    let mut parser = Parser {
        input,
        at: 0,
        copied: 0,
        text: String::with_capacity(input.len()),
        nodes: Vec::with_capacity((input.len() / 10 + 4).min(1024)),
        key_prints: Vec::with_capacity(32),
        may_repeat: false,
        repairs: Repairs::default(),
        max_depth: options.max_depth.min(ParseOptions::DEPTH_CEILING),
        verbatim: options.verbatim,
    };
    parser.value(0)?;
    if parser.peek().is_some() {
        return Err(parser.expected("the end of the value"));
    }
    parser.copy_pending();
    let json = Json { text: parser.text, nodes: parser.nodes, repairs: parser.repairs };
    match parser.may_repeat.then(|| repeats::rename_repeated_keys(&json)).flatten() {
        None => Ok(json),
        Some(renamed) => {
            let repairs = Repairs { repeated_key: true, ..json.repairs };
            Ok(Json { repairs, ..parse(&renamed, options)? })
        }
    }
}

struct Parser<'a> {
    input: &'a str,
    at: usize,
    /// Input before this offset is in `text` already, or was dropped.
    copied: usize,
    text: String,
    nodes: Vec<Node>,
    /// A cheap hash of each key of the objects that are still open.
    key_prints: Vec<u64>,
    may_repeat: bool,
    repairs: Repairs,
    max_depth: usize,
    verbatim: bool,
}

impl<'a> Parser<'a> {
    #[inline]
    fn rest(&self) -> &'a [u8] {
        self.input.as_bytes().get(self.at..).unwrap_or_default()
    }

    #[inline]
    fn text_offset(&self) -> u32 {
        (self.text.len() + self.at - self.copied) as u32
    }

    #[inline]
    fn copy_pending(&mut self) {
        self.text.push_str(self.input.get(self.copied..self.at).unwrap_or_default());
        self.copied = self.at;
    }

    /// Leaves the next `length` bytes out of the text.
    #[inline]
    fn drop_input(&mut self, length: usize) {
        self.copy_pending();
        self.at += length;
        self.copied = self.at;
    }

    #[cold]
    fn expected(&self, what: &'static str) -> JsonError {
        let kind = if self.rest().is_empty() {
            JsonErrorKind::CutShort
        } else {
            JsonErrorKind::Expected(what)
        };
        JsonError { kind, offset: self.at }
    }

    /// The next byte that is not white space.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        let byte = *self.input.as_bytes().get(self.at)?;
        if byte > b' ' {
            return Some(byte);
        }
        let blank = |byte: &&u8| matches!(byte, b' ' | b'\n' | b'\r' | b'\t');
        self.drop_input(self.rest().iter().take_while(blank).count());
        self.rest().first().copied()
    }

    #[inline]
    fn push_leaf(&mut self, start: u32, kind: Kind, has_escapes: bool) {
        let next = self.nodes.len() as u32 + 1;
        self.nodes.push(Node { start, end: self.text_offset(), next, kind, has_escapes });
    }

    #[inline(always)]
    fn value(&mut self, depth: usize) -> Result<(), JsonError> {
        match self.peek() {
            Some(b'"') => self.string(),
            Some(b'{') => self.container(Kind::Object, b'}', depth),
            Some(b'[') => self.container(Kind::Array, b']', depth),
            Some(b't') => self.word("true", Kind::Bool),
            Some(b'f') => self.word("false", Kind::Bool),
            Some(b'n') => self.word("null", Kind::Null),
            _ => self.number(),
        }
    }

    fn container(&mut self, kind: Kind, close: u8, depth: usize) -> Result<(), JsonError> {
        if depth >= self.max_depth {
            return Err(JsonError {
                kind: JsonErrorKind::TooDeep(self.max_depth),
                offset: self.at,
            });
        }
        let (index, first_key) = (self.nodes.len(), self.key_prints.len());
        self.push_leaf(self.text_offset(), kind, false);
        self.at += 1;
        if self.peek() != Some(close) {
            loop {
                if kind == Kind::Object {
                    self.key()?;
                }
                self.value(depth + 1)?;
                match self.peek() {
                    Some(b',') => self.at += 1,
                    Some(byte) if byte == close => break,
                    _ => return Err(self.expected("a comma or a closing bracket")),
                }
            }
        }
        self.at += 1;
        self.may_repeat |= self.key_prints.get_mut(first_key..).is_some_and(repeats::any_equal);
        self.key_prints.truncate(first_key);
        let (end, next) = (self.text_offset(), self.nodes.len() as u32);
        if let Some(node) = self.nodes.get_mut(index) {
            (node.end, node.next) = (end, next);
        }
        Ok(())
    }

    #[inline(always)]
    fn key(&mut self) -> Result<(), JsonError> {
        if self.peek() != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        let (input_start, text_start) = (self.at, self.text_offset() as usize);
        self.string()?;
        let written = if self.copied <= input_start {
            self.input.as_bytes().get(input_start..self.at)
        } else {
            self.copy_pending();
            self.text.as_bytes().get(text_start..)
        };
        self.key_prints.push(repeats::key_print(written.unwrap_or_default()));
        if self.peek() != Some(b':') {
            return Err(self.expected("a colon"));
        }
        self.at += 1;
        Ok(())
    }

    #[inline(always)]
    fn string(&mut self) -> Result<(), JsonError> {
        let start = self.text_offset();
        let mut has_escapes = false;
        self.at += 1;
        loop {
            self.at += escape::plain_prefix(self.rest());
            match self.rest() {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\' | b'n' | b'r' | b't' | b'b' | b'f', ..] => self.at += 2,
                _ => self.normalise_escape()?,
            }
            has_escapes = true;
        }
        self.at += 1;
        self.push_leaf(start, Kind::String, has_escapes);
        Ok(())
    }

    /// Rewrites a long escape, or a raw control character, in its shortest form.
    fn normalise_escape(&mut self) -> Result<(), JsonError> {
        let rest = self.rest();
        let (code, length) = match (rest, escape::code_unit(rest)) {
            (_, Some(high @ 0xd800..0xdc00)) => match rest.get(6..).and_then(escape::code_unit) {
                Some(low @ 0xdc00..0xe000) => {
                    (0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00), 12)
                }
                _ => (high, 6),
            },
            (_, Some(unit)) => (unit, 6),
            ([b'\\', b'/', ..], _) => (u32::from(b'/'), 2),
            ([control @ 0..0x20, ..], _) => (u32::from(*control), 1),
            ([] | [b'\\'] | [b'\\', b'u', ..], _) if rest.len() < 6 && !rest.contains(&b'"') => {
                return Err(JsonError { kind: JsonErrorKind::CutShort, offset: self.input.len() });
            }
            _ => return Err(self.expected("a valid escape after the backslash")),
        };
        self.drop_input(length);
        match char::from_u32(code) {
            Some(character) => escape::push_char(&mut self.text, character),
            None if self.verbatim => escape::push_code_unit(&mut self.text, code),
            None => self.text.push(char::REPLACEMENT_CHARACTER),
        }
        self.repairs.lone_surrogate |= char::from_u32(code).is_none();
        Ok(())
    }

    fn word(&mut self, word: &str, kind: Kind) -> Result<(), JsonError> {
        if !self.rest().starts_with(word.as_bytes()) {
            if word.as_bytes().starts_with(self.rest()) {
                self.at = self.input.len();
            }
            return Err(self.expected("a value"));
        }
        let start = self.text_offset();
        self.at += word.len();
        self.push_leaf(start, kind, false);
        Ok(())
    }

    fn number(&mut self) -> Result<(), JsonError> {
        if let Some(length) = super::number::length(self.rest()) {
            let start = self.text_offset();
            self.at += length;
            self.push_leaf(start, Kind::Number, false);
            return Ok(());
        }
        let mut words = ["NaN", "Infinity", "-Infinity"].into_iter();
        let Some(word) = words.find(|word| self.rest().starts_with(word.as_bytes())) else {
            return Err(self.expected("a value"));
        };
        self.repairs.non_finite = true;
        if self.verbatim {
            return self.word(word, Kind::Number);
        }
        let start = self.text_offset();
        self.drop_input(word.len());
        self.text.extend(["\"", word, "\""]);
        self.push_leaf(start, Kind::String, false);
        Ok(())
    }
}
