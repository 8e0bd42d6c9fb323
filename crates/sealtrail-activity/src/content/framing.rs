//! What coding agents write around a command's output, for their model.

/// The last lines of Gemini CLI's and of Copilot CLI's reports start so.
const CLOSINGS: [&str; 4] =
    ["</untrusted_context>", "Process Group PGID: ", "Exit Code: ", "<shellId: "];

/// How the agents say that a command wrote nothing.
const NOTHING: [&str; 2] = ["(empty)", "(Bash completed with no output)"];

/// The part of a call's result that the command itself wrote.
pub(crate) fn without_framing(result: &str) -> &str {
    let whole = result.trim();
    // Codex's report stays only where no output follows it.
    if whole.starts_with("Chunk ID: ") && whole.ends_with("\nOutput:") {
        return "";
    }
    let mut text = whole.strip_prefix("<untrusted_context>\n").unwrap_or(whole);
    let is_of_gemini = text.starts_with("Output: ") && text.contains("\nProcess Group PGID: ");
    for closing in CLOSINGS {
        let (before, last) = text.rsplit_once('\n').unwrap_or(("", text));
        let is_agents = is_of_gemini || closing.starts_with('<');
        if is_agents && last.starts_with(closing) {
            text = before;
        }
    }
    if is_of_gemini {
        text = text.strip_prefix("Output: ").unwrap_or(text);
    }
    if NOTHING.contains(&text) { "" } else { text }
}
