//! OpenTelemetry's protocol: requests become events, and answers are encoded.
//!
//! ```
//! use sealtrail_formats::ReadOptions;
//! use sealtrail_formats::otlp::{self, Encoding, Signal};
//!
//! let body = br#"{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"severityNumber":17}]}]}]}"#;
//! let batch = otlp::decode(Signal::Logs, Encoding::Json, body, &ReadOptions::default())?;
//! assert_eq!(batch.events[0].kind, "error.raised");
//! assert_eq!(otlp::response(Signal::Logs, Encoding::Json, &batch.rejected), b"{}");
//! # Ok::<(), otlp::DecodeError>(())
//! ```

mod agents;
mod attributes;
mod dialect;
mod flatten;
mod frameworks;
mod mapping;
mod names;
mod node;
mod reply;
mod request;
pub(crate) mod schema;

use std::fmt::Display;

use sealtrail_event::json::Kind;
use sealtrail_event::text::BYTE_ORDER_MARK;
use sealtrail_event::{Event, Json};

use crate::options::ReadOptions;
pub(crate) use agents::may_be_an_agents;
pub(crate) use dialect::{Flattened, Requests, read_protobuf};
pub(crate) use mapping::reread;
#[doc(hidden)]
pub use mapping::shared_fields;
use node::{Fault, Node};
pub use reply::{RpcStatus, response, status, status_message};

pub(crate) const NAME: &str = "otlp";

/// What a request carries; its route tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// Spans.
    Traces,
    /// Log records.
    Logs,
    /// Metrics, which give no events.
    Metrics,
}

impl Signal {
    fn layout(self) -> Option<&'static schema::Layout> {
        match self {
            Signal::Traces => Some(&schema::TRACES),
            Signal::Logs => Some(&schema::LOGS),
            Signal::Metrics => None,
        }
    }
}

/// How a request and its answer are encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// `application/x-protobuf`.
    Protobuf,
    /// `application/json`.
    Json,
}

impl Encoding {
    /// The encoding that a `Content-Type` header names, whatever its parameters.
    pub fn from_content_type(header: &str) -> Option<Encoding> {
        match &*header.split(';').next()?.trim().to_ascii_lowercase() {
            "application/x-protobuf" | "application/protobuf" => Some(Encoding::Protobuf),
            "application/json" => Some(Encoding::Json),
            _ => None,
        }
    }

    /// The `Content-Type` of an answer.
    pub fn content_type(self) -> &'static str {
        match self {
            Encoding::Protobuf => "application/x-protobuf",
            Encoding::Json => "application/json",
        }
    }
}

/// What one request held.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Batch {
    /// One event for each span or log record. A retry gives the same ids.
    pub events: Vec<Event>,
    /// The records that gave no event.
    pub rejected: Rejected,
}

/// The records of a request that were not stored.
#[derive(Clone, Debug, Default)]
pub struct Rejected {
    count: u64,
    first_cause: Option<String>,
}

impl Rejected {
    /// Counts one more.
    pub fn add(&mut self, cause: impl Display) {
        self.count += 1;
        self.first_cause.get_or_insert_with(|| cause.to_string());
    }

    /// How many there are.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Why the first one was rejected.
    pub fn cause(&self) -> Option<&str> {
        self.first_cause.as_deref()
    }
}

/// Why a request is refused whole. It never quotes the request.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The body is not a request in that encoding.
    #[error("not an OTLP request: {0}")]
    Malformed(String),
    /// The events would take too much memory.
    #[error(
        "the events of this OTLP request would take over {} MiB; send smaller batches",
        request::MAX_EVENT_BYTES >> 20
    )]
    TooLarge,
}

impl From<Fault> for DecodeError {
    fn from(fault: Fault) -> DecodeError {
        DecodeError::Malformed(fault.to_owned())
    }
}

/// Reads the body of an export request, which must be decompressed already.
pub fn decode(
    signal: Signal,
    encoding: Encoding,
    body: &[u8],
    options: &ReadOptions,
) -> Result<Batch, DecodeError> {
    let mut batch = Batch::default();
    let Some(layout) = signal.layout().filter(|_| !body.is_empty()) else { return Ok(batch) };
    let json;
    let request = match encoding {
        Encoding::Protobuf => Node::Bytes(body),
        Encoding::Json => {
            let (text, _) = crate::input::decode(body);
            json = Json::parse_with(text.trim_start_matches(BYTE_ORDER_MARK), options.parsing())
                .map_err(|error| DecodeError::Malformed(error.to_string()))?;
            let is_misrouted =
                dialect::signals_of(json.root()).next().is_some_and(|sent| sent != signal);
            if json.root().kind() != Kind::Object || is_misrouted {
                let expected = format!("expected an object with \"{}\"", layout.resources.name);
                return Err(DecodeError::Malformed(expected));
            }
            if dialect::signals_of(json.root()).any(|sent| sent != signal) {
                batch
                    .rejected
                    .add("the request also holds another signal; send each to its own route");
            }
            Node::Json(json.root())
        }
    };
    request::read(request, layout, options, |record| match record {
        Ok(event) => batch.events.push(event),
        Err(cause) => batch.rejected.add(cause),
    })?;
    Ok(batch)
}
