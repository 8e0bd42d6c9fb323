//! What a listener serves, and what it knows of the other end.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::Request;
use axum::response::Response;
use tokio::task::AbortHandle;

/// What the listener serves.
pub(crate) trait Site: Clone + Send + Sync + 'static {
    fn respond(self, peer: Arc<Peer>, request: Request) -> impl Future<Output = Response> + Send;

    /// Hears of a connection that ended before it could carry a request.
    fn note_mismatch(&self, ip: IpAddr, mismatch: Mismatch);

    fn until_stopping(&self) -> impl Future<Output = ()> + Send;
}

/// How a peer and the server disagree about TLS.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mismatch {
    TlsToPlainPort,
    PlainToTlsPort,
    FailedHandshake,
}

/// The other end of a connection.
pub(crate) struct Peer {
    pub(crate) ip: IpAddr,
    number: u64,
    known: AtomicBool,
    strangers: Strangers,
}

/// The connections that have shown no credentials yet, oldest first. They give way to new ones
/// when the server is full, so that idle connections cannot lock clients out.
#[derive(Clone, Default)]
pub(super) struct Strangers(Arc<Mutex<BTreeMap<u64, AbortHandle>>>);

impl Peer {
    /// `number` is its place among the `strangers`.
    pub(super) fn new(ip: IpAddr, number: u64, strangers: Strangers) -> Peer {
        Peer { ip, number, known: AtomicBool::new(false), strangers }
    }

    /// Keeps this connection when the server is full.
    pub(crate) fn mark_known(&self) {
        if !self.known.swap(true, Ordering::Relaxed) {
            self.strangers.lock().remove(&self.number);
        }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.mark_known();
    }
}

impl Strangers {
    pub(super) fn lock(&self) -> MutexGuard<'_, BTreeMap<u64, AbortHandle>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn evict_oldest(&self) {
        let oldest = self.lock().pop_first();
        if let Some((_, task)) = oldest {
            task.abort();
        }
    }
}
