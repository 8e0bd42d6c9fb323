//! What a request's head shows of an attempt to have something recorded.

use axum::extract::Request;
use axum::http::{Method, header};
use sealtrail::exchange::otlp::{Encoding, Signal};

use crate::api::{self, grpc, otlp};

/// How much of a `User-Agent` is shown.
const PROGRAM_BYTES: usize = 60;

/// A request from a sender of events.
pub(crate) struct Sending {
    pub(crate) protocol: Protocol,
    /// What it carries, if its path tells.
    pub(super) signal: Option<Signal>,
    /// It looks like OTLP, but its path is no route of OTLP.
    pub(super) is_astray: bool,
    /// The exporter's name and version.
    pub(super) program: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Protocol {
    /// `POST /api/v1/events`.
    Events,
    OtlpHttp(Encoding),
    Grpc,
}

impl Sending {
    /// None for a request that sends no events, such as a query.
    pub(crate) fn of(request: &Request) -> Option<Sending> {
        let path = request.uri().path();
        let route = otlp::ROUTES.iter().find(|route| path == route.http || path == route.grpc);
        // A browser asks with OPTIONS first, and then sends nothing.
        let is_preflight = request.method() == Method::OPTIONS && route.is_some();
        if request.method() != Method::POST && !is_preflight {
            return None;
        }
        let meant = route.or_else(|| otlp::ROUTES.iter().find(|route| path.contains(route.http)));
        let encoding = otlp::encoding_of(request.headers());
        let program = exporter_of(request);
        let is_otlp = meant.is_some()
            || path.starts_with("/v1/")
            || program.is_some()
            || encoding == Some(Encoding::Protobuf);
        let protocol = if grpc::is_call(request) {
            Protocol::Grpc
        } else if is_otlp {
            Protocol::OtlpHttp(encoding.unwrap_or(Encoding::Json))
        } else if path == api::EVENTS_PATH {
            Protocol::Events
        } else {
            return None;
        };
        let is_astray = protocol != Protocol::Events && route.is_none();
        Some(Sending { protocol, signal: meant.map(|route| route.signal), is_astray, program })
    }

    pub(super) fn cargo(&self) -> &'static str {
        match (self.signal, self.protocol) {
            (Some(Signal::Traces), _) => "traces",
            (Some(Signal::Logs), _) => "logs",
            (Some(_), _) => "metrics",
            (None, Protocol::Events) => "events",
            (None, Protocol::OtlpHttp(_)) => "telemetry",
            (None, Protocol::Grpc) => "a gRPC call",
        }
    }

    /// Whether it holds spans or log records. Their exporter tells nobody when it drops them, while
    /// a client of the API gets the error in its hands.
    pub(super) fn holds_telemetry(&self) -> bool {
        match self.signal {
            Some(signal) => signal != Signal::Metrics,
            None => matches!(self.protocol, Protocol::OtlpHttp(_)),
        }
    }
}

/// The word by which an OTLP exporter names itself, such as `OTel-OTLP-Exporter-Python/1.46.1`.
fn exporter_of(request: &Request) -> Option<String> {
    let agent = request.headers().get(header::USER_AGENT)?.to_str().ok()?;
    let mut words = agent.split(|it: char| !it.is_ascii_alphanumeric() && !"-./".contains(it));
    let is_exporter = |word: &&str| {
        word.len() <= PROGRAM_BYTES && word.to_ascii_lowercase().starts_with("otel-otlp-exporter")
    };
    words.find(is_exporter).map(str::to_owned)
}
