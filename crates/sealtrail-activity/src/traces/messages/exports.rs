//! Where the exports of tracing services keep what was said.

use sealtrail_event::JsonRef;

use super::lists;
use super::message::{Said, ToolCall, Voice, any};

/// A spend log of LiteLLM's has empty `messages` beside the request.
const INPUT: &[&str] = &["inputs", "input", "messages", "proxy_server_request"];
const OUTPUT: &[&str] = &["outputs", "output", "response"];

pub(super) fn said(record: JsonRef<'_>) -> Said {
    let read = |keys: &[&str], voice| {
        let places = keys.iter().filter_map(|key| record.get(key));
        places.map(|value| lists::read(value, voice)).find(|messages| !messages.is_empty())
    };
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
