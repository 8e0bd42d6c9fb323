//! What the owner of a refused sender should change. None of it quotes a request.

use super::sending::{Protocol, Sending};
use crate::problem::{Problem, Reason};
use crate::transport::site::Mismatch;

/// What is wrong, and what to change where the problem's own detail does not say it.
pub(super) fn on_request(sending: &Sending, problem: &Problem, reason: Reason) -> String {
    let detail = problem.detail();
    if sending.protocol == Protocol::Events {
        return detail.to_owned();
    }
    let change = match reason {
        Reason::Denied("no_credentials") => {
            return "it sent no key. Set OTEL_EXPORTER_OTLP_HEADERS=Authorization=Bearer%20KEY; \
                    `sealtrail client add NAME` makes a key, and `serve --no-auth` needs none"
                .to_owned();
        }
        Reason::Denied("unknown_key" | "revoked" | "expired" | "missing_scope") => {
            "`sealtrail client add NAME` makes a key for OTEL_EXPORTER_OTLP_HEADERS"
        }
        Reason::Denied("unsigned") => "Exporters cannot sign: turn require_hmac off in [server]",
        Reason::Denied("rate_limited") => {
            "It may try again. Raise OTEL_BSP_SCHEDULE_DELAY, or the client's --rate-limit"
        }
        Reason::Denied("foreign_host") => "Send to localhost, or serve without --no-auth",
        Reason::WrongPath => return on_path(sending).to_owned(),
        Reason::TooLarge => {
            "Lower OTEL_BSP_MAX_EXPORT_BATCH_SIZE (OTEL_BLRP_ for logs), or raise request_bytes \
             in [limits]"
        }
        Reason::Compression => "Set OTEL_EXPORTER_OTLP_COMPRESSION to gzip or none",
        Reason::MediaType | Reason::Malformed => {
            "Send OTLP, with OTEL_EXPORTER_OTLP_PROTOCOL set to http/protobuf, http/json or grpc"
        }
        Reason::TooSlow => "It may try again. Send smaller batches, or raise timeout in [server]",
        Reason::CutShort => "Raise OTEL_EXPORTER_OTLP_TIMEOUT, and flush before the program ends",
        Reason::Denied(_) | Reason::Busy => return detail.to_owned(),
    };
    format!("{detail}. {change}")
}

fn on_path(sending: &Sending) -> &'static str {
    match sending.protocol {
        Protocol::Grpc => "only OTLP's services for traces, logs and metrics are served",
        _ => {
            "the path is not /v1/traces, /v1/logs or /v1/metrics. OTEL_EXPORTER_OTLP_ENDPOINT takes \
             the server's address without a path; OTEL_EXPORTER_OTLP_TRACES_ENDPOINT, or an \
             endpoint given in code, takes it with /v1/traces"
        }
    }
}

pub(super) fn on_connection(mismatch: Mismatch) -> &'static str {
    match mismatch {
        Mismatch::TlsToPlainPort => {
            "it speaks TLS, and this server does not. Start its endpoint with http:// (for gRPC, \
             OTEL_EXPORTER_OTLP_INSECURE=true also does), or serve with --tls-cert"
        }
        Mismatch::PlainToTlsPort => {
            "this server speaks TLS, and it does not. Start its endpoint with https://"
        }
        Mismatch::FailedHandshake => {
            "the TLS handshake failed. It must trust the certificate \
             (OTEL_EXPORTER_OTLP_CERTIFICATE=FILE), and use a name that is in it"
        }
    }
}
