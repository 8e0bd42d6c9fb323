//! `serve` and `client`: the real server on a loopback port.

mod clients;
mod description;
pub(crate) mod fixture;
mod limits;
mod otlp;
mod signatures;
mod stream;
