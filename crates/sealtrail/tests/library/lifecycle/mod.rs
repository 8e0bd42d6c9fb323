mod erasure;
mod four_hundred_days;
mod holds;
mod maintenance;
pub(crate) mod timed;
