//! Where a log is.

mod mistaken;
mod url;

use std::fmt;
use std::path::{Component, Path, PathBuf};

pub(crate) use self::url::{LogName, Url};

/// Where a log is: a folder, `sqlite:FILE` or `postgres://…`. It never shows a password.
///
/// Text can name any of the three; a path is always a folder. Text that looks like any other
/// address or connection string cannot be opened, unless it starts with `./`. What it displays is
/// the log's address in the home folder, so it leaves out the user and all settings of the
/// connection.
#[derive(Clone, PartialEq, Eq)]
pub struct Location(pub(crate) Place);

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Place {
    Folder(PathBuf),
    Sqlite(PathBuf, LogName),
    Postgres(Url),
    /// Why it cannot be opened. The text itself may hold a password, and is not kept.
    Unusable(String),
}

impl Location {
    /// The folder, if the log is one.
    pub fn folder(&self) -> Option<&Path> {
        match &self.0 {
            Place::Folder(folder) => Some(folder),
            _ => None,
        }
    }

    /// Whether it is reached over a network, so that failing to find it says nothing of it.
    pub(crate) fn is_remote(&self) -> bool {
        matches!(self.0, Place::Postgres(_))
    }

    /// The one spelling of this location, whatever the working folder and the links on the way.
    pub(crate) fn resolved(&self) -> Location {
        self.with_path(resolve)
    }

    /// The same location with its file or folder changed, if it has one.
    pub(crate) fn with_path(&self, change: impl FnOnce(&Path) -> PathBuf) -> Location {
        Location(match &self.0 {
            Place::Folder(folder) => Place::Folder(change(folder)),
            Place::Sqlite(file, name) => Place::Sqlite(change(file), name.clone()),
            other => other.clone(),
        })
    }
}

fn parse(text: &str) -> Result<Place, String> {
    if let Some((scheme, rest)) = text.trim().split_once(':') {
        match &*scheme.to_ascii_lowercase() {
            "sqlite" => return parse_sqlite(rest.strip_prefix("//").unwrap_or(rest)),
            "postgres" | "postgresql" => return Url::parse(rest).map(Place::Postgres),
            _ => {}
        }
    }
    match mistaken::refusal(text) {
        Some(refusal) => Err(refusal),
        None => Ok(Place::Folder(text.into())),
    }
}

fn parse_sqlite(text: &str) -> Result<Place, String> {
    let (file, name) = match text.rsplit_once("?log=") {
        Some((file, name)) => (file, LogName::parse(name)?),
        None => (text, LogName::default()),
    };
    if file.is_empty() || file == ":memory:" {
        return Err("a SQLite log needs a file, as in sqlite:audit.db".into());
    }
    if file.split_once('?').is_some_and(|(_, query)| query.contains('=')) {
        return Err("sqlite:FILE takes only one parameter, as in sqlite:audit.db?log=acme".into());
    }
    // No shell expands a tilde after the colon.
    let in_home = file.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    Ok(Place::Sqlite(in_home.unwrap_or_else(|| file.into()), name))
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
        Location(parse(text).unwrap_or_else(Place::Unusable))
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
            Place::Sqlite(file, name) => write!(f, "sqlite:{}{name}", file.display()),
            Place::Postgres(url) => url.fmt(f),
            Place::Unusable(_) => f.write_str("an unusable location"),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
