//! The bodies that answer a request, in the request's own encoding.

use prost::encoding::{bytes, string, uint64};
use sealtrail_event::Json;

use super::{Encoding, Rejected, Signal};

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
    let code: u64 = match http_status {
        401 => 16,       // UNAUTHENTICATED
        403 => 7,        // PERMISSION_DENIED
        404 | 405 => 12, // UNIMPLEMENTED
        408 | 504 => 4,  // DEADLINE_EXCEEDED
        413 | 429 => 8,  // RESOURCE_EXHAUSTED
        400..500 => 3,   // INVALID_ARGUMENT
        _ => 14,         // UNAVAILABLE
    };
    match encoding {
        Encoding::Protobuf => {
            let mut body = Vec::new();
            uint64::encode(1, &code, &mut body);
            string::encode(2, &message.to_owned(), &mut body);
            body
        }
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
