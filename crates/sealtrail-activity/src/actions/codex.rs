//! Codex's own ways to ask: a script that makes calls, and a report of changed files.

use sealtrail_event::{Json, JsonRef};

use super::action::ActionKind;
use super::request::{Dialect, Request};

/// The commands and patches that stand in an `exec` script as literals.
pub(super) fn script_requests(script: &str) -> Vec<Request> {
    let mut requests = Vec::new();
    let mut rest = script;
    while let Some((before, text, after)) = next_literal(rest) {
        rest = after;
        // A key may be in quotes too, and then its value is the next literal.
        let (key, text) = match next_literal(rest) {
            Some((between, value, after)) if between.trim() == ":" => {
                rest = after;
                (text, value)
            }
            _ => (key_before(before).to_owned(), text),
        };
        match (key.as_str(), requests.last_mut()) {
            ("cmd" | "command", _) => {
                requests.push(Request::Run { line: text, folder: None, dialect: Dialect::Bash });
            }
            ("workdir", Some(Request::Run { folder, .. })) => *folder = Some(text),
            _ if text.trim_start().starts_with("*** Begin Patch") => {
                requests.extend(Request::of_patch(&text));
            }
            _ => {}
        }
    }
    requests
}

fn key_before(code: &str) -> &str {
    let code = code.trim_end().strip_suffix(':').unwrap_or_default().trim_end();
    code.rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap_or(code)
}

/// The code before the next string of JavaScript, its value, and the code after it.
fn next_literal(code: &str) -> Option<(&str, String, &str)> {
    let (before, rest) = code.split_at(code.find(['"', '\'', '`'])?);
    let mut letters = rest.chars();
    let quote = letters.next()?;
    let mut text = String::new();
    loop {
        match letters.next()? {
            letter if letter == quote => return Some((before, text, letters.as_str())),
            '\\' => match letters.next()? {
                'n' => text.push('\n'),
                't' => text.push('\t'),
                'u' => {
                    let digits: String = letters.by_ref().take(4).collect();
                    let decoded = Json::parse(&format!("\"\\u{digits}\"")).ok();
                    text.extend(decoded.iter().map(|json| json.root().to_text()));
                }
                letter => text.push(letter),
            },
            letter => text.push(letter),
        }
    }
}

/// The files of a finished patch: by path in a transcript, and as a list in printed output.
pub(super) fn change_requests(changes: JsonRef<'_>) -> Vec<Request> {
    let listed = changes.items().filter_map(|change| Some((change.get("path")?, change)));
    let mut requests = Vec::new();
    for (path, change) in changes.entries().chain(listed) {
        let text = |key| change.get(key).and_then(JsonRef::as_str);
        let moved_to = text("move_path");
        let is_deleted = text("type").or_else(|| text("kind")).as_deref() == Some("delete");
        let is_gone = is_deleted || moved_to.is_some();
        let kind = if is_gone { ActionKind::Delete } else { ActionKind::Write };
        requests.push(Request::file(kind, &path.to_text()));
        requests.extend(moved_to.map(|path| Request::file(ActionKind::Write, &path)));
    }
    requests
}
