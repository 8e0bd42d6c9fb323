//! `serve` and `client`: the real server on a loopback port.

mod clients;
pub(crate) mod fixture;
mod limits;
mod signatures;
