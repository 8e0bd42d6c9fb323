//! The event model and its JSON.
#![allow(clippy::unwrap_used)]

mod catalogue;
mod json;
mod model;
mod time;
