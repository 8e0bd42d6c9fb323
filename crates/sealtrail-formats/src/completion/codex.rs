//! What Codex tells the model of a call. It has no field for a failure, so the words must tell.

use sealtrail_event::Json;

use super::Completion;
use crate::fields::Fields;

/// How Codex's own complaints start.
const FAILURES: &[&str] = &[
    "apply_patch verification failed",
    "collab spawn failed",
    "exec_command failed",
    "execution error",
    "failed to ",
    "patch rejected",
    "tool call error",
    "unsupported call",
    "unsupported custom tool call",
    "write_stdin failed",
];
/// How they start when a rule or a person refused.
const REFUSALS: &[&str] = &[
    "Command blocked by PreToolUse hook",
    "Tool call blocked by PreToolUse hook",
    "This action was rejected due to",
    "approval policy is ",
    "user cancelled MCP tool call",
    "user rejected MCP tool call",
];
/// What a refusal says after the name of the tool or the command.
const REASONS: &[&str] =
    &["rejected by user", "` rejected: ", "Rejected(", "patch rejected: writing "];

/// How many lines the report before an output has at most, not counting the command.
const REPORT_LINES: usize = 6;

pub(crate) fn completion_of_output(output: &str) -> Completion {
    if let Some(completion) = completion_of_json(output) {
        return completion;
    }
    if output.starts_with("Script ") {
        return completion_of_script(output);
    }
    let is_complaint = FAILURES.iter().any(|start| output.starts_with(start));
    let is_one_line = output.lines().count() == 1;
    if starts_as_refusal(output) || ((is_complaint || is_one_line) && is_denial(output)) {
        return Completion::Denied;
    }
    if is_complaint { Completion::Failed } else { completion_of_report(output) }
}

fn starts_as_refusal(text: &str) -> bool {
    REFUSALS.iter().any(|start| text.starts_with(start))
}

/// Whether the complaint of a call that failed is that it was not allowed.
pub(crate) fn is_denial(complaint: &str) -> bool {
    starts_as_refusal(complaint) || REASONS.iter().any(|reason| complaint.contains(reason))
}

/// The result of a command as early releases gave it, or as a script prints it.
fn completion_of_json(text: &str) -> Option<Completion> {
    if !text.starts_with('{') {
        return None;
    }
    let json = Json::parse(text).ok()?;
    let result = json.root();
    if let Some(code) = result.field("metadata").field("exit_code") {
        return Some(Completion::of_exit_code(code));
    }
    if !result.has("wall_time_seconds") {
        return None;
    }
    Some(result.field("exit_code").map_or(Completion::Unknown, Completion::of_exit_code))
}

fn completion_of_script(output: &str) -> Completion {
    if output.starts_with("Script failed") {
        let complaint = output.rsplit_once("Script error:\n").map_or("", |(_, rest)| rest);
        return if is_denial(complaint) { Completion::Denied } else { Completion::Failed };
    }
    if output.starts_with("Script running") {
        return Completion::Unknown;
    }
    if output.starts_with("Script terminated") {
        return Completion::Interrupted;
    }
    // Some releases keep no other trace of the commands than what the script printed.
    let commands: Vec<Completion> = output.lines().filter_map(completion_of_json).collect();
    let worst =
        [Completion::NonZeroExit, Completion::Unknown].into_iter().find(|it| commands.contains(it));
    worst.unwrap_or(Completion::Succeeded)
}

fn completion_of_report(output: &str) -> Completion {
    let mut report = output;
    // The command may take any number of lines, and say anything in them.
    if output.starts_with("Command: ") {
        let end = output.find("\nChunk ID: ").or_else(|| output.find("\nWall time"));
        report = end.and_then(|end| output.get(end + 1..)).unwrap_or(output);
    }
    for line in report.lines().take(REPORT_LINES).take_while(|line| *line != "Output:") {
        let code =
            line.strip_prefix("Process exited with code ").or(line.strip_prefix("Exit code: "));
        if let Some(code) = code {
            return if code.trim() == "0" {
                Completion::Succeeded
            } else {
                Completion::NonZeroExit
            };
        }
        if line.starts_with("Process running with session ID") {
            return Completion::Unknown;
        }
        if line == "aborted" || line.starts_with("aborted by user") {
            return Completion::Interrupted;
        }
    }
    Completion::Succeeded
}
