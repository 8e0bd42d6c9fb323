//! OTLP/HTTP: traces and logs become events; metrics are accepted and dropped.

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::Response;
use sealtrail::exchange::ReadOptions;
use sealtrail::exchange::otlp::{self, Batch, DecodeError, Encoding, Rejected, Signal};
use sealtrail::{Log, Prepared};
use serde_json::json;

use super::{Operation, intake, reply};
use crate::access::{Caller, Scope};
use crate::metrics::Counter;
use crate::problem::Problem;
use crate::state::AppState;

pub(super) fn operations() -> Vec<Operation> {
    let signals = [
        ("/v1/traces", Signal::Traces, "export_traces", "OTLP traces: each span is one event"),
        ("/v1/logs", Signal::Logs, "export_logs", "OTLP logs: each log record is one event"),
        ("/v1/metrics", Signal::Metrics, "export_metrics", "OTLP metrics: accepted and dropped"),
    ];
    let operation = |(path, signal, id, summary)| {
        let handler = move |state, caller, request| export(signal, state, caller, request);
        let bodies = [
            (Encoding::Json, json!({ "type": "object" })),
            (Encoding::Protobuf, json!({ "type": "string", "format": "binary" })),
        ];
        let start = Operation::post(path, Scope::Write, handler).named(id, summary);
        bodies.into_iter().fold(start, |operation, (encoding, schema)| {
            let media_type = encoding.content_type();
            let operation = operation.takes(media_type, schema.clone());
            operation
                .answers("200", media_type, schema.clone())
                .answers("default", media_type, schema)
        })
    };
    signals.map(operation).into()
}

async fn export(
    signal: Signal,
    State(state): State<AppState>,
    caller: Caller,
    request: Request,
) -> Result<Response, Problem> {
    let encoding = encoding_of(request.headers()).ok_or_else(|| {
        let detail = "Content-Type must be application/x-protobuf or application/json";
        Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail)
    })?;
    let read = move |log: &Log, caller: &Caller, body: &[u8]| {
        prepare_all(log, caller, decode(log, signal, encoding, body)?)
    };
    let ((events, rejected), memory) = intake::read_with(&state, caller, request, read).await?;
    state.committer.commit(events, Some(memory)).await?;
    state.metrics.add(Counter::Rejected, rejected.count() as usize);
    Ok(reply(encoding.content_type(), otlp::response(signal, encoding, &rejected)))
}

fn decode(log: &Log, signal: Signal, encoding: Encoding, body: &[u8]) -> Result<Batch, Problem> {
    let options = ReadOptions::from(&log.config().limits);
    otlp::decode(signal, encoding, body, &options).map_err(|error| match error {
        DecodeError::TooLarge => Problem::too_large(error.to_string()),
        _ => Problem::bad_request(error.to_string()),
    })
}

/// An exporter never sends a refused batch again, so the good events are kept.
fn prepare_all(
    log: &Log,
    caller: &Caller,
    mut batch: Batch,
) -> Result<(Vec<Prepared>, Rejected), Problem> {
    let mut prepared = Vec::with_capacity(batch.events.len());
    for event in batch.events {
        match intake::prepare(log, caller, event) {
            Ok(event) => prepared.push(event),
            Err(sealtrail::Error::Rejected(why)) => batch.rejected.add(why),
            Err(error) => return Err(error.into()),
        }
    }
    Ok((prepared, batch.rejected))
}

fn encoding_of(headers: &HeaderMap) -> Option<Encoding> {
    Encoding::from_content_type(headers.get(header::CONTENT_TYPE)?.to_str().ok()?)
}

/// For a request to an OTLP route, the encoding in which a failure must be answered.
pub(crate) fn encoding_of_replies(request: &Request) -> Option<Encoding> {
    let is_otlp = request.uri().path().starts_with("/v1/");
    is_otlp.then(|| encoding_of(request.headers()).unwrap_or(Encoding::Json))
}

/// Puts a `google.rpc.Status`, which exporters expect, in the place of problem details.
pub(crate) fn reword(response: &mut Response, problem: &Problem, encoding: Encoding) {
    let status = otlp::status(encoding, problem.status().as_u16(), problem.detail());
    *response.body_mut() = Body::from(status);
    let headers = response.headers_mut();
    headers.remove(header::CONTENT_LENGTH);
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(encoding.content_type()));
}
