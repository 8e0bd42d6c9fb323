//! How a tool call ended.

use sealtrail_event::{JsonRef, Outcome};

use crate::fields::{self, Fields};
use crate::formats::transcripts::ending::Ending;

/// `None` while the call is still under way.
pub(super) fn ending(call: JsonRef<'_>) -> Option<Ending> {
    let response = call.list("result").next().field("functionResponse").field("response");
    let output = response.name("output").unwrap_or_default();
    let mut error = fields::error(response.field("error"));
    let message = error.message.as_deref().unwrap_or_default();
    let status = call.word("status");
    let outcome = match &*status {
        "success" | "error" | "cancelled" if was_stopped(message, &output) => {
            error.code = Some("interrupted".to_owned());
            Outcome::Failed
        }
        "success" => fields::success(!exited_badly(&output)),
        "error" if was_denied(message) => Outcome::Blocked,
        "error" => Outcome::Failed,
        "cancelled" => Outcome::Blocked,
        _ => return None,
    };
    Some(Ending { outcome, error })
}

/// A call that was cancelled before it ran is given a `Reason:`, and one that was running is not.
fn was_stopped(error: &str, output: &str) -> bool {
    let cancellation = error.strip_prefix("[Operation Cancelled] ");
    cancellation.is_some_and(|rest| !rest.starts_with("Reason:"))
        || error.ends_with("User cancelled tool execution.")
        || unwrapped(output).starts_with("Command was cancelled by user before it could complete")
}

fn was_denied(error: &str) -> bool {
    let first_line = error.lines().next().unwrap_or_default();
    first_line.starts_with("Tool execution")
        && ["denied by policy", "blocked", "requires user confirmation"]
            .iter()
            .any(|phrase| first_line.contains(phrase))
}

/// A shell command that fails still has the status `success`; the end of its output tells.
fn exited_badly(output: &str) -> bool {
    let last_lines = output.lines().rev().take(5);
    let mut codes = last_lines
        .filter_map(|line| line.strip_prefix("Exit Code: ").or(line.strip_prefix("Signal: ")));
    codes
        .any(|code| code.starts_with("SIG") || code.trim().parse().is_ok_and(|code: i64| code != 0))
        || unwrapped(output).starts_with("Command was automatically cancelled")
}

fn unwrapped(output: &str) -> &str {
    output.strip_prefix("<untrusted_context>\n").unwrap_or(output)
}
