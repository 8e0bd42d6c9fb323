//! Reading a request's body within limits of size, time and the memory of all bodies together.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::http::{HeaderMap, StatusCode, header};
use flate2::bufread::MultiGzDecoder;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout_at};

use crate::problem::{Problem, Reason};

/// Bodies up to this size may use the part of the budget that larger ones must leave free.
const SMALL_BYTES: usize = 256 << 10;
const KEPT_FOR_SMALL: usize = 8 << 20;
/// A sender earns one more second with each of these that arrives.
const SLOWEST_BYTES_A_SECOND: f64 = 16_384.0;

/// The bytes that all bodies may hold, from their arrival until their events are durable.
#[derive(Clone)]
pub(crate) struct Budget {
    used: Arc<AtomicUsize>,
    /// The largest body, after decompression.
    largest: usize,
}

/// A share of the [`Budget`], given back on drop.
pub(crate) struct Reservation {
    budget: Budget,
    bytes: usize,
}

/// A whole body.
pub(crate) struct Payload {
    pub(crate) bytes: Vec<u8>,
    pub(crate) memory: Reservation,
}

impl Budget {
    pub(crate) fn new(largest: usize) -> Budget {
        Budget { used: Arc::default(), largest }
    }

    pub(crate) fn largest(&self) -> usize {
        self.largest
    }

    pub(crate) fn used(&self) -> usize {
        self.used.load(Ordering::Relaxed)
    }

    /// Reads at most `limit` bytes. Only what has arrived is charged, never what is announced.
    pub(crate) async fn read(
        &self,
        mut body: Body,
        limit: usize,
        patience: Duration,
    ) -> Result<Payload, Problem> {
        if body.size_hint().lower() > limit as u64 {
            return Err(over(limit));
        }
        let memory = Reservation { budget: self.clone(), bytes: 0 };
        let mut payload = Payload { bytes: Vec::new(), memory };
        let mut deadline = Instant::now() + patience;
        while !body.is_end_stream() {
            let slow = |_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly");
            let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(slow)? else {
                break;
            };
            let frame = frame.map_err(|_| {
                Problem::bad_request("the body was cut short").because(Reason::CutShort)
            })?;
            let Some(data) = frame.data_ref() else { continue };
            let length = payload.bytes.len() + data.len();
            if length > limit {
                return Err(over(limit));
            }
            payload.memory.grow_to(length)?;
            payload.bytes.extend_from_slice(data);
            let earned = Duration::from_secs_f64(data.len() as f64 / SLOWEST_BYTES_A_SECOND);
            deadline = (deadline + earned).min(Instant::now() + patience);
        }
        Ok(payload)
    }
}

impl Reservation {
    fn grow_to(&mut self, bytes: usize) -> Result<(), Problem> {
        let more = bytes.saturating_sub(self.bytes);
        let ceiling =
            self.budget.largest + KEPT_FOR_SMALL * if bytes > SMALL_BYTES { 1 } else { 2 };
        let fits = |used: usize| Some(used + more).filter(|used| *used <= ceiling);
        self.budget.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, fits).map_err(
            |_| Problem::busy("too much is waiting to be written; send this again shortly"),
        )?;
        self.bytes += more;
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.budget.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

impl Payload {
    /// Undoes gzip. The size is found first, in a pass that keeps nothing, so a bomb costs no memory.
    pub(crate) fn inflate(mut self, limit: usize) -> Result<Payload, Problem> {
        let broken = |_| Problem::bad_request("the body is not gzip, as its Content-Encoding says");
        let decoder = || MultiGzDecoder::new(self.bytes.as_slice()).take(limit as u64 + 1);
        let length = io::copy(&mut decoder(), &mut io::sink()).map_err(broken)? as usize;
        if length > limit {
            return Err(over(limit));
        }
        self.memory.grow_to(length)?;
        let mut bytes = Vec::with_capacity(length);
        decoder().read_to_end(&mut bytes).map_err(broken)?;
        Ok(Payload { bytes, memory: self.memory })
    }
}

pub(crate) fn is_gzip(headers: &HeaderMap) -> Result<bool, Problem> {
    let Some(encoding) = headers.get(header::CONTENT_ENCODING) else { return Ok(false) };
    match encoding.as_bytes().to_ascii_lowercase().as_slice() {
        b"gzip" | b"x-gzip" => Ok(true),
        b"identity" | b"" => Ok(false),
        _ => Err(Problem::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "the only Content-Encoding that is understood is gzip",
        )
        .because(Reason::Compression)),
    }
}

fn over(limit: usize) -> Problem {
    Problem::too_large(format!("a body may have {limit} bytes, after decompression; send less"))
}
