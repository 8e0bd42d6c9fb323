use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A record's retention class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    /// Security events, authentication, violations and anything with a risk signal.
    Security,
    /// Runs, tools, approvals, policies, decisions, memory writes and configuration.
    Audit,
    /// Severity `error` and above.
    Errors,
    /// Severity `debug`.
    Debug,
    /// All other events.
    Events,
    /// The log's own records, which are never removed.
    System,
}

impl Class {
    /// Every class; `class as usize` is its place here.
    pub const ALL: [Self; 6] =
        [Self::Security, Self::Audit, Self::Errors, Self::Debug, Self::Events, Self::System];

    /// The name as records spell it.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Security => "security",
            Self::Audit => "audit",
            Self::Errors => "errors",
            Self::Debug => "debug",
            Self::Events => "events",
            Self::System => "system",
        }
    }

    pub(super) fn from_name(name: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|class| class.as_str().as_bytes() == name)
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Class {
    type Err = UnknownClass;

    fn from_str(name: &str) -> Result<Self, UnknownClass> {
        Self::from_name(name.as_bytes()).ok_or_else(|| UnknownClass(name.to_owned()))
    }
}

/// A name that is no [`Class`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a class; use security, audit, errors, debug, events or system")]
pub struct UnknownClass(String);
