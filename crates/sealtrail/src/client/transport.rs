//! One batch of events over HTTP, tried again for as long as that is safe and allowed.

use std::thread;
use std::time::{Duration, Instant};

use sealtrail_event::text;
use serde::Deserialize;
use ureq::http::Uri;

use super::RemoteError;
use super::credentials::Credentials;
use crate::Receipt;

const EVENTS_PATH: &str = "/api/v1/events";
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_REPLY: u64 = 64 << 20;

#[derive(Deserialize)]
struct Acknowledged {
    seq: Option<u64>,
    id: String,
    #[serde(default)]
    duplicate: bool,
}

#[derive(Deserialize)]
struct Reply {
    receipts: Vec<Acknowledged>,
}

/// RFC 9457.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Problem {
    detail: String,
    errors: Vec<Problem>,
}

/// A failed attempt, and the least pause before another if one is worth making.
type Failure = (RemoteError, Option<Duration>);

pub(super) struct Transport {
    agent: ureq::Agent,
    pub(super) endpoint: String,
}

impl Transport {
    pub(super) fn new(url: &str) -> Result<Transport, RemoteError> {
        let base = url.trim().trim_end_matches('/').trim_end_matches(EVENTS_PATH);
        let endpoint = format!("{base}{EVENTS_PATH}");
        let is_plain = |uri: &Uri| {
            matches!(uri.scheme_str(), Some("http" | "https"))
                && !endpoint.contains(['@', '?', '#'])
        };
        if !endpoint.parse().is_ok_and(|uri| is_plain(&uri)) {
            return Err(RemoteError::Address);
        }
        Ok(Transport { agent: crate::http::agent(&endpoint, None), endpoint })
    }

    /// Every event in `body` has an id, so the server stores a repeated one once.
    pub(super) fn send(
        &self,
        body: &[u8],
        credentials: &Credentials,
        timeout: Duration,
    ) -> Result<Vec<Receipt>, RemoteError> {
        let (start, mut pause) = (Instant::now(), FIRST_PAUSE);
        // Where nothing listens, waiting out the whole limit would stall an agent at every step.
        let mut refusals = 0;
        loop {
            let (error, least_pause) =
                match self.attempt(body, credentials, timeout.saturating_sub(start.elapsed())) {
                    Ok(receipts) => return Ok(receipts),
                    Err((error, None)) => return Err(error),
                    Err((error, Some(least_pause))) => (error, least_pause),
                };
            refusals += u64::from(matches!(error, RemoteError::Unreachable { .. }));
            let wait = least_pause.max(pause.mul_f64(0.5 + fastrand::f64() / 2.0));
            if start.elapsed().saturating_add(wait) >= timeout
                || refusals > 1 + timeout.as_secs() / 8
            {
                return Err(error);
            }
            thread::sleep(wait);
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    fn attempt(
        &self,
        body: &[u8],
        credentials: &Credentials,
        timeout: Duration,
    ) -> Result<Vec<Receipt>, Failure> {
        let unreachable = |cause: ureq::Error| {
            let (url, cause) = (self.endpoint.clone(), cause.to_string());
            (RemoteError::Unreachable { url, cause }, Some(Duration::ZERO))
        };
        let mut request = self.agent.post(&self.endpoint).content_type("application/x-ndjson");
        for (name, value) in credentials.headers(&self.endpoint, body) {
            request = request.header(name, value);
        }
        let request = request.config().timeout_global(Some(timeout)).build();
        let mut response = request.send(body).map_err(unreachable)?;
        let reply = response.body_mut().with_config().limit(LONGEST_REPLY).read_to_vec();
        let (status, reply) = (response.status().as_u16(), reply.map_err(unreachable)?);
        if status == 200 {
            let reply: Reply =
                serde_json::from_slice(&reply).map_err(|_| (RemoteError::NoReceipts, None))?;
            let receipt = |Acknowledged { seq, id, duplicate }| Receipt::new(seq, id, duplicate);
            return Ok(reply.receipts.into_iter().map(receipt).collect());
        }

        let problem: Problem = serde_json::from_slice(&reply).unwrap_or_default();
        let detail = problem.errors.first().unwrap_or(&problem).detail.as_str();
        let detail = match detail {
            "" => response.status().canonical_reason().unwrap_or("no reason given").to_owned(),
            detail => text::one_line(detail).chars().take(500).collect(),
        };
        let retry_after = response.headers().get("retry-after");
        let seconds = retry_after.and_then(|value| value.to_str().ok()?.parse().ok());
        Err(match status {
            401 | 403 => (RemoteError::Denied(detail), None),
            413 | 422 => (RemoteError::Rejected(detail), None),
            429 | 502..=504 => (
                RemoteError::Status { status, detail },
                Some(Duration::from_secs(seconds.unwrap_or(0))),
            ),
            _ => (RemoteError::Status { status, detail }, None),
        })
    }
}
