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
pub(crate) use vendors::vendor_rules;

use crate::Rule;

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
    (Signs::SHAPE, shapes::find),
    (Signs::AT, urls::find),
    (Signs::NAME, named::find),
    (Signs::PHRASE, named::phrases::find),
    (Signs::COMMAND, commands::find),
    (Signs::COMMAND, pipes::find),
    (Signs::NAME, files::find_in_manifests),
    (Signs::PORT, files::find_in_pgpass),
    (Signs::IBAN, iban::find),
    (Signs::DIGITS, numbers::find),
    (Signs::AT, email::find),
];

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
        escapes::locate(text, &mut found[known..]);
    }
}
