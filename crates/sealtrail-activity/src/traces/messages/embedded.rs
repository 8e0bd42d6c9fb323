//! JSON that an attribute holds as text.

use sealtrail_event::Json;

const MARKER_START: &str = "[REDACTED";

/// Redaction sees only a text there, and leaves a marker without quotes where a number stood.
pub(super) fn parse(text: &str) -> Option<Json> {
    match Json::parse(text) {
        Err(_) if text.contains(MARKER_START) => Json::parse(&with_quoted_markers(text)).ok(),
        parsed => parsed.ok(),
    }
}

fn with_quoted_markers(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len());
    let mut is_in_string = false;
    let mut is_in_marker = false;
    let mut is_escaped = false;
    for (at, character) in text.char_indices() {
        if !is_in_string && text.get(at..).is_some_and(|rest| rest.starts_with(MARKER_START)) {
            is_in_marker = true;
            quoted.push('"');
        }
        quoted.push(character);
        if is_in_marker && character == ']' {
            is_in_marker = false;
            quoted.push('"');
        }
        is_in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
    }
    quoted
}
