//! Finding events: a filter, the ranges that the index leaves to read, and the scan over them.

mod count;
mod matcher;
mod plan;
mod scan;
mod sift;
mod subscribe;

pub use self::count::Group;
pub use self::scan::{Entries, Scan};
pub use self::subscribe::Subscription;
