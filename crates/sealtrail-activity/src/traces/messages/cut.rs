//! The messages that are left of a JSON text whose middle or end was cut out.

use std::ops::Range;

use sealtrail_event::{Json, JsonRef};

use super::embedded;

const NOTICE: &str = " [TRUNCATED] (";
const NOTICE_END: &str = " bytes)";

/// Stands for the messages that are lost, so that none before them is taken for the newest.
const GAP: &str = r#"{"role":"assistant"}"#;

pub(super) fn is_cut(text: &str) -> bool {
    text.contains(NOTICE)
}

/// What `text` holds as JSON, or else a list of the messages that can be saved from it.
pub(super) fn decode(text: &str, is_message: fn(JsonRef<'_>) -> bool) -> Option<Json> {
    if let Some(whole) = embedded::parse(text) {
        return Some(whole);
    }
    let (start, rest) = text.split_once(NOTICE)?;
    let end = rest.split_once(NOTICE_END)?.1;
    let messages = |objects: Vec<Range<usize>>, text: &str| -> Vec<Json> {
        let parsed = objects.into_iter().filter_map(|range| embedded::parse(text.get(range)?));
        parsed.filter(|object| is_message(object.root())).collect()
    };
    let early = messages(Scan::forward(start).objects, start);
    let mut backward = Scan::backward(end);
    backward.objects.reverse();
    let late = messages(backward.objects, end);
    if early.is_empty() && late.is_empty() && !start.contains(r#""role":"#) {
        return None;
    }
    let gap = Json::parse(GAP).ok()?;
    // With no whole message after the cut, it fell within the newest.
    let newest = if late.is_empty() { open_string(end, backward.open_quote) } else { None };
    Some(Json::build(|out| {
        out.array(|out| {
            // Of the start only the instructions are certain to matter still.
            let instructions = early.iter().take_while(|message| is_instruction(message.root()));
            instructions.chain([&gap]).chain(&late).for_each(|message| out.value(message.root()));
            newest.iter().for_each(|text| out.string(text));
        });
    }))
}

fn is_instruction(message: JsonRef<'_>) -> bool {
    let role = message.get("role").or(message.get("type"));
    matches!(role.map(JsonRef::escaped), Some("system" | "developer"))
}

/// The end of the string in which `text` begins.
fn open_string(text: &str, quote: Option<usize>) -> Option<String> {
    let rest = Json::parse(&format!("\"{}\"", text.get(..quote?)?)).ok()?;
    Some(format!("…{}", rest.root().to_text().trim_start()))
}

/// Matches the braces of a piece of JSON, from the side on which it is whole.
#[derive(Default)]
struct Scan {
    /// The whole objects that lie in no other, in the order of the scan.
    objects: Vec<Range<usize>>,
    open_braces: Vec<usize>,
    /// Set while the scan is within a string.
    open_quote: Option<usize>,
}

impl Scan {
    fn forward(text: &str) -> Scan {
        Scan::over(text, 0..text.len(), b'{')
    }

    fn backward(text: &str) -> Scan {
        Scan::over(text, (0..text.len()).rev(), b'}')
    }

    fn over(text: &str, positions: impl Iterator<Item = usize>, opening: u8) -> Scan {
        let bytes = text.as_bytes();
        let mut scan = Scan::default();
        for at in positions {
            match bytes.get(at).copied() {
                Some(b'"') if !is_escaped(bytes, at) => {
                    scan.open_quote = if scan.open_quote.is_some() { None } else { Some(at) };
                }
                _ if scan.open_quote.is_some() => {}
                Some(brace) if brace == opening => scan.open_braces.push(at),
                Some(b'{' | b'}') => scan.close(at),
                _ => {}
            }
        }
        scan
    }

    fn close(&mut self, at: usize) {
        let Some(other) = self.open_braces.pop() else { return };
        let object = at.min(other)..at.max(other) + 1;
        while self.objects.last().is_some_and(|inner| object.contains(&inner.start)) {
            self.objects.pop();
        }
        self.objects.push(object);
    }
}

fn is_escaped(bytes: &[u8], at: usize) -> bool {
    let before = bytes.get(..at).unwrap_or_default();
    before.iter().rev().take_while(|byte| **byte == b'\\').count() % 2 == 1
}
