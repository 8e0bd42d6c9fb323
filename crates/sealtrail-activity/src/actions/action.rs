//! An action, its kinds and its flags.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

/// One thing that a tool call did, or asked to do.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Action {
    /// What was done.
    pub kind: ActionKind,
    /// A path, a command line, a host or a tool's name.
    pub target: String,
    /// Why it needs a look. A command has the flags of all that it does.
    pub flags: Vec<Flag>,
    /// The command line is too long or too deep to be read whole, so actions and flags may be missing.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub partly_read: bool,
}

/// What an action does to its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ActionKind {
    /// Reads a file, or searches a folder.
    Read,
    /// Creates or changes a file.
    Write,
    /// Deletes a file or a folder.
    Delete,
    /// Runs a command line.
    Exec,
    /// Contacts a host.
    Network,
    /// Calls any other tool.
    Call,
}

/// A reason to look at an action. It is no verdict: the user may have asked for just that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Flag {
    /// Reads or writes a file of credentials.
    SecretFile,
    /// Runs what it has just downloaded.
    DownloadRun,
    /// Sends a local file or the environment to another host.
    Upload,
    /// Deletes a tree outside the project and the temporary folder, force-pushes, or drops a
    /// table, cluster or bucket.
    Destructive,
    /// Runs as another user, or changes who may log in.
    Privilege,
    /// Changes an agent's hooks or permissions, or Sealtrail's own files.
    Tamper,
}

/// A name that is no [`Flag`]'s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownFlag;

/// A name that is no [`ActionKind`]'s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownActionKind;

impl Action {
    pub(super) fn new(kind: ActionKind, target: impl Into<String>) -> Action {
        Action { kind, target: target.into(), flags: Vec::new(), partly_read: false }
    }
}

impl ActionKind {
    /// Every kind.
    pub const ALL: &[ActionKind] = &[
        ActionKind::Read,
        ActionKind::Write,
        ActionKind::Delete,
        ActionKind::Exec,
        ActionKind::Network,
        ActionKind::Call,
    ];

    /// The kinds that `names` lists with commas between them, or all if it lists none.
    pub fn parse_list(names: &str) -> Result<Vec<ActionKind>, UnknownActionKind> {
        if names.is_empty() {
            return Ok(ActionKind::ALL.to_vec());
        }
        let named = |name: &str| {
            let mut kinds = ActionKind::ALL.iter().copied();
            kinds.find(|kind| kind.as_str() == name.trim()).ok_or(UnknownActionKind)
        };
        names.split(',').map(named).collect()
    }

    /// The name used in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            ActionKind::Read => "read",
            ActionKind::Write => "write",
            ActionKind::Delete => "delete",
            ActionKind::Exec => "exec",
            ActionKind::Network => "network",
            ActionKind::Call => "call",
        }
    }

    /// Whether the target of such an action is a path.
    pub fn is_on_file(self) -> bool {
        matches!(self, ActionKind::Read | ActionKind::Write | ActionKind::Delete)
    }
}

impl Flag {
    /// Every flag.
    pub const ALL: &[Flag] = &[
        Flag::SecretFile,
        Flag::DownloadRun,
        Flag::Upload,
        Flag::Destructive,
        Flag::Privilege,
        Flag::Tamper,
    ];

    /// The name used in JSON and in filters.
    pub fn as_str(self) -> &'static str {
        match self {
            Flag::SecretFile => "secret-file",
            Flag::DownloadRun => "download-run",
            Flag::Upload => "upload",
            Flag::Destructive => "destructive",
            Flag::Privilege => "privilege",
            Flag::Tamper => "tamper",
        }
    }

    /// What an action with this flag does, in a few words.
    pub fn meaning(self) -> &'static str {
        match self {
            Flag::SecretFile => "reads or writes a file of credentials",
            Flag::DownloadRun => "runs what it has just downloaded",
            Flag::Upload => "sends a local file or the environment to another host",
            Flag::Destructive => "deletes outside the project, force-pushes or drops data",
            Flag::Privilege => "runs as another user, or changes who may log in",
            Flag::Tamper => "changes an agent's hooks or permissions, or Sealtrail's files",
        }
    }

    /// Adds it to `flags`, which stay sorted and have each flag once.
    pub(crate) fn add_to(self, flags: &mut Vec<Flag>) {
        if let Err(at) = flags.binary_search(&self) {
            flags.insert(at, self);
        }
    }
}

impl FromStr for Flag {
    type Err = UnknownFlag;

    fn from_str(name: &str) -> Result<Flag, UnknownFlag> {
        let name = name.to_ascii_lowercase().replace('_', "-");
        Flag::ALL.iter().copied().find(|flag| flag.as_str() == name).ok_or(UnknownFlag)
    }
}

impl fmt::Display for ActionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Display for UnknownFlag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = Flag::ALL.iter().map(|flag| flag.as_str()).collect();
        write!(f, "expected one of {}", names.join(", "))
    }
}

impl std::error::Error for UnknownFlag {}

impl fmt::Display for UnknownActionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = ActionKind::ALL.iter().map(|kind| kind.as_str()).collect();
        write!(f, "expected one of {}", names.join(", "))
    }
}

impl std::error::Error for UnknownActionKind {}
