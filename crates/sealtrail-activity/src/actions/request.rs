//! What a tool's arguments ask for, before anything is made of it.

use super::action::ActionKind;

#[derive(Clone, Debug)]
pub(super) enum Request {
    /// A shell line, and the folder that the call names for it.
    Run {
        line: String,
        folder: Option<String>,
        dialect: Dialect,
    },
    File {
        kind: ActionKind,
        path: String,
    },
    DeleteTree {
        path: String,
    },
    Contact {
        host: String,
    },
    /// A statement that drops data, given to the tool of this name.
    Drop {
        tool: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Bash,
    /// It is read as Bash, but a backslash is part of a path.
    PowerShell,
}

/// How Codex's patches name a file.
const PATCH_HEADERS: [(&str, ActionKind); 3] = [
    ("*** Add File: ", ActionKind::Write),
    ("*** Update File: ", ActionKind::Write),
    ("*** Delete File: ", ActionKind::Delete),
];

/// The files that a patch changes, in Codex's format or as a unified diff.
pub(super) fn patched_files(patch: &str) -> Vec<(ActionKind, &str)> {
    let mut files = Vec::new();
    let is_codex = patch.contains("*** Begin Patch");
    let mut old = None;
    for line in patch.lines() {
        if is_codex {
            let named = |(header, kind): &(&str, _)| Some((*kind, line.strip_prefix(header)?));
            files.extend(PATCH_HEADERS.iter().find_map(named));
            if let Some(path) = line.strip_prefix("*** Move to: ") {
                files.last_mut().into_iter().for_each(|moved| moved.0 = ActionKind::Delete);
                files.push((ActionKind::Write, path));
            }
            continue;
        }
        match (old, diffed_path(line, "+++ ", "b/")) {
            (Some(old), Some("/dev/null")) => files.push((ActionKind::Delete, old)),
            (Some(_), Some(new)) => files.push((ActionKind::Write, new)),
            _ => {}
        }
        old = diffed_path(line, "--- ", "a/");
    }
    files
}

fn diffed_path<'a>(line: &'a str, sign: &str, side: &str) -> Option<&'a str> {
    let path = line.strip_prefix(sign)?.split('\t').next()?;
    Some(path.strip_prefix(side).unwrap_or(path))
}

impl Request {
    pub(super) fn file(kind: ActionKind, path: &str) -> Request {
        Request::File { kind, path: path.to_owned() }
    }

    pub(super) fn of_patch(patch: &str) -> impl Iterator<Item = Request> {
        patched_files(patch).into_iter().map(|(kind, path)| Request::file(kind, path))
    }
}
