//! `serve` and `client`: the real server on a loopback port.

mod access;
mod clients;
mod description;
mod durability;
mod events;
pub(crate) mod fixture;
mod grpc;
mod http2;
mod limits;
mod otlp;
mod refusals;
mod reports;
mod signatures;
mod stream;
mod witnesses;
