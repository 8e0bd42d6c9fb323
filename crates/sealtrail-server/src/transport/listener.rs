//! Accepting connections, up to a number that all ports share.

use std::future::poll_fn;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use super::connection::Connection;
use super::site::{Peer, Site, Strangers};

/// The pause after the system has refused a connection, mostly for want of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

pub(crate) struct Listener {
    pub(crate) sockets: Vec<TcpListener>,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) max_connections: u32,
    pub(crate) timeout: Duration,
}

impl Listener {
    /// Serves until the site stops, then gives the requests under way `grace` to finish.
    pub(crate) async fn serve(mut self, site: impl Site, grace: Duration) {
        let places = Arc::new(Semaphore::new(self.max_connections as usize));
        tokio::select! {
            () = self.accept_all(&site, &places) => {}
            () = site.until_stopping() => {}
        }
        drop(self.sockets);
        if timeout(grace, places.acquire_many(self.max_connections)).await.is_err() {
            tracing::warn!("stopping before all requests have been answered");
        }
    }

    async fn accept_all(&mut self, site: &impl Site, places: &Arc<Semaphore>) {
        let strangers = Strangers::default();
        for number in 0.. {
            let Ok((stream, address)) = self.accept().await else {
                strangers.evict_oldest();
                sleep(ACCEPT_PAUSE).await;
                continue;
            };
            if places.available_permits() == 0 {
                strangers.evict_oldest();
            }
            let Ok(place) = places.clone().acquire_owned().await else { return };
            let peer = Arc::new(Peer::new(address.ip().to_canonical(), number, strangers.clone()));
            let connection = Connection { site: site.clone(), peer, timeout: self.timeout };
            let tls = self.tls.clone();
            // Locked first, so that the task cannot leave the list before it is on it.
            let mut list = strangers.lock();
            let task = tokio::spawn(async move {
                connection.serve(stream, tls).await;
                drop(place);
            });
            list.insert(number, task.abort_handle());
        }
    }

    /// The ports take turns at being asked first, so that a busy one cannot starve another.
    async fn accept(&mut self) -> io::Result<(TcpStream, SocketAddr)> {
        self.sockets.rotate_left(1);
        poll_fn(|context| {
            let mut polls = self.sockets.iter().map(|socket| socket.poll_accept(context));
            polls.find(Poll::is_ready).unwrap_or(Poll::Pending)
        })
        .await
    }
}
