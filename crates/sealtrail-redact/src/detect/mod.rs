//! Finding secrets in a text.
//!
//! One quick pass ([`Scan`]) tells which detectors have anything to look at. Each detector takes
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
pub(crate) use signs::{Scan, Signs};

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

enum Detector {
    /// It searches the text by itself.
    Plain(fn(&[u8], &mut Findings<'_>)),
    /// It looks only where the first pass saw its cues.
    Cued(fn(&[u8], &Scan, &mut Findings<'_>)),
}

/// Where two findings start together, the earlier detector names the rule.
const DETECTORS: [(Signs, Detector); 12] = [
    (Signs::PEM, Detector::Plain(pem::find)),
    (Signs::SHAPE, Detector::Cued(find_shapes)),
    (Signs::AT, Detector::Plain(urls::find)),
    (Signs::NAME, Detector::Cued(find_names)),
    (Signs::PHRASE, Detector::Cued(find_phrases)),
    (Signs::COMMAND, Detector::Cued(find_commands)),
    (Signs::COMMAND, Detector::Plain(pipes::find)),
    (Signs::NAME, Detector::Plain(files::find_in_manifests)),
    (Signs::PORT, Detector::Plain(files::find_in_pgpass)),
    (Signs::IBAN, Detector::Plain(iban::find)),
    (Signs::DIGITS, Detector::Plain(numbers::find)),
    (Signs::AT, Detector::Plain(email::find)),
];

fn find_shapes(text: &[u8], scan: &Scan, found: &mut Findings<'_>) {
    shapes::find(text, scan.starts(Signs::SHAPE), found);
}

fn find_names(text: &[u8], scan: &Scan, found: &mut Findings<'_>) {
    named::find(text, scan.positions(Signs::NAME), found);
}

fn find_phrases(text: &[u8], scan: &Scan, found: &mut Findings<'_>) {
    named::phrases::find(text, scan.starts(Signs::PHRASE), found);
}

fn find_commands(text: &[u8], scan: &Scan, found: &mut Findings<'_>) {
    commands::find(text, scan.starts(Signs::COMMAND), found);
}

/// The built-in rules.
pub(crate) fn rules() -> Vec<Rule<'static>> {
    rule::GENERAL.iter().copied().chain(vendors::vendor_rules()).collect()
}

/// Adds what the built-in rules and `more` find in `text`, whose first pass gave `scan`.
pub(crate) fn find<'r>(
    text: &[u8],
    scan: &Scan,
    more: &impl Fn(&[u8], &mut Findings<'r>),
    found: &mut Findings<'r>,
) {
    find_within(DEEPEST_ESCAPE, text, scan, more, found);
}

fn find_within<'r>(
    depth: usize,
    text: &[u8],
    scan: &Scan,
    more: &impl Fn(&[u8], &mut Findings<'r>),
    found: &mut Findings<'r>,
) {
    more(text, found);
    let decoded = if depth > 0 && scan.has(Signs::ESCAPE) { escapes::decode(text) } else { None };
    // A colour code can split a value, or pass for a part of one.
    if !decoded.as_ref().is_some_and(|decoded| decoded.had_colours) {
        for (sign, detector) in &DETECTORS {
            if scan.has(*sign) {
                match detector {
                    Detector::Plain(find) => find(text, found),
                    Detector::Cued(find) => find(text, scan, found),
                }
            }
        }
    }
    if let Some(decoded) = decoded {
        let known = found.len();
        find_within(depth - 1, &decoded.text, &Scan::of(&decoded.text), more, found);
        escapes::locate(text, found.iter_mut().skip(known));
    }
}
