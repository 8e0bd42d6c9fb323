//! Finding events: a filter, the ranges that the index leaves to read, and the scan over them.

mod condition;
mod count;
mod filter;
mod matcher;
mod plan;
mod scan;
mod subscribe;

pub use self::count::Group;
pub use self::filter::Filter;
pub(crate) use self::matcher::wildcard_matches;
pub use self::scan::{Entries, Scan};
pub use self::subscribe::Subscription;
