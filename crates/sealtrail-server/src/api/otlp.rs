//! OTLP over HTTP and gRPC: traces and logs become events; metrics are accepted and dropped.

use axum::Router;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use sealtrail::exchange::ReadOptions;
use sealtrail::exchange::otlp::{self, Batch, DecodeError, Encoding, Rejected, Signal};
use sealtrail::{Log, Prepared};
use serde_json::json;

use super::{Operation, grpc, intake, reply};
use crate::access::{Caller, Scope};
use crate::metrics::Counter;
use crate::problem::Problem;
use crate::state::AppState;
use crate::transport::body::Payload;

/// Where one signal is sent.
pub(crate) struct Route {
    pub(crate) signal: Signal,
    pub(crate) http: &'static str,
    pub(crate) grpc: &'static str,
    operation_id: &'static str,
    summary: &'static str,
}

pub(crate) static ROUTES: [Route; 3] = [
    Route {
        signal: Signal::Traces,
        http: "/v1/traces",
        grpc: "/opentelemetry.proto.collector.trace.v1.TraceService/Export",
        operation_id: "export_traces",
        summary: "OTLP traces: each span is one event",
    },
    Route {
        signal: Signal::Logs,
        http: "/v1/logs",
        grpc: "/opentelemetry.proto.collector.logs.v1.LogsService/Export",
        operation_id: "export_logs",
        summary: "OTLP logs: each log record is one event",
    },
    Route {
        signal: Signal::Metrics,
        http: "/v1/metrics",
        grpc: "/opentelemetry.proto.collector.metrics.v1.MetricsService/Export",
        operation_id: "export_metrics",
        summary: "OTLP metrics: accepted and dropped",
    },
];

pub(super) fn operations() -> Vec<Operation> {
    let operation = |route: &Route| {
        let signal = route.signal;
        let handler = move |state, caller, request| over_http(signal, state, caller, request);
        let bodies = [
            (Encoding::Json, json!({ "type": "object" })),
            (Encoding::Protobuf, json!({ "type": "string", "format": "binary" })),
        ];
        let start = Operation::post(route.http, Scope::Write, handler)
            .named(route.operation_id, route.summary);
        bodies.into_iter().fold(start, |operation, (encoding, schema)| {
            let media_type = encoding.content_type();
            let operation = operation.takes(media_type, schema.clone());
            operation
                .answers("200", media_type, schema.clone())
                .answers("default", media_type, schema)
        })
    };
    ROUTES.iter().map(operation).collect()
}

/// These are no operations, because OpenAPI cannot describe gRPC.
pub(super) fn grpc_router() -> Router<AppState> {
    ROUTES.iter().fold(Router::new(), |router, route| {
        let handler = move |state, caller, request| over_grpc(route.signal, state, caller, request);
        router.route(route.grpc, post(handler))
    })
}

async fn over_http(
    signal: Signal,
    State(state): State<AppState>,
    caller: Caller,
    request: Request,
) -> Result<Response, Problem> {
    let encoding = encoding_of(request.headers()).ok_or_else(|| {
        let detail = "Content-Type must be application/x-protobuf or application/json";
        Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail)
    })?;
    let payload = caller.body(request, state.budget.largest()).await?;
    let rejected = store(&state, caller, signal, encoding, payload).await?;
    let mut response = reply(encoding.content_type(), otlp::response(signal, encoding, &rejected));
    response.extensions_mut().insert(rejected);
    Ok(response)
}

async fn over_grpc(
    signal: Signal,
    State(state): State<AppState>,
    caller: Caller,
    request: Request,
) -> Result<Response, Problem> {
    caller.require(Scope::Write)?;
    let payload = grpc::message(&state, &caller, request).await?;
    let rejected = store(&state, caller, signal, Encoding::Protobuf, payload).await?;
    let mut response = grpc::reply(&otlp::response(signal, Encoding::Protobuf, &rejected));
    response.extensions_mut().insert(rejected);
    Ok(response)
}

/// Gives the records that were left out. The response takes them along, for the gate to report.
async fn store(
    state: &AppState,
    caller: Caller,
    signal: Signal,
    encoding: Encoding,
    payload: Payload,
) -> Result<Rejected, Problem> {
    let read = move |log: &Log, caller: &Caller, body: &[u8]| {
        prepare_all(log, caller, decode(log, signal, encoding, body)?)
    };
    let ((events, rejected), memory) = intake::read_with(state, caller, payload, read).await?;
    state.committer.commit(events, Some(memory)).await?;
    state.metrics.add(Counter::Rejected, rejected.count() as usize);
    Ok(rejected)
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

pub(crate) fn encoding_of(headers: &HeaderMap) -> Option<Encoding> {
    Encoding::from_content_type(headers.get(header::CONTENT_TYPE)?.to_str().ok()?)
}

/// For a request to an OTLP route, the encoding in which a failure must be answered.
pub(crate) fn encoding_of_replies(request: &Request) -> Option<Encoding> {
    let is_otlp = request.uri().path().starts_with("/v1/");
    is_otlp.then(|| encoding_of(request.headers()).unwrap_or(Encoding::Json))
}

/// A failure as a `google.rpc.Status`, which exporters expect in the place of problem details.
pub(crate) fn failure(problem: Problem, encoding: Encoding) -> Response {
    let status = otlp::status(encoding, problem.status().as_u16(), problem.detail());
    let mut response = problem.into_response();
    *response.body_mut() = Body::from(status);
    let media_type = HeaderValue::from_static(encoding.content_type());
    response.headers_mut().insert(header::CONTENT_TYPE, media_type);
    response
}
