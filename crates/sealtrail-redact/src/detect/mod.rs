//! Finding secrets in a text.
//!
//! One quick pass ([`Signs`]) tells which detectors have anything to look at. Each detector takes
//! linear time and only adds findings. Text with escapes in it is decoded and searched again, so
//! no detector needs to know about JSON in a string, percent-encoding or terminal colours.

mod commands;
mod email;
mod escapes;
mod files;
mod iban;
mod named;
mod numbers;
mod pem;
mod pipes;
mod shapes;
mod signs;
mod urls;
mod vendors;

use std::ops::Range;

pub(crate) use commands::{Program, secret_arguments};
pub(crate) use named::judge_whole;
pub(crate) use numbers::names_an_id;
pub(crate) use signs::Signs;

use crate::rule::{self, Rule};

/// Layers of escaping that are undone.
const DEEPEST_ESCAPE: usize = 5;

/// A stretch of text that a rule wants removed.
#[derive(Clone, Debug)]
pub(crate) struct Finding<'r> {
    pub(crate) range: Range<usize>,
    pub(crate) rule: Rule<'r>,
}

pub(crate) type Findings<'r> = Vec<Finding<'r>>;

type Detector = fn(&[u8], &mut Findings<'_>);

/// Where two findings start together, the earlier detector names the rule.
const DETECTORS: [(Signs, Detector); 12] = [
    (Signs::PEM, pem::find),
    (Signs::SHAPE, find_shapes),
    (Signs::AT, urls::find),
    (Signs::NAME, find_names),
    (Signs::PHRASE, find_phrases),
    (Signs::COMMAND, find_commands),
    (Signs::COMMAND, pipes::find),
    (Signs::NAME, files::find_in_manifests),
    (Signs::PORT, files::find_in_pgpass),
    (Signs::IBAN, iban::find),
    (Signs::DIGITS, numbers::find),
    (Signs::AT, email::find),
];

fn find_shapes(text: &[u8], found: &mut Findings<'_>) {
    shapes::find(text, Signs::SHAPE.starts(text), found);
}

fn find_names(text: &[u8], found: &mut Findings<'_>) {
    named::find(text, Signs::NAME.positions(text), found);
}

fn find_phrases(text: &[u8], found: &mut Findings<'_>) {
    named::phrases::find(text, Signs::PHRASE.starts(text), found);
}

fn find_commands(text: &[u8], found: &mut Findings<'_>) {
    commands::find(text, Signs::COMMAND.starts(text), found);
}

/// The built-in rules.
pub(crate) fn rules() -> Vec<Rule<'static>> {
    rule::GENERAL.iter().copied().chain(vendors::vendor_rules()).collect()
}

/// Adds what the built-in rules and `more` find in `text`, whose signs are `signs`.
pub(crate) fn find<'r>(
    text: &[u8],
    signs: Signs,
    more: &impl Fn(&[u8], &mut Findings<'r>),
    found: &mut Findings<'r>,
) {
    find_within(DEEPEST_ESCAPE, text, signs, more, found);
}

fn find_within<'r>(
    depth: usize,
    text: &[u8],
    signs: Signs,
    more: &impl Fn(&[u8], &mut Findings<'r>),
    found: &mut Findings<'r>,
) {
    more(text, found);
    let decoded = if depth > 0 && signs.has(Signs::ESCAPE) { escapes::decode(text) } else { None };
    // A colour code can split a value, or pass for a part of one.
    if !decoded.as_ref().is_some_and(|decoded| decoded.had_colours) {
        for (sign, detect) in DETECTORS {
            if signs.has(sign) {
                detect(text, found);
            }
        }
    }
    if let Some(decoded) = decoded {
        let known = found.len();
        find_within(depth - 1, &decoded.text, Signs::of(&decoded.text), more, found);
        escapes::locate(text, found.iter_mut().skip(known));
    }
}
