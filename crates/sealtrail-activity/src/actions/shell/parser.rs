//! Runs tree-sitter's Bash grammar, within a counted amount of work.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use tree_sitter::{ParseOptions, ParseState, Parser, Tree};

use super::convert::Converter;
use super::heredocs;
use super::syntax::{Body, Part, Script, Stage};
use crate::actions::words::is_in;

/// The parser gets its text in pieces of this size, so that reading it again is counted.
const PIECE: usize = 128;

/// How often it may read the whole text, beside a few pieces for looking back in a short one.
const MOST_READINGS: usize = 8;
const SPARE_PIECES: usize = 1000;

/// A step is a hundred of its operations. In a long pipeline, one of those takes time in
/// proportion to all before it, so their number must have a bound of its own.
const STEPS_AT_LEAST: usize = 40;
const BYTES_FOR_A_STEP: usize = 16;
const STEPS_AT_MOST: usize = 300;

/// Where the whole of a line is given up, this much of it is tried again.
const SHORT_START: usize = 1000;

const KEYWORDS: &str = "if then else elif fi for while until do done case esac select function";

thread_local! {
    static PARSER: RefCell<Option<Parser>> = RefCell::new(bash_parser());
}

fn bash_parser() -> Option<Parser> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_bash::LANGUAGE.into()).ok()?;
    Some(parser)
}

pub(super) struct Parsed {
    pub(super) script: Script,
    /// The work ran out before the line did.
    pub(super) is_cut_short: bool,
    pub(super) is_too_deep: bool,
}

/// A tree, and how many bytes of the text it was made from.
struct Reading {
    tree: Tree,
    length: usize,
}

/// As much of `line` as makes sense. What does not parse is passed over.
pub(super) fn parse(line: &str) -> Parsed {
    if let Some(script) = plain_command(line) {
        return Parsed { script, is_cut_short: false, is_too_deep: false };
    }
    let masked = heredocs::mask(line);
    let reading = PARSER.with_borrow_mut(|parser| {
        let parser = parser.as_mut()?;
        tree_of(parser, &masked.bytes).or_else(|| tree_of(parser, masked.bytes.get(..SHORT_START)?))
    });
    let Some(Reading { tree, length }) = reading else {
        return Parsed { script: Script::new(), is_cut_short: true, is_too_deep: false };
    };
    let converter = Converter { line, heredocs: &masked.heredocs, is_too_deep: Cell::new(false) };
    let script = converter.script(tree.root_node(), 0);
    Parsed { script, is_cut_short: length < line.len(), is_too_deep: converter.is_too_deep.get() }
}

/// Many lines are words and spaces alone, and need no grammar.
fn plain_command(line: &str) -> Option<Script> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b" _-./:@+*~".contains(&byte);
    if !line.bytes().all(is_plain) || is_in(KEYWORDS, line.split_ascii_whitespace().next()?) {
        return None;
    }
    let words = line.split_ascii_whitespace().map(|word| vec![Part::Bare(word.to_owned())]);
    let command = Body::Command { assignments: Vec::new(), words: words.collect() };
    Some(vec![vec![Stage::new(command)]])
}

/// When its steps or pieces are used up the text ends where the parser is, so that the start still
/// counts. After twice as many it is given up.
fn tree_of(parser: &mut Parser, bytes: &[u8]) -> Option<Reading> {
    let most_steps = (STEPS_AT_LEAST + bytes.len() / BYTES_FOR_A_STEP).min(STEPS_AT_MOST);
    let most_pieces = SPARE_PIECES + MOST_READINGS * bytes.len() / PIECE;
    let steps = Cell::new(0);
    let pieces = Cell::new(0);
    let is_within =
        |times| steps.get() <= times * most_steps && pieces.get() <= times * most_pieces;
    let mut reached = 0;
    let mut read = |start: usize, _| {
        pieces.set(pieces.get() + 1);
        if is_within(1) {
            reached = reached.max(bytes.len().min(start + PIECE));
        }
        let end = if is_within(2) { reached.min(start + PIECE) } else { 0 };
        bytes.get(start..end).unwrap_or_default()
    };
    let mut count = |_: &ParseState| {
        steps.set(steps.get() + 1);
        if is_within(2) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut count);
    let tree = parser.parse_with_options(&mut read, None, Some(options));
    // It would go on with this text at its next call.
    parser.reset();
    // Past twice its pieces it is given no text at all, so none of the tree is sure.
    Some(Reading { tree: tree?, length: if is_within(2) { reached } else { 0 } })
}
