//! Connections and bodies: everything that bounds what a peer can make the server hold or wait for.

pub(crate) mod body;
pub(crate) mod listener;
mod stall;
pub(crate) mod tls;
