//! Where a log is.

use std::fmt;
use std::path::{Component, Path, PathBuf};

/// Where a log is: a folder, `sqlite:FILE` or `postgres://…`. It never shows a password.
#[derive(Clone, PartialEq, Eq)]
pub struct Location(pub(crate) Place);

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Place {
    Folder(PathBuf),
}

impl Location {
    /// The folder, if the log is one.
    pub fn folder(&self) -> Option<&Path> {
        match &self.0 {
            Place::Folder(folder) => Some(folder),
        }
    }

    /// The one spelling of this location, whatever the working folder and the links on the way.
    pub(crate) fn resolved(&self) -> Location {
        match &self.0 {
            Place::Folder(folder) => Location(Place::Folder(resolve(folder))),
        }
    }
}

/// As `canonicalize`, for a path whose end may not exist yet.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut existing = path.ancestors();
    let found =
        existing.find_map(|base| Some((base.canonicalize().ok()?, path.strip_prefix(base))));
    let Some((mut resolved, Ok(rest))) = found else { return path };
    for part in rest.components() {
        match part {
            Component::ParentDir => drop(resolved.pop()),
            part => resolved.push(part),
        }
    }
    resolved
}

impl From<&str> for Location {
    fn from(text: &str) -> Location {
        Location(Place::Folder(text.into()))
    }
}

impl From<String> for Location {
    fn from(text: String) -> Location {
        Location::from(text.as_str())
    }
}

impl From<&String> for Location {
    fn from(text: &String) -> Location {
        Location::from(text.as_str())
    }
}

impl From<PathBuf> for Location {
    fn from(folder: PathBuf) -> Location {
        Location(Place::Folder(folder))
    }
}

impl From<&PathBuf> for Location {
    fn from(folder: &PathBuf) -> Location {
        Location::from(folder.clone())
    }
}

impl From<&Path> for Location {
    fn from(folder: &Path) -> Location {
        Location::from(folder.to_owned())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Place::Folder(folder) => folder.display().fmt(f),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
