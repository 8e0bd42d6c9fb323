//! The tokens and cost of every model call, kept so that they can be summed in any way.

mod charges;
mod groups;
mod spend;
mod tally;

pub(crate) use self::charges::{Charge, Charges};
pub use self::groups::{Breakdown, UnknownGrouping, UsageBy, UsageGroup};
pub(crate) use self::spend::Spend;
pub use self::tally::{UsageRecord, UsageTally};
