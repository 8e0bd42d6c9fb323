//! Where the reading of a growing transcript stopped.

use std::fmt;

use sealtrail_event::Timestamp;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

/// A place in a transcript, after a whole line, with what a [`Reader`](crate::Reader) must
/// remember of the lines before it: ids, names, times and counts, but nothing that was said.
///
/// The default is the start of a file. `to_string` and `parse` turn it into one line of text and
/// back. Its size does not grow with the file.
#[derive(Clone, Debug, Default)]
pub struct Bookmark(pub(crate) Position);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Position {
    pub(crate) offset: u64,
    pub(crate) lines: u64,
    pub(crate) dialect: Option<Saved>,
}

/// The dialect that owns the file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Saved {
    pub(crate) format: String,
    pub(crate) state: State,
}

/// What one dialect remembers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct State(Box<RawValue>);

impl State {
    pub(crate) fn of(dialect: &impl Serialize) -> Option<State> {
        serde_json::value::to_raw_value(dialect).ok().map(State)
    }

    pub(crate) fn load<D: DeserializeOwned>(&self) -> Result<D, InvalidBookmark> {
        serde_json::from_str(self.0.get()).map_err(|_| InvalidBookmark)
    }
}

/// For `deserialize_with` on a time in a dialect's state.
pub(crate) fn load_time<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Timestamp>, D::Error> {
    let text = Option::<String>::deserialize(from)?;
    text.map(|text| text.parse().map_err(Error::custom)).transpose()
}

impl Bookmark {
    /// How many bytes of the file have been read.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }
}

/// Text that is not a bookmark of this version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the bookmark is damaged or of another version; read the file from its start")]
#[non_exhaustive]
pub struct InvalidBookmark;

impl fmt::Display for Bookmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(&self.0).map_err(|_| fmt::Error)?)
    }
}
