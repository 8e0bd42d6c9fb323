//! How a tool call ended.

use sealtrail_event::{ErrorDetail, JsonRef, Outcome};

use crate::fields::Fields;
use crate::formats::transcripts::ending::Ending;

/// How denials start. Early versions have no field for them.
const DENIAL_OPENINGS: [&str; 9] = [
    "The user doesn't want to",
    "Permission for this action",
    "Permission for this tool use was denied",
    "Permission to use ",
    "Claude requested permissions to",
    "This command requires approval",
    "This Bash command contains multiple operations",
    "PreToolUse:",
    "Hook PreToolUse:",
];

/// What the first line of other denials holds.
const DENIAL_PHRASES: [&str; 3] = [
    " operation blocked by hook",
    " was blocked. For security, Claude Code",
    " denied by your permission settings",
];

/// The ending of the result `block`, with what the `line` around it adds.
pub(super) fn ending(block: JsonRef<'_>, line: Option<JsonRef<'_>>) -> Ending {
    let mut error = ErrorDetail::default();
    let is_error = block.flag("is_error") == Some(true);
    if is_error {
        error.message =
            block.name("content").or(block.list("content").find_map(|part| part.name("text")));
    }
    let text = error.message.as_deref().unwrap_or_default();
    let notes = Notes::of(block, line);
    let outcome = if notes.was_stopped || tells_of_interruption(text) {
        error.code = Some("interrupted".to_owned());
        Outcome::Failed
    } else if is_error && (notes.was_denied || tells_of_denial(text)) {
        Outcome::Blocked
    } else if is_error {
        Outcome::Failed
    } else if block.field("content").word("type").ends_with("_error") {
        // A tool that the provider runs has no `is_error`.
        error.code = block.field("content").name("error_code");
        Outcome::Failed
    } else {
        Outcome::Ok
    };
    Ending { outcome, error }
}

/// What Claude Code noted beside a result.
struct Notes {
    was_stopped: bool,
    was_denied: bool,
}

impl Notes {
    fn of(block: JsonRef<'_>, line: Option<JsonRef<'_>>) -> Notes {
        let call = block.name("tool_use_id");
        // The headless output keeps under this key what a transcript keeps in the line.
        let meta = line.list("tool_result_meta").find(|meta| meta.name("id") == call);
        let denial = line.name("toolDenialKind").or(meta.name("non_execution_kind"));
        let decision = line.field("permissionDecision").or(meta.field("permission_decision"));
        let details = line.any(&["toolUseResult", "tool_use_result"]);
        Notes {
            // Its words and its kind are those of a refusal.
            was_stopped: line.word("toolCallEnded") == "stopped_during_run"
                || denial.as_deref() == Some("interrupted")
                || details.flag("interrupted") == Some(true),
            was_denied: denial.is_some() || decision.word("decision") == "reject",
        }
    }
}

fn tells_of_interruption(text: &str) -> bool {
    let line = usize::from(text.starts_with("Exit code "));
    text.lines().nth(line).is_some_and(|line| {
        line.starts_with("[Request interrupted by user") || line == "Interrupted by user"
    })
}

fn tells_of_denial(text: &str) -> bool {
    let text = text.strip_prefix("<tool_use_error>").unwrap_or(text);
    let first_line = text.lines().next().unwrap_or_default();
    DENIAL_OPENINGS.iter().any(|opening| text.starts_with(opening))
        || DENIAL_PHRASES.iter().any(|phrase| first_line.contains(phrase))
}
