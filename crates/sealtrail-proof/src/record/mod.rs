//! Record format 1: one line, made of a hashed header and an event that can be removed.

mod class;
mod header;
mod parse;

pub use class::{Class, UnknownClass};
pub use header::{Header, event_digest};
pub use parse::{Body, Peek, Record, RecordError};
