//! Where the exports of tracing services keep what was said.

use sealtrail_event::JsonRef;

use super::lists;
use super::message::{Said, ToolCall, Voice, any};

const INPUT: &[&str] = &["inputs", "input", "messages"];
const OUTPUT: &[&str] = &["outputs", "output", "response"];

pub(super) fn said(record: JsonRef<'_>) -> Said {
    let read = |keys, voice| any(record, keys).map(|value| lists::read(value, voice));
    Said {
        input: read(INPUT, Voice::User).unwrap_or_default(),
        output: read(OUTPUT, Voice::Assistant).unwrap_or_default(),
        ..Said::default()
    }
}

pub(super) fn tool_call(record: JsonRef<'_>) -> ToolCall {
    // LangSmith puts a result that is no object under a key.
    let result = any(record, OUTPUT).map(|result| result.get("output").unwrap_or(result));
    ToolCall {
        arguments: any(record, INPUT).map(lists::decoded),
        result: result.map(lists::read_result),
    }
}
