//! Finding events: a filter, the ranges that the index leaves to read, and the scan over them.

mod count;
mod credit;
mod extent;
mod matcher;
mod mentions;
mod plan;
mod reach;
mod resolve;
mod scan;
mod sift;
mod spellings;
mod subscribe;

pub use self::count::Group;
pub use self::extent::Extent;
pub(crate) use self::reach::Reach;
pub use self::scan::{Entries, Scan};
pub use self::subscribe::Subscription;
