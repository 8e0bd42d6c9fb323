//! What every request passes, whichever route it is for.

use std::net::IpAddr;
use std::sync::Arc;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, Version, header};
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};
use sealtrail::exchange::otlp::Rejected;
use tower_service::Service;

use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::refusals::{Attempt, Protocol, Refusals, Sending};
use crate::state::AppState;
use crate::transport::site::{Mismatch, Peer, Site};
use crate::{api, mcp, web};

/// The largest call of an MCP tool.
const MCP_BYTES: usize = 1 << 20;
/// The largest form. Strangers may send one, to sign in.
const FORM_BYTES: usize = 16 << 10;

#[derive(Clone)]
pub(crate) struct Gate {
    state: AppState,
    router: Router,
    refusals: Arc<Refusals>,
}

impl Gate {
    pub(crate) fn new(state: &AppState) -> Gate {
        let tools = from_fn(|caller: Caller, request: Request, next: Next| async move {
            caller.require(Scope::Read)?;
            Ok::<_, Problem>(next.run(buffered(&caller, request, MCP_BYTES).await?).await)
        });
        let pages = from_fn(|caller: Caller, request: Request, next: Next| async move {
            Ok::<_, Problem>(next.run(buffered(&caller, request, FORM_BYTES).await?).await)
        });
        let router = api::router(state.clone())
            .merge(mcp::router(state.clone()).layer(tools))
            .merge(web::router(state.clone()).layer(pages))
            .merge(web::uploads(state.clone()))
            .fallback(async || Problem::not_found("there is no such route; see /openapi.json"))
            .method_not_allowed_fallback(async || {
                Problem::new(StatusCode::METHOD_NOT_ALLOWED, "this route has no such method")
            });
        Gate { state: state.clone(), router, refusals: Arc::new(Refusals::new(&state.warnings)) }
    }

    /// Gives the caller too, unless the request came from a foreign page.
    async fn route(&mut self, peer: &Peer, request: Request) -> (Response, Option<Caller>) {
        let (mut head, body) = request.into_parts();
        let caller =
            match Caller::of(&self.state.access, peer.ip, &head, !body.is_end_stream()).await {
                Ok(caller) => caller,
                Err(problem) => return (problem.into_response(), None),
            };
        if !caller.is_anonymous() {
            peer.mark_known();
        }
        head.extensions.insert(caller.clone());
        let response = self.router.call(Request::from_parts(head, body)).await;
        (response.into_response(), Some(caller))
    }

    /// Tells the operator what went wrong, and of a sender's events that were not stored.
    fn report(&self, response: &Response, attempt: Option<Attempt<'_>>) {
        let problem = response.extensions().get::<Problem>();
        if let Some(cause) = problem.and_then(Problem::cause) {
            return self.state.warnings.say(cause);
        }
        let Some(attempt) = attempt else { return };
        if let Some(problem) = problem {
            self.refusals.note_refused(&attempt, problem);
        } else if let Some(rejected) = response.extensions().get::<Rejected>() {
            self.refusals.note_accepted(&attempt, rejected);
        }
    }

    /// Counts a response, and puts a failure in the form that an exporter expects.
    fn finish(&self, mut response: Response, protocol: Option<Protocol>) -> Response {
        let problem = response.extensions_mut().remove::<Problem>().map(Problem::for_exporter);
        let (status, response) = match (problem, protocol) {
            (Some(problem), Some(Protocol::Grpc)) => {
                (problem.status(), api::grpc::failure(&problem))
            }
            (Some(problem), Some(Protocol::OtlpHttp(encoding))) => {
                (problem.status(), api::otlp::failure(problem, encoding))
            }
            _ => (response.status(), response),
        };
        self.state.metrics.note_response(status);
        response
    }
}

impl Site for Gate {
    async fn respond(mut self, peer: Arc<Peer>, request: Request) -> Response {
        let sending = Sending::of(&request);
        let protocol = match &sending {
            Some(sending) => Some(sending.protocol),
            None => api::otlp::encoding_of_replies(&request).map(Protocol::OtlpHttp),
        };
        let has_http1_body =
            request.version() != Version::HTTP_2 && !request.body().is_end_stream();
        let (response, caller) = self.route(&peer, request).await;
        let caller = caller.as_ref();
        self.report(
            &response,
            sending.as_ref().map(|sending| Attempt { sending, ip: peer.ip, caller }),
        );
        let mut response = self.finish(response, protocol);
        let headers = response.headers_mut();
        // An unread body ends the connection. Unless told, a client sends its next request into it.
        if has_http1_body && !caller.is_some_and(Caller::has_read_body) {
            headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
        }
        headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
        response
    }

    fn note_mismatch(&self, ip: IpAddr, mismatch: Mismatch) {
        self.refusals.note_connection(ip, mismatch);
    }

    async fn until_stopping(&self) {
        self.state.until_stopping().await;
    }
}

/// Reads the body within our limits, for handlers that would read it without any.
async fn buffered(caller: &Caller, request: Request, limit: usize) -> Result<Request, Problem> {
    let (head, body) = request.into_parts();
    let payload = caller.body(Request::from_parts(head.clone(), body), limit).await?;
    Ok(Request::from_parts(head, Body::from(payload.bytes)))
}
