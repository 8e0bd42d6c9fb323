//! Where each agent's tools keep the change that they make to a file.

use std::borrow::Cow;
use std::fmt::Write;

use sealtrail_event::{JsonRef, catalogue};

use super::patch::{Edit, of_codex_patch};

const PATHS: &[&str] = &["file_path", "filePath", "path", "notebook_path", "absolute_path"];
const OLD_TEXTS: &[&str] = &["old_string", "oldString", "old_str", "oldText", "old_text"];
const NEW_TEXTS: &[&str] = &["new_string", "newString", "new_str", "newText", "new_text"];
const WHOLE_TEXTS: &[&str] = &["content", "contents", "file_text", "new_source"];
const PATCHES: &[&str] = &["patchText", "patch", "input"];

/// Of Claude Code: in its transcript, its output and its hook.
const HUNK_LISTS: [&str; 3] =
    ["toolUseResult.structuredPatch", "tool_use_result.structuredPatch", "output.structuredPatch"];

/// Of Gemini CLI, in three places, of OpenCode and of Copilot CLI.
const UNIFIED_DIFFS: [&str; 5] = [
    "output.returnDisplay.fileDiff",
    "resultDisplay.fileDiff",
    "toolCalls.0.resultDisplay.fileDiff",
    "state.metadata.diff",
    "data.result.detailedContent",
];

/// The diff that a tool's result states. It has the unchanged lines that the arguments lack.
pub(super) fn stated_diff(data: JsonRef<'_>) -> Option<String> {
    let Some(hunks) = HUNK_LISTS.iter().find_map(|path| data.at(path)) else {
        let diff = UNIFIED_DIFFS.iter().find_map(|path| data.at(path)?.as_str())?;
        return diff.contains("\n@@ ").then(|| diff.into_owned());
    };
    let mut diff = String::new();
    for hunk in hunks.items() {
        let [old_start, old_lines, new_start, new_lines] =
            ["oldStart", "oldLines", "newStart", "newLines"]
                .map(|key| hunk.get(key).and_then(JsonRef::as_u64).unwrap_or(0));
        writeln!(diff, "@@ -{old_start},{old_lines} +{new_start},{new_lines} @@").ok()?;
        for line in hunk.get("lines")?.items() {
            writeln!(diff, "{}", line.to_text()).ok()?;
        }
    }
    (!diff.is_empty()).then_some(diff)
}

/// The changes of a call with these `arguments`, whose result may have stated a `diff`.
pub(crate) fn edits(arguments: JsonRef<'_>, diff: Option<&str>) -> Vec<Edit> {
    if let Some(changes) = arguments.get("changes") {
        return changes.entries().map(|(path, it)| of_codex_change(&path.to_text(), it)).collect();
    }
    let Some(path) = text_under(arguments, PATHS) else {
        let patch = text_under(arguments, PATCHES).or_else(|| catalogue::main_argument(arguments));
        return patch.as_deref().map(of_codex_patch).unwrap_or_default();
    };
    let mut edit = Edit::new(&path);
    let listed = arguments.get("edits").into_iter().flat_map(JsonRef::items);
    for change in std::iter::once(arguments).chain(listed) {
        let old = text_under(change, OLD_TEXTS).unwrap_or_default();
        if let Some(new) = text_under(change, NEW_TEXTS).or_else(|| text_under(change, WHOLE_TEXTS))
        {
            edit.push_replacement(&old, &new);
        }
    }
    if edit.lines.is_empty() {
        return Vec::new();
    }
    if let Some(diff) = diff {
        edit.lines.clear();
        edit.push_unified(diff);
    }
    vec![edit]
}

fn of_codex_change(path: &str, change: JsonRef<'_>) -> Edit {
    let mut edit = Edit::new(path);
    let content = text_under(change, &["content"]).unwrap_or_default();
    match text_under(change, &["unified_diff"]) {
        Some(diff) => edit.push_unified(&diff),
        None if text_under(change, &["type"]).as_deref() == Some("delete") => {
            edit.push_replacement(&content, "");
        }
        None => edit.push_replacement("", &content),
    }
    edit
}

fn text_under<'a>(object: JsonRef<'a>, keys: &[&str]) -> Option<Cow<'a, str>> {
    keys.iter().find_map(|key| object.get(key)?.as_str())
}
