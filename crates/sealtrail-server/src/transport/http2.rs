//! HTTP/2, which gRPC needs, under the same time limits as HTTP/1.1.
//!
//! A peer can stall an answer by flow control alone, while it reads the socket and answers pings.
//! So each stream notes since when it has waited for the peer, and the connection looks at that.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderValue, header};
use hyper::body::{Frame, Incoming, SizeHint};
use hyper::server::conn::http2::Builder;
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::time::{Instant, interval};

use super::site::{Peer, Site};

/// Requests at once on one connection. The OpenTelemetry Collector sends ten.
const STREAMS: u32 = 16;
/// What a peer may send on one connection before any of it is read and charged to the budget.
const WINDOW_BYTES: u32 = 256 << 10;
const HEAD_BYTES: u32 = 64 << 10;
/// An answer is handed over in pieces of this size, so that each one shows progress.
const PIECE_BYTES: usize = 16 << 10;
const SEND_BUFFER_BYTES: usize = 64 << 10;
const CHECK_EVERY: Duration = Duration::from_millis(250);
/// How long an idle peer has to confirm GOAWAY. An idle gRPC client does not read its socket.
const PARTING: Duration = Duration::from_secs(1);

pub(super) async fn speak(
    io: impl AsyncRead + AsyncWrite + Unpin,
    site: &impl Site,
    peer: &Arc<Peer>,
    limit: Duration,
) {
    let streams = Streams::new();
    let service = service_fn(|request: Request<Incoming>| {
        let stream = streams.open();
        let response = site.clone().respond(peer.clone(), with_host(request.map(Body::new)));
        async move {
            let answer = response.await.map(|body| Paced { body, rest: Bytes::new(), stream });
            Ok::<_, Infallible>(answer)
        }
    });
    let mut http = Builder::new(TokioExecutor::new());
    http.max_concurrent_streams(STREAMS)
        .initial_connection_window_size(WINDOW_BYTES)
        .initial_stream_window_size(WINDOW_BYTES)
        .max_header_list_size(HEAD_BYTES)
        .max_send_buf_size(SEND_BUFFER_BYTES);
    let mut connection = pin!(http.serve_connection(TokioIo::new(io), service));
    let mut checks = interval(CHECK_EVERY);
    let mut parting_since: Option<Instant> = None;
    loop {
        let should_part = tokio::select! {
            ended = connection.as_mut() => {
                if let Err(error) = ended {
                    tracing::debug!(%error, "a connection failed");
                }
                return;
            }
            () = site.until_stopping(), if parting_since.is_none() => true,
            _ = checks.tick() => streams.idle_for() >= limit,
        };
        if should_part && parting_since.is_none() {
            connection.as_mut().graceful_shutdown();
            parting_since = Some(Instant::now());
        }
        let has_parted =
            parting_since.is_some_and(|since| since.elapsed().min(streams.idle_for()) >= PARTING);
        if has_parted || streams.stalled_for() >= limit {
            return;
        }
    }
}

/// HTTP/2 names the host in `:authority`, and the checks of origin and signature read `Host`.
fn with_host(mut request: Request) -> Request {
    let authority = request.uri().authority().map(|name| HeaderValue::from_str(name.as_str()));
    if let Some(Ok(host)) = authority {
        request.headers_mut().insert(header::HOST, host);
    }
    request
}

/// The requests of one connection that have not been answered in full.
#[derive(Clone)]
struct Streams(Arc<Mutex<Table>>);

struct Table {
    /// Since when each has waited for the peer to take more of its answer, if it does.
    open: BTreeMap<u64, Option<Instant>>,
    opened: u64,
    last_closed: Instant,
}

/// A row of the table, which is removed on drop.
struct Stream {
    streams: Streams,
    number: u64,
}

impl Streams {
    fn new() -> Streams {
        let table = Table { open: BTreeMap::new(), opened: 0, last_closed: Instant::now() };
        Streams(Arc::new(Mutex::new(table)))
    }

    fn open(&self) -> Stream {
        let mut table = self.lock();
        table.opened += 1;
        let number = table.opened;
        table.open.insert(number, None);
        Stream { streams: self.clone(), number }
    }

    fn idle_for(&self) -> Duration {
        let table = self.lock();
        if table.open.is_empty() { table.last_closed.elapsed() } else { Duration::ZERO }
    }

    fn stalled_for(&self) -> Duration {
        self.lock().open.values().flatten().map(Instant::elapsed).max().unwrap_or_default()
    }

    fn lock(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Stream {
    fn set_waiting(&self, since: Option<Instant>) {
        self.streams.lock().open.insert(self.number, since);
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let mut table = self.streams.lock();
        table.open.remove(&self.number);
        table.last_closed = Instant::now();
    }
}

/// An answer's body. hyper asks for the next piece only when the peer has room for the last one.
struct Paced {
    body: Body,
    /// What is left of the body's latest frame.
    rest: Bytes,
    stream: Stream,
}

impl HttpBody for Paced {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        self.stream.set_waiting(None);
        if self.rest.is_empty() {
            let Some(frame) = ready!(Pin::new(&mut self.body).poll_frame(context)?) else {
                return Poll::Ready(None);
            };
            match frame.into_data() {
                Ok(data) => self.rest = data,
                Err(trailers) => return Poll::Ready(Some(Ok(trailers))),
            }
        }
        let length = self.rest.len().min(PIECE_BYTES);
        let piece = self.rest.split_to(length);
        self.stream.set_waiting(Some(Instant::now()));
        Poll::Ready(Some(Ok(Frame::data(piece))))
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        match self.body.size_hint().exact() {
            Some(length) => SizeHint::with_exact(length + self.rest.len() as u64),
            None => SizeHint::default(),
        }
    }
}
