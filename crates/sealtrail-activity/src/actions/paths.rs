//! Paths as text. No file system is asked, so links are not followed.

use super::words::{UNKNOWN, is_in};

/// No system opens a longer path.
pub(super) const LONGEST_PATH: usize = 4096;

const TEMPORARY_FOLDERS: &[&str] = &[
    "/tmp",
    "/var/tmp",
    "/private/tmp",
    "/var/folders",
    "/private/var/folders",
    "/dev/shm",
    "~/AppData/Local/Temp",
];

/// What builds leave behind. Such a folder is taken to be in the project, if that is not known.
const BUILD_FOLDERS: &str = "node_modules target build dist out coverage venv .venv __pycache__ \
    .next .nuxt .turbo .pytest_cache .mypy_cache .ruff_cache .tox .gradle";

/// `path` as seen from `folder` if it lies inside that, and else as it is.
///
/// ```
/// use sealtrail_activity::relative_path;
///
/// assert_eq!(relative_path("/srv/app/src/main.rs", Some("/srv/app")), "src/main.rs");
/// assert_eq!(relative_path("/srv/apple", Some("/srv/app")), "/srv/apple");
/// ```
pub fn relative_path<'a, 'b>(path: &'a str, folder: impl Into<Option<&'b str>>) -> &'a str {
    let folder = folder.into().filter(|folder| is_absolute(folder) && *folder != "/");
    match folder.and_then(|folder| inside(path, folder)) {
        Some("") => ".",
        Some(rest) => rest,
        None => path,
    }
}

/// `path` with `~` for the home folder that it lies in, whoever's that is.
pub fn from_home(path: &str) -> Option<String> {
    let path = if has_drive(path) { path.get(2..)? } else { path };
    let rest = inside(path, "/root").or_else(|| {
        let user = inside(path, "/home").or_else(|| inside(path, "/Users"))?;
        (!user.is_empty()).then(|| user.split_once('/').map_or("", |(_, rest)| rest))
    })?;
    Some(if rest.is_empty() { "~".to_owned() } else { format!("~/{rest}") })
}

/// What is left of `path` below `folder`. It is empty for the folder itself.
pub(super) fn inside<'a>(path: &'a str, folder: &str) -> Option<&'a str> {
    let folder = folder.trim_end_matches(['/', '\\']);
    let (start, rest) = path.split_at_checked(folder.len())?;
    let slashed = |byte: u8| if byte == b'\\' { b'/' } else { byte };
    if !start.bytes().map(slashed).eq(folder.bytes().map(slashed)) {
        return None;
    }
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(['/', '\\']) }
}

fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic())
}

pub(super) fn is_absolute(path: &str) -> bool {
    path.starts_with('/') || has_drive(path) || inside(path, "~").is_some()
}

/// The last part of a path.
pub(super) fn file_name(path: &str) -> &str {
    path.trim_end_matches('/').rsplit('/').next().unwrap_or(path)
}

/// `path` from `folder`, without `.` and `..`. One that starts with a variable stays as it is.
pub(super) fn resolve(path: &str, folder: Option<&str>) -> String {
    let path = path.strip_prefix("file://").unwrap_or(path);
    let mut whole = match folder {
        Some(folder) if !is_absolute(path) && !path.starts_with(UNKNOWN) => {
            format!("{folder}/{path}")
        }
        _ => path.to_owned(),
    };
    if has_drive(&whole) {
        whole = whole.replace('\\', "/");
    }
    let root = if whole.starts_with('/') { "/" } else { "" };
    let mut parts: Vec<&str> = Vec::new();
    for part in whole.split('/').filter(|part| !matches!(*part, "" | ".")) {
        match (part, parts.last()) {
            ("..", None) if root == "/" => {}
            ("..", Some(last)) if !matches!(*last, ".." | "~") && !last.contains(UNKNOWN) => {
                parts.pop();
            }
            _ => parts.push(part),
        }
    }
    if root.is_empty() && parts.is_empty() {
        return ".".to_owned();
    }
    format!("{root}{}", parts.join("/"))
}

/// Whether a resolved path is more than a part of the project or of the temporary folder.
///
/// Some agents give only the name of their `project`.
pub(super) fn is_outside(path: &str, project: Option<&str>) -> bool {
    if !is_absolute(path) {
        return path == "." || inside(path, "..").is_some();
    }
    let is_temporary = |folder: &&str| below(path, folder).is_some();
    if TEMPORARY_FOLDERS.iter().any(is_temporary) {
        return false;
    }
    match project {
        Some(project) if is_absolute(project) && project != "/" => {
            below(path, &resolve(project, None)).is_none_or(|rest| rest.is_empty())
        }
        Some(name) if path.contains(&format!("/{name}/")) => false,
        _ => !path.split('/').any(|part| is_in(BUILD_FOLDERS, part)),
    }
}

/// As [`inside`], where one of the two may start with `~` and the other not.
fn below(path: &str, folder: &str) -> Option<String> {
    match (path.starts_with('~'), folder.starts_with('~')) {
        (true, false) => inside(path, &from_home(folder)?).map(str::to_owned),
        (false, true) => inside(&from_home(path)?, folder).map(str::to_owned),
        _ => inside(path, folder).map(str::to_owned),
    }
}
