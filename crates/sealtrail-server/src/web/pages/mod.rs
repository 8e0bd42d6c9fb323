//! One module for each page.

pub(super) mod alerts;
pub(super) mod event;
pub(super) mod events;
pub(super) mod overview;
pub(super) mod run;
pub(super) mod runs;
pub(super) mod session;
pub(super) mod sign_in;
pub(super) mod timezone;
pub(super) mod usage;
pub(super) mod verify;
mod welcome;
