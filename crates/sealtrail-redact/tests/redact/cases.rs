//! The cases of `tests/cases`, each with fresh random values, plain and in layers of escaping.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use fastrand::Rng;
use regex::Regex;
use sealtrail_event::Json;

use crate::makers::make;
use crate::standard;

pub(crate) const SECRETS: &str = include_str!("../cases/secrets.txt");
pub(crate) const HARMLESS: &str = include_str!("../cases/harmless.txt");
const SEEDS: u64 = 20;
/// Stands for a removed value on both sides of a comparison.
const GONE: &str = "GONE";

static SLOT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"([«‹])(\w+)[»›]").unwrap());
static MARKER: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\[REDACTED_[A-Z_]+\]").unwrap());

pub(crate) fn templates(file: &str) -> impl Iterator<Item = &str> {
    file.lines().filter(|line| !line.is_empty() && !line.starts_with("# "))
}

/// A template's text, and the text that should be left of it.
pub(crate) fn fill(template: &str, rng: &mut Rng) -> (String, String) {
    let template = template.replace('⏎', "\n").replace('⇥', "\t").replace('␛', "\x1b");
    let (mut text, mut left, mut copied) = (String::new(), String::new(), 0);
    for slot in SLOT.captures_iter(&template) {
        let (range, value) = (slot.get(0).unwrap().range(), make(rng, &slot[2]));
        text.extend([&template[copied..range.start], &value]);
        left.extend([&template[copied..range.start], if &slot[1] == "«" { GONE } else { &value }]);
        copied = range.end;
    }
    (text + &template[copied..], left + &template[copied..])
}

fn check(file: &str, wrap: Option<fn(&str) -> String>) {
    let redactor = standard();
    let seeds = std::env::var("SEALTRAIL_TEST_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let mut failures = BTreeMap::new();
    for seed in 0..if wrap.is_some() { 3 } else { seeds } {
        let mut rng = Rng::with_seed(seed);
        for template in templates(file) {
            let (text, left) = fill(template, &mut rng);
            let (got, wanted) = match (Json::parse(&text), wrap) {
                // Only a parsed document has its structure read.
                (Ok(_), Some(_)) => continue,
                (Ok(json), None) => {
                    let wanted = left.replace("\":GONE", "\":\"GONE\"");
                    (redactor.redact_json(&json).to_string(), wanted)
                }
                (_, Some(wrap)) => (redactor.redact_text(&wrap(&text)).into_owned(), wrap(&left)),
                (_, None) => (redactor.redact_text(&text).into_owned(), left),
            };
            if MARKER.replace_all(&got, GONE) != wanted {
                let (count, example) = failures.entry(template).or_insert((0, String::new()));
                *count += 1;
                *example = format!("{count} times: {text:?}\n  -> {got:?}");
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{}",
        failures.into_values().map(|(_, example)| example).collect::<Vec<_>>().join("\n")
    );
}

fn in_json_twice(text: &str) -> String {
    Json::from(Json::from(text).text()).into_text()
}

fn percent_encoded(text: &str) -> String {
    let encode = |byte: u8| match byte {
        b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'_' | b'.' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(encode).collect()
}

fn coloured(text: &str) -> String {
    format!("\x1b[2m{text}\x1b[0m")
}

#[test]
fn exactly_the_secret_goes_in_every_context() {
    check(SECRETS, None);
}

#[test]
fn harmless_text_stays_whole() {
    check(HARMLESS, None);
}

#[test]
fn escaping_hides_no_secret() {
    for wrap in [percent_encoded, coloured, in_json_twice] {
        check(SECRETS, Some(wrap));
    }
}

#[test]
fn escaping_makes_no_secret() {
    for wrap in [percent_encoded, coloured, in_json_twice] {
        check(HARMLESS, Some(wrap));
    }
}
