//! One connection: finding out what the peer speaks, speaking it, and closing in good order.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::Request;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use super::site::{Mismatch, Peer, Site};
use super::stall::WriteLimited;
use super::{http2, tls};

/// Bounds a request's head, and what one connection buffers.
const BUFFER_BYTES: usize = 64 << 10;
/// How long a refused upload is read and dropped. Closing at once would reset the connection
/// before the sender had read the refusal.
const LINGER: Duration = Duration::from_secs(2);
/// The type of the record that starts a TLS handshake.
const TLS_HANDSHAKE: u8 = 0x16;

pub(super) struct Connection<S> {
    pub(super) site: S,
    pub(super) peer: Arc<Peer>,
    pub(super) timeout: Duration,
}

/// What a peer's first bytes show.
#[derive(Clone, Copy)]
enum Opening {
    Tls,
    Plain(Version),
}

#[derive(Clone, Copy)]
enum Version {
    Http1,
    Http2,
}

impl<S: Site> Connection<S> {
    pub(super) async fn serve(self, stream: TcpStream, tls: Option<TlsAcceptor>) {
        if let Err(error) = stream.set_nodelay(true) {
            tracing::debug!(%error, "TCP_NODELAY was not set");
        }
        let Some(opening) = self.in_time(opening_of(&stream)).await.flatten() else { return };
        let stream = WriteLimited::new(stream, self.timeout);
        let mismatch = match (opening, tls) {
            (Opening::Plain(version), None) => return self.speak(version, stream).await,
            (Opening::Plain(_), Some(_)) => Mismatch::PlainToTlsPort,
            (Opening::Tls, None) => Mismatch::TlsToPlainPort,
            (Opening::Tls, Some(tls)) => match self.in_time(tls.accept(stream)).await {
                Some(Ok(stream)) => {
                    let is_http2 = stream.get_ref().1.alpn_protocol() == Some(tls::HTTP2);
                    let version = if is_http2 { Version::Http2 } else { Version::Http1 };
                    return self.speak(version, stream).await;
                }
                Some(Err(_)) => Mismatch::FailedHandshake,
                None => return,
            },
        };
        self.site.note_mismatch(self.peer.ip, mismatch);
    }

    /// Waits for the peer, unless that takes too long or the server stops.
    async fn in_time<T>(&self, step: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            done = timeout(self.timeout, step) => done.ok(),
            () = self.site.until_stopping() => None,
        }
    }

    async fn speak(&self, version: Version, mut stream: impl AsyncRead + AsyncWrite + Unpin) {
        match version {
            Version::Http1 => self.speak_http1(&mut stream).await,
            Version::Http2 => http2::speak(&mut stream, &self.site, &self.peer, self.timeout).await,
        }
        let drain = async {
            stream.shutdown().await?;
            tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
        };
        if !matches!(self.in_time(timeout(LINGER, drain)).await, Some(Ok(Ok(_)))) {
            tracing::trace!("the peer did not close its connection in good order");
        }
    }

    async fn speak_http1(&self, stream: impl AsyncRead + AsyncWrite + Unpin) {
        let service = service_fn(|request: Request<Incoming>| {
            let response = self.site.clone().respond(self.peer.clone(), request.map(Body::new));
            async { Ok::<_, Infallible>(response.await) }
        });
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(self.timeout).max_buf_size(BUFFER_BYTES);
        let mut connection = pin!(http.serve_connection(TokioIo::new(stream), service));
        let ended = tokio::select! {
            biased;
            ended = connection.as_mut() => ended,
            () = self.site.until_stopping() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        };
        if let Err(error) = ended {
            tracing::debug!(%error, "a connection failed");
        }
    }
}

/// None if the peer leaves without a word, as a check of the port does.
async fn opening_of(stream: &TcpStream) -> Option<Opening> {
    let mut start = [0; 4];
    stream.peek(&mut start).await.ok().filter(|length| *length > 0)?;
    Some(match &start {
        [TLS_HANDSHAKE, ..] => Opening::Tls,
        b"PRI " => Opening::Plain(Version::Http2),
        _ => Opening::Plain(Version::Http1),
    })
}
