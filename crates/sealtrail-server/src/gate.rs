//! What every request passes, whichever route it is for.

use std::sync::Arc;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};
use tower_service::Service;

use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::state::AppState;
use crate::transport::listener::{Peer, Site};
use crate::{api, mcp, web};

/// The largest call of an MCP tool.
const MCP_BYTES: usize = 1 << 20;
/// The largest form. Strangers may send one, to sign in.
const FORM_BYTES: usize = 16 << 10;

#[derive(Clone)]
pub(crate) struct Gate {
    state: AppState,
    router: Router,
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
        Gate { state: state.clone(), router }
    }

    async fn route(&mut self, peer: &Peer, request: Request) -> Response {
        let (mut head, body) = request.into_parts();
        let has_body = !body.is_end_stream();
        let (mut response, has_read_body) =
            match Caller::of(&self.state.access, peer.ip, &head, has_body).await {
                Ok(caller) => {
                    if !caller.is_anonymous() {
                        peer.mark_known();
                    }
                    head.extensions.insert(caller.clone());
                    let response = self.router.call(Request::from_parts(head, body)).await;
                    (response.into_response(), caller.has_read_body())
                }
                Err(problem) => (problem.into_response(), false),
            };
        // An unread body ends the connection. Unless told, a client sends its next request into it.
        if has_body && !has_read_body {
            response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
        }
        response
    }
}

impl Site for Gate {
    async fn respond(mut self, peer: Arc<Peer>, request: Request) -> Response {
        let exporter = api::otlp::encoding_of_replies(&request);
        let mut response = self.route(&peer, request).await;
        if let Some(problem) = response.extensions_mut().remove::<Problem>() {
            if let Some(cause) = problem.cause() {
                self.state.warnings.say(cause);
            }
            if let Some(encoding) = exporter {
                api::otlp::reword(&mut response, &problem, encoding);
            }
        }
        self.state.metrics.note_response(response.status());
        let headers = response.headers_mut();
        headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
        response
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
