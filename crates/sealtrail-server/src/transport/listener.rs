//! Accepting connections, and speaking HTTP/1.1 on each.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::net::IpAddr;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::body::Body;
use axum::extract::Request;
use axum::response::Response;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::task::AbortHandle;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use super::stall::WriteLimited;

/// Bounds a request's head, and what one connection buffers.
const BUFFER_BYTES: usize = 64 << 10;
/// How long a refused upload is read and dropped. Closing at once would reset the connection
/// before the sender had read the refusal.
const LINGER: Duration = Duration::from_secs(2);
/// The pause after the system has refused a connection, mostly for want of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

/// What the listener serves.
pub(crate) trait Site: Clone + Send + Sync + 'static {
    fn respond(self, peer: Arc<Peer>, request: Request) -> impl Future<Output = Response> + Send;

    fn until_stopping(&self) -> impl Future<Output = ()> + Send;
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
struct Strangers(Arc<Mutex<BTreeMap<u64, AbortHandle>>>);

pub(crate) struct Listener {
    pub(crate) socket: TcpListener,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) max_connections: u32,
    pub(crate) timeout: Duration,
}

impl Listener {
    /// Serves until the site stops, then gives the requests under way `grace` to finish.
    pub(crate) async fn serve(self, site: impl Site, grace: Duration) {
        let places = Arc::new(Semaphore::new(self.max_connections as usize));
        tokio::select! {
            () = self.accept_all(&site, &places) => {}
            () = site.until_stopping() => {}
        }
        drop(self.socket);
        if timeout(grace, places.acquire_many(self.max_connections)).await.is_err() {
            tracing::warn!("stopping before all requests have been answered");
        }
    }

    async fn accept_all(&self, site: &impl Site, places: &Arc<Semaphore>) {
        let strangers = Strangers::default();
        for number in 0.. {
            let Ok((stream, address)) = self.socket.accept().await else {
                strangers.evict_oldest();
                sleep(ACCEPT_PAUSE).await;
                continue;
            };
            if places.available_permits() == 0 {
                strangers.evict_oldest();
            }
            let Ok(place) = places.clone().acquire_owned().await else { return };
            let peer = Arc::new(Peer {
                ip: address.ip().to_canonical(),
                number,
                known: AtomicBool::new(false),
                strangers: strangers.clone(),
            });
            let connection = connect(stream, self.tls.clone(), self.timeout, site.clone(), peer);
            // Locked first, so that the task cannot leave the list before it is on it.
            let mut list = strangers.lock();
            let task = tokio::spawn(async move {
                connection.await;
                drop(place);
            });
            list.insert(number, task.abort_handle());
        }
    }
}

async fn connect(
    stream: TcpStream,
    tls: Option<TlsAcceptor>,
    limit: Duration,
    site: impl Site,
    peer: Arc<Peer>,
) {
    if let Err(error) = stream.set_nodelay(true) {
        tracing::debug!(%error, "TCP_NODELAY was not set");
    }
    let stream = WriteLimited::new(stream, limit);
    match tls {
        None => speak_http(stream, limit, site, peer).await,
        Some(tls) => {
            if let Ok(Ok(stream)) = timeout(limit, tls.accept(stream)).await {
                speak_http(stream, limit, site, peer).await;
            }
        }
    }
}

async fn speak_http(
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    limit: Duration,
    site: impl Site,
    peer: Arc<Peer>,
) {
    let service = service_fn(|request: Request<Incoming>| {
        let response = site.clone().respond(peer.clone(), request.map(Body::new));
        async { Ok::<_, Infallible>(response.await) }
    });
    let stopped = {
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(limit).max_buf_size(BUFFER_BYTES);
        let mut connection = pin!(http.serve_connection(TokioIo::new(&mut stream), service));
        tokio::select! {
            biased;
            ended = connection.as_mut() => {
                if let Err(error) = ended {
                    tracing::debug!(%error, "a connection failed");
                }
                false
            }
            () = site.until_stopping() => {
                connection.as_mut().graceful_shutdown();
                if let Err(error) = connection.await {
                    tracing::debug!(%error, "a connection failed while the server was stopping");
                }
                true
            }
        }
    };
    if !stopped {
        let drain = async {
            stream.shutdown().await?;
            tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
        };
        if !matches!(timeout(LINGER, drain).await, Ok(Ok(_))) {
            tracing::trace!("the peer did not close its connection in good order");
        }
    }
}

impl Peer {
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
    fn lock(&self) -> MutexGuard<'_, BTreeMap<u64, AbortHandle>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn evict_oldest(&self) {
        let oldest = self.lock().pop_first();
        if let Some((_, task)) = oldest {
            task.abort();
        }
    }
}
