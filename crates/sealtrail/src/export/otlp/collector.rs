//! An OTLP/HTTP receiver, and one request to it, tried again until a deadline.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fmt, thread};

use percent_encoding::percent_decode_str;
use sealtrail_event::text;
use sealtrail_formats::otlp::{Encoding, Rejected, Signal, status_message};
use ureq::http::{HeaderMap, HeaderName, HeaderValue, Uri};

use crate::{Error, Result};

const TRACES_PATH: &str = "/v1/traces";
const LOGS_PATH: &str = "/v1/logs";
const FIRST_PAUSE: Duration = Duration::from_millis(200);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_REPLY: u64 = 1 << 20;
/// How much of a collector's own words is shown.
const MESSAGE_CHARS: usize = 300;

/// Where [`Export::send`](crate::export::Export::send) sends: any receiver of OTLP over HTTP.
#[derive(Clone)]
#[must_use]
pub struct Collector {
    agent: ureq::Agent,
    base: String,
    headers: HeaderMap,
    timeout: Duration,
    pub(super) batch_size: usize,
}

/// Why a collector did not take a request.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("cannot reach {url}: {cause}; it must be OTLP over HTTP, which is mostly on port 4318")]
    Unreachable { url: String, cause: ureq::Error },
    #[error("{url} answered {status}: {message}")]
    Status { url: String, status: u16, message: String, retry_after: Duration },
    #[error("{url} answered with a web page; is it a collector?")]
    WebPage { url: String },
}

impl Collector {
    /// `url` is the collector's address, with or without `/v1/traces`.
    pub fn new(url: &str) -> Result<Collector> {
        let base = url.trim().trim_end_matches('/').trim_end_matches(TRACES_PATH).to_owned();
        let is_web = |uri: Uri| matches!(uri.scheme_str(), Some("http" | "https"));
        if !base.parse().is_ok_and(is_web) || base.contains(['@', '?', '#']) {
            // It is not quoted, since it may hold a password.
            let why = "a collector's address looks like http://host:4318, with no user or query";
            return Err(Error::Invalid(why.to_owned()));
        }
        Ok(Collector {
            agent: crate::http::agent(&base, None),
            base,
            headers: HeaderMap::new(),
            timeout: Duration::from_secs(30),
            batch_size: 512,
        })
    }

    /// Adds a header to each request.
    pub fn header(mut self, name: &str, value: &str) -> Result<Collector> {
        let name = HeaderName::try_from(name.trim()).map_err(|_| bad_header())?;
        let mut value = HeaderValue::try_from(value.trim()).map_err(|_| bad_header())?;
        value.set_sensitive(true);
        self.headers.insert(name, value);
        Ok(self)
    }

    /// Adds headers as `OTEL_EXPORTER_OTLP_HEADERS` lists them: `a=1,b=percent%20encoded`.
    pub fn headers(self, list: &str) -> Result<Collector> {
        let mut pairs = list.split(',').filter(|pair| !pair.trim().is_empty());
        pairs.try_fold(self, |collector, pair| {
            let (name, value) = pair.split_once('=').ok_or_else(bad_header)?;
            collector.header(name, &percent_decode_str(value).decode_utf8_lossy())
        })
    }

    /// How long one request may take, with all its retries. By default 30 seconds.
    pub fn timeout(self, timeout: Duration) -> Collector {
        Collector { timeout, ..self }
    }

    /// The most spans or log records in one request. By default 512.
    pub fn batch_size(self, batch_size: usize) -> Collector {
        Collector { batch_size, ..self }
    }

    /// Gives what the collector rejected of a request that it took.
    pub(super) fn post(&self, signal: Signal, body: &[u8]) -> Result<Rejected, Failure> {
        let path = if signal == Signal::Traces { TRACES_PATH } else { LOGS_PATH };
        let url = format!("{}{path}", self.base);
        let start = Instant::now();
        let mut pause = FIRST_PAUSE;
        loop {
            let failure =
                match self.attempt(&url, body, self.timeout.saturating_sub(start.elapsed())) {
                    Err(failure) => failure,
                    taken => return taken,
                };
            let Some(least) = failure.least_pause() else { return Err(failure) };
            let wait = least.max(pause.mul_f64(0.5 + fastrand::f64() / 2.0));
            if start.elapsed().saturating_add(wait) >= self.timeout {
                return Err(failure);
            }
            thread::sleep(wait);
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    fn attempt(&self, url: &str, body: &[u8], timeout: Duration) -> Result<Rejected, Failure> {
        let unreachable = |cause| Failure::Unreachable { url: url.to_owned(), cause };
        let mut request = self.agent.post(url).content_type(Encoding::Protobuf.content_type());
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        let request = request.config().timeout_global(Some(timeout)).build();
        let (head, mut reply) = request.send(body).map_err(unreachable)?.into_parts();
        let media_type = reply.mime_type().unwrap_or_default().to_owned();
        let reply = reply.with_config().limit(LONGEST_REPLY).read_to_vec().map_err(unreachable)?;
        let is_page = media_type == "text/html";
        if head.status.is_success() {
            let page = Failure::WebPage { url: url.to_owned() };
            return if is_page { Err(page) } else { Ok(Rejected::from_response(&reply)) };
        }
        let words = match Encoding::from_content_type(&media_type) {
            Some(Encoding::Protobuf) => status_message(&reply).unwrap_or_default(),
            _ if is_page => String::new(),
            _ => String::from_utf8_lossy(&reply).into_owned(),
        };
        let message = match words.trim() {
            "" => head.status.canonical_reason().unwrap_or("no reason given").to_owned(),
            words => excerpt(words),
        };
        let seconds = head.headers.get("retry-after").and_then(|it| it.to_str().ok()?.parse().ok());
        let retry_after = Duration::from_secs(seconds.unwrap_or(0));
        Err(Failure::Status {
            url: url.to_owned(),
            status: head.status.as_u16(),
            message,
            retry_after,
        })
    }
}

impl fmt::Debug for Collector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collector").field("url", &self.base).finish_non_exhaustive()
    }
}

impl Failure {
    /// None if OTLP forbids another attempt.
    fn least_pause(&self) -> Option<Duration> {
        match self {
            Failure::Unreachable { .. } => Some(Duration::ZERO),
            Failure::Status { status: 429 | 502..=504, retry_after, .. } => Some(*retry_after),
            _ => None,
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Error::Server { is_retryable: failure.least_pause().is_some(), cause: Arc::new(failure) }
    }
}

pub(super) fn excerpt(words: &str) -> String {
    text::one_line(words).chars().take(MESSAGE_CHARS).collect()
}

/// It quotes nothing, since a header mostly holds a key.
fn bad_header() -> Error {
    Error::Invalid("a header looks like NAME=VALUE, on one line".to_owned())
}
