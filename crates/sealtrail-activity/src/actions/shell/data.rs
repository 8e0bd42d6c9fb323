//! What flows through a pipe, a substitution or a variable.

use std::rc::Rc;

use crate::actions::findings::Found;

/// Of more sources than this, the rest are not flagged one by one.
const MOST_SOURCES: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Data {
    /// It came from the network.
    pub(super) is_downloaded: bool,
    /// The contacts that it came from, where their hosts are known.
    pub(super) hosts: Vec<Found>,
    /// It holds files of this machine, or the environment.
    pub(super) is_local: bool,
    /// The readings of those files, where their names are known.
    pub(super) files: Vec<Found>,
    /// What it says, if the line spells that out.
    pub(super) text: Option<Rc<str>>,
}

/// A word after its expansion.
#[derive(Clone, Default)]
pub(super) struct Value {
    pub(super) text: String,
    /// What its substitutions gave.
    pub(super) data: Data,
}

impl Data {
    pub(super) fn of_text(text: &str) -> Data {
        Data { text: Some(text.into()), ..Data::default() }
    }

    /// Takes in where `other` came from, and not what it says.
    pub(super) fn absorb(&mut self, other: &Data) {
        self.is_downloaded |= other.is_downloaded;
        self.is_local |= other.is_local;
        for (own, others) in [(&mut self.hosts, &other.hosts), (&mut self.files, &other.files)] {
            own.extend(others);
            own.truncate(MOST_SOURCES);
        }
    }
}

impl Value {
    pub(super) fn plain(text: impl Into<String>) -> Value {
        Value { text: text.into(), data: Data::default() }
    }
}
