//! How Copilot CLI tells the end of a call.

use super::Completion;

pub(crate) fn is_shell(tool: &str) -> bool {
    matches!(tool, "bash" | "powershell")
}

pub(crate) fn completion_of_error(code: &str) -> Completion {
    match code {
        "denied" | "rejected" | "permission_denied" => Completion::Denied,
        "aborted" | "cancelled" => Completion::Interrupted,
        _ => Completion::Failed,
    }
}

/// The last line is such as `<exited with exit code 3>`, unless the command is still running.
pub(crate) fn completion_of_output(output: &str) -> Completion {
    let report = output.trim_end().strip_suffix('>').and_then(|it| it.rsplit_once("exit code "));
    match report.map(|(_, code)| code.parse::<i64>()) {
        Some(Ok(0)) => Completion::Succeeded,
        Some(Ok(_)) => Completion::NonZeroExit,
        _ => Completion::Unknown,
    }
}
