//! How OpenCode tells the end of a call.

use sealtrail_event::JsonRef;

use super::Completion;
use crate::fields::Fields;

const DENIALS: [&str; 3] = [
    "The user rejected permission",
    "The user has specified a rule which prevents",
    "The user dismissed this question",
];

/// `result` has the `output` and the `metadata` that a tool returned.
pub(crate) fn completion_of_result(tool: &str, result: Option<JsonRef<'_>>) -> Completion {
    // It stands in for a tool that does not exist, or for arguments that do not fit.
    if tool == "invalid" {
        return Completion::Failed;
    }
    let output = result.field("output").map_or("", JsonRef::escaped);
    match result.field("metadata").and_then(|metadata| metadata.get("exit")) {
        Some(code) if !code.is_null() => Completion::of_exit_code(code),
        Some(_) if output.contains("User aborted the command") => Completion::Interrupted,
        // A signal or a timeout ended it.
        Some(_) => Completion::Failed,
        None if tool == "bash" => Completion::Unknown,
        None => Completion::Succeeded,
    }
}

pub(crate) fn completion_of_error(state: Option<JsonRef<'_>>) -> Completion {
    if state.field("metadata").flag("interrupted") == Some(true) {
        return Completion::Interrupted;
    }
    completion_of_complaint(&state.name("error").unwrap_or_default())
}

pub(crate) fn completion_of_complaint(error: &str) -> Completion {
    let error = error.strip_prefix("Error: ").unwrap_or(error);
    if DENIALS.iter().any(|start| error.starts_with(start)) {
        Completion::Denied
    } else if error == "Tool execution aborted" {
        Completion::Interrupted
    } else {
        Completion::Failed
    }
}
