//! What a tool call touched: files, commands and hosts, and which of those need a look.
//!
//! A [`Call`] is what one record's arguments ask for. It is cheap to read, and is turned into
//! [`Action`]s once the run's project is known. Nothing is ever run, opened or looked up.

mod action;
mod call;
mod codex;
mod findings;
mod glance;
mod hosts;
mod paths;
mod request;
mod sensitive;
mod shell;
mod sql;
mod tool_name;
mod tools;
mod words;

pub use self::action::{Action, ActionKind, Flag, UnknownActionKind, UnknownFlag};
pub use self::call::Call;
pub(crate) use self::call::{actions_of, acts};
pub use self::paths::{from_home, relative_path};
