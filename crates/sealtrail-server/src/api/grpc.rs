//! As much of gRPC as a call with one message each way needs: its framing and its statuses.

use std::convert::Infallible;

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Version, header};
use axum::response::Response;
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use futures_util::stream;
use http_body_util::StreamBody;
use hyper::body::Frame;
use sealtrail::exchange::otlp::RpcStatus;

use crate::access::Caller;
use crate::problem::{Problem, Reason};
use crate::state::AppState;
use crate::transport::body::Payload;

const MEDIA_TYPE: &str = "application/grpc";
/// Before each message: whether it is compressed, and its length.
const PREFIX_BYTES: usize = 5;

/// Whether the request is a gRPC call with messages in protobuf.
pub(crate) fn is_call(request: &Request) -> bool {
    let media_type = request.headers().get(header::CONTENT_TYPE).map(HeaderValue::as_bytes);
    let suffix = media_type.and_then(|media_type| media_type.strip_prefix(MEDIA_TYPE.as_bytes()));
    request.version() == Version::HTTP_2 && matches!(suffix, Some(b"" | b"+proto"))
}

/// The call's one message, decompressed.
pub(super) async fn message(
    state: &AppState,
    caller: &Caller,
    request: Request,
) -> Result<Payload, Problem> {
    if !is_call(&request) {
        let detail = "this route takes application/grpc over HTTP/2, also from a proxy in front";
        return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail));
    }
    let is_gzip = request.headers().get("grpc-encoding").is_some_and(|name| name == "gzip");
    let limit = state.budget.largest();
    let mut payload = caller.body(request, limit).await?;
    let is_compressed = match payload.bytes.split_first_chunk::<PREFIX_BYTES>() {
        Some(([flag @ (0 | 1), length @ ..], message))
            if u32::from_be_bytes(*length) as usize == message.len() =>
        {
            *flag == 1
        }
        _ => return Err(Problem::bad_request("the call does not hold exactly one gRPC message")),
    };
    payload.bytes.drain(..PREFIX_BYTES);
    match (is_compressed, is_gzip) {
        (false, _) => Ok(payload),
        (true, true) => state.compute(move |_| payload.inflate(limit)).await,
        (true, false) => {
            let detail = "the only grpc-encoding that is understood is gzip";
            Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail)
                .because(Reason::Compression))
        }
    }
}

/// The answer to a call that succeeded.
pub(super) fn reply(message: &[u8]) -> Response {
    let length = (message.len() as u32).to_be_bytes();
    let framed = Bytes::from([&[0], &length[..], message].concat());
    let mut trailers = HeaderMap::new();
    trailers.insert("grpc-status", 0.into());
    let frames = [Frame::data(framed), Frame::trailers(trailers)].map(Ok::<_, Infallible>);
    answer(Body::new(StreamBody::new(stream::iter(frames))))
}

/// The answer to a call that failed: a head alone, whose HTTP status is 200.
pub(crate) fn failure(problem: &Problem) -> Response {
    let status = RpcStatus::new(problem.status().as_u16(), problem.detail(), problem.retry_delay());
    let mut response = answer(Body::empty());
    let headers = response.headers_mut();
    headers.insert("grpc-status", status.code().into());
    let texts = [
        ("grpc-message", Some(percent_encoded(problem.detail()))),
        ("grpc-status-details-bin", Some(STANDARD_NO_PAD.encode(status.to_protobuf()))),
        // Python's exporter looks for the delay here, and not among the details.
        ("google.rpc.retryinfo-bin", status.retry_info().map(|info| STANDARD_NO_PAD.encode(info))),
    ];
    for (name, text) in texts {
        if let Some(Ok(value)) = text.map(HeaderValue::try_from) {
            headers.insert(name, value);
        }
    }
    response
}

fn answer(body: Body) -> Response {
    let mut response = Response::new(body);
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(MEDIA_TYPE));
    headers.insert("grpc-accept-encoding", HeaderValue::from_static("gzip,identity"));
    response
}

fn percent_encoded(text: &str) -> String {
    let encoded = text.bytes().map(|byte| match byte {
        b' '..=b'~' if byte != b'%' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    encoded.collect()
}
