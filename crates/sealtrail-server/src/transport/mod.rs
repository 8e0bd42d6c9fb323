//! Connections and bodies: everything that bounds what a peer can make the server hold or wait for.

pub(crate) mod body;
mod connection;
mod http2;
pub(crate) mod listener;
pub(crate) mod site;
mod stall;
pub(crate) mod tls;
