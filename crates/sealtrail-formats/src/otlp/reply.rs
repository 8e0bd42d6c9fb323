//! The bodies that answer a request, in the request's own encoding.

use prost::encoding::{bytes, string, uint64};
use sealtrail_event::Json;

use super::node::Node;
use super::schema::{Field, Shape};
use super::{Encoding, Rejected, Signal};

const UNIMPLEMENTED: u64 = 12;
const UNAVAILABLE: u64 = 14;
const RETRY_INFO: &str = "type.googleapis.com/google.rpc.RetryInfo";

const PARTIAL_SUCCESS: Field = Field { number: 1, name: "partialSuccess", shape: Shape::Special };
const REJECTED: Field = Field { number: 1, name: "rejected", shape: Shape::Count };
/// Of a partial success, and of a status.
const MESSAGE: Field = Field { number: 2, name: "message", shape: Shape::Text };

/// The body of a 200 answer. It reports a partial success if any record was rejected.
pub fn response(signal: Signal, encoding: Encoding, rejected: &Rejected) -> Vec<u8> {
    let mut body = Vec::new();
    match (encoding, &rejected.first_cause) {
        (Encoding::Protobuf, None) => {}
        (Encoding::Protobuf, Some(cause)) => {
            let mut partial = Vec::new();
            uint64::encode(1, &rejected.count, &mut partial);
            string::encode(2, cause, &mut partial);
            bytes::encode(1, &partial, &mut body);
        }
        (Encoding::Json, None) => body.extend(b"{}"),
        (Encoding::Json, Some(cause)) => {
            let key = match signal {
                Signal::Traces => "rejectedSpans",
                Signal::Logs => "rejectedLogRecords",
                Signal::Metrics => "rejectedDataPoints",
            };
            let json = Json::build(|out| {
                out.object(|out| {
                    out.key("partialSuccess").object(|out| {
                        out.key(key).string(&rejected.count.to_string());
                        out.key("errorMessage").string(cause);
                    });
                });
            });
            body = json.into_text().into_bytes();
        }
    }
    body
}

/// The body of a failure with this HTTP status: a `google.rpc.Status`.
pub fn status(encoding: Encoding, http_status: u16, message: &str) -> Vec<u8> {
    let code = code_of(http_status);
    match encoding {
        Encoding::Protobuf => RpcStatus { code, message, retry_seconds: None }.to_protobuf(),
        Encoding::Json => {
            let json = Json::build(|out| {
                out.object(|out| {
                    out.key("code").integer(code);
                    out.key("message").string(message);
                });
            });
            json.into_text().into_bytes()
        }
    }
}

impl Rejected {
    /// What a 200 answer in protobuf reports. One that cannot be read reports nothing.
    pub fn from_response(body: &[u8]) -> Rejected {
        let Ok(Some(partial)) = Node::Bytes(body).get(PARTIAL_SUCCESS) else {
            return Rejected::default();
        };
        let count = partial.get(REJECTED).ok().flatten().and_then(|count| count.unsigned().ok());
        Rejected { count: count.unwrap_or_default(), first_cause: message_of(partial) }
    }
}

/// The message of a `google.rpc.Status` in protobuf.
pub fn status_message(body: &[u8]) -> Option<String> {
    message_of(Node::Bytes(body))
}

fn message_of(node: Node<'_>) -> Option<String> {
    Some(node.get(MESSAGE).ok()??.text().ok()?.into_owned())
}

fn code_of(http_status: u16) -> u64 {
    match http_status {
        401 => 16, // UNAUTHENTICATED
        403 => 7,  // PERMISSION_DENIED
        404 | 405 => UNIMPLEMENTED,
        408 | 504 => 4, // DEADLINE_EXCEEDED
        413 | 429 => 8, // RESOURCE_EXHAUSTED
        400..500 => 3,  // INVALID_ARGUMENT
        _ => UNAVAILABLE,
    }
}

/// The failure of a gRPC call: a `google.rpc.Status`.
#[derive(Clone, Copy, Debug)]
pub struct RpcStatus<'a> {
    code: u64,
    message: &'a str,
    retry_seconds: Option<u64>,
}

impl<'a> RpcStatus<'a> {
    /// What stands for this HTTP status, and for its `Retry-After`.
    pub fn new(http_status: u16, message: &'a str, retry_seconds: Option<u64>) -> RpcStatus<'a> {
        let code = match http_status {
            // As gRPC answers an unknown compression.
            415 => UNIMPLEMENTED,
            // As OTLP throttles: not every exporter retries RESOURCE_EXHAUSTED.
            429 => UNAVAILABLE,
            _ => code_of(http_status),
        };
        RpcStatus { code, message, retry_seconds }
    }

    /// The value of `grpc-status`.
    pub fn code(&self) -> u64 {
        self.code
    }

    /// A `google.rpc.RetryInfo`, if the call may be repeated after a delay.
    pub fn retry_info(&self) -> Option<Vec<u8>> {
        let mut delay = Vec::new();
        uint64::encode(1, &self.retry_seconds?, &mut delay);
        let mut info = Vec::new();
        bytes::encode(1, &delay, &mut info);
        Some(info)
    }

    /// The whole status, with the [`retry_info`](Self::retry_info) among its details.
    pub fn to_protobuf(&self) -> Vec<u8> {
        let mut status = Vec::new();
        uint64::encode(1, &self.code, &mut status);
        string::encode(2, &self.message.to_owned(), &mut status);
        if let Some(info) = self.retry_info() {
            let mut any = Vec::new();
            string::encode(1, &RETRY_INFO.to_owned(), &mut any);
            bytes::encode(2, &info, &mut any);
            bytes::encode(3, &any, &mut status);
        }
        status
    }
}
