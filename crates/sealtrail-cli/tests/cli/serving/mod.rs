//! `serve` and `client`: the real server on a loopback port.

mod access;
mod clients;
mod description;
mod durability;
mod events;
pub(crate) mod fixture;
mod limits;
mod otlp;
mod reports;
mod signatures;
mod stream;
mod witnesses;
