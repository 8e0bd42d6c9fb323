//! The HTTP API. Each file lists its [`Operation`]s, and both the router and the OpenAPI
//! description are made from those lists, so a route cannot lack its guard or its description.

mod actions;
mod alerts;
mod bodies;
mod checkpoints;
mod events;
mod evidence;
mod forgekeeper;
pub(crate) mod grpc;
mod intake;
mod openapi;
mod operation;
pub(crate) mod otlp;
mod parameters;
mod reports;
mod schemas;
mod status;
mod stream;
mod usage;
mod view;

use axum::Router;
use axum::http::header;
use axum::response::{IntoResponse, Response};

use self::operation::Operation;
use crate::problem::Problem;
use crate::state::AppState;

pub(crate) const EVENTS_PATH: &str = "/api/v1/events";
const JSON: &str = "application/json";
const TEXT: &str = "text/plain; charset=utf-8";

fn operations() -> Vec<Operation> {
    let areas = [
        intake::operations,
        events::operations,
        stream::operations,
        reports::operations,
        actions::operations,
        usage::operations,
        alerts::operations,
        evidence::operations,
        otlp::operations,
        checkpoints::operations,
        forgekeeper::operations,
        status::operations,
        openapi::operations,
    ];
    areas.iter().flat_map(|area| area()).collect()
}

pub(crate) fn router(state: AppState) -> Router {
    let add = |router: Router<AppState>, operation: Operation| {
        router.route(operation.path, operation.handler)
    };
    operations().into_iter().fold(otlp::grpc_router(), add).with_state(state)
}

fn reply(media_type: &'static str, body: impl Into<axum::body::Body>) -> Response {
    let media_type = header::HeaderValue::from_static(media_type);
    ([(header::CONTENT_TYPE, media_type)], body.into()).into_response()
}

fn json(value: &impl serde::Serialize) -> Result<Response, Problem> {
    let text = serde_json::to_string(value).map_err(|error| Problem::unavailable(&error))?;
    Ok(reply(JSON, text + "\n"))
}
