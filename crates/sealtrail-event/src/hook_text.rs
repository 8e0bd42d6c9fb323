//! What coding agents say only in words to their hooks. It is read when a hook fires, and again in
//! what an earlier release sealed.

/// How the prompts start that an agent's own program submits.
#[rustfmt::skip]
const PROGRAM_PROMPTS: &[&str] = &[
    "<task-notification>", "<bash-stdout>", "<bash-stderr>", "<local-command-stdout>",
    "<local-command-stderr>", "<local-command-caveat>", "<system-reminder>", "<teammate-message",
    "<session_context>", "<subagent_notification>", "<turn_aborted>", "<system_notification>",
    "<bash-notification>",
];

/// Whether no person typed this prompt.
pub fn is_written_by_program(prompt: &str) -> bool {
    PROGRAM_PROMPTS.iter().any(|start| prompt.trim_start().starts_with(start))
}

/// Whether a tool of Codex or Copilot CLI runs a command, so that only an exit code tells how it went.
pub fn is_shell(tool: &str) -> bool {
    let shells = ["bash", "powershell", "shell", "shell_command", "exec_command", "write_stdin"];
    shells.iter().any(|shell| tool.eq_ignore_ascii_case(shell))
}

/// From the report that Codex puts before some outputs.
pub fn codex_exit_code(output: &str) -> Option<i64> {
    let mut lines = output.lines();
    let code = lines.next()?.strip_prefix("Exit code: ")?;
    if lines.next()?.starts_with("Wall time: ") { code.parse().ok() } else { None }
}

/// From the line that Copilot CLI puts after a command's output.
pub fn copilot_exit_code(output: &str) -> Option<i64> {
    let (_, trailer) = output.trim_end().strip_suffix('>')?.rsplit_once('<')?;
    trailer.rsplit_once(" with exit code ")?.1.parse().ok()
}
