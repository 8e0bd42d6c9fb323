//! The web page: HTML rendered here by an escaping template, with one small script of our own.

mod activity;
mod chart;
mod filters;
mod findings;
mod frame;
mod integrity;
mod kept;
mod pages;
mod period;
mod query;
mod results;
mod run_list;
mod search;
mod spending;
mod widgets;
mod zone;

use std::sync::Arc;

use axum::Router;
use axum::extract::FromRef;
use axum::http::{HeaderValue, header};
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};

use self::integrity::Integrity;
use self::pages::{
    alerts, event, events, overview, run, runs, session, sign_in, timezone, usage, verify,
};
use self::results::Results;
use crate::state::AppState;

/// Nothing runs or loads but our own files, so markup that slipped through would stay inert.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

const SCRIPT: &str = "text/javascript; charset=utf-8";

#[derive(Clone)]
struct Web {
    state: AppState,
    integrity: Integrity,
    results: Arc<Results>,
}

impl FromRef<Web> for AppState {
    fn from_ref(web: &Web) -> AppState {
        web.state.clone()
    }
}

/// Serves the pages and their assets.
pub(crate) fn router(state: AppState) -> Router {
    Router::new()
        .route("/", get(overview::page))
        .route("/events", get(events::page))
        .route("/events/new", get(events::new_rows))
        .route("/events/count", get(events::count))
        .route("/events/{seq}", get(event::page))
        .route("/runs", get(runs::page))
        .route("/run", get(run::page))
        .route("/run/report", get(run::report))
        .route("/session", get(session::page_by_query))
        .route("/sessions/{id}", get(session::page))
        .route("/usage", get(usage::page))
        .route("/alerts", get(alerts::page).post(alerts::acknowledge))
        .route("/verify", get(verify::page).post(verify::start))
        .route("/verify/state", get(verify::state))
        .route("/signin", get(sign_in::page).post(sign_in::with_key))
        .route("/signout", post(sign_in::sign_out))
        .route("/timezone", post(timezone::choose))
        .route("/assets/page.css", asset("text/css; charset=utf-8", STYLES))
        .route("/assets/page.js", asset(SCRIPT, include_str!("../../assets/page.js")))
        .route("/assets/keys.js", asset(SCRIPT, include_str!("../../assets/keys.js")))
        .route("/assets/run.js", asset(SCRIPT, include_str!("../../assets/run.js")))
        .route(
            "/assets/run.css",
            asset("text/css; charset=utf-8", include_str!("../../assets/run.css")),
        )
        .route(
            "/assets/conversation.css",
            asset("text/css; charset=utf-8", sealtrail::html::STYLES),
        )
        .route("/assets/icon.svg", asset("image/svg+xml", include_str!("../../assets/icon.svg")))
        .layer(map_response(guard))
        .with_state(Web { state, integrity: Integrity::default(), results: Arc::default() })
}

/// The routes that take more than a form, and so read their bodies themselves.
pub(crate) fn uploads(state: AppState) -> Router {
    Router::new()
        .route("/verify/bundle", post(verify::bundle))
        .layer(map_response(guard))
        .with_state(state)
}

const STYLES: &str = concat!(
    include_str!("../../assets/base.css"),
    include_str!("../../assets/views.css"),
    include_str!("../../assets/lists.css")
);

fn asset(media_type: &'static str, text: &'static str) -> MethodRouter<Web> {
    get(async move || ([(header::CONTENT_TYPE, media_type)], text).into_response())
}

async fn guard(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    // With `no-referrer`, our own forms would arrive with the origin "null".
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("same-origin"));
    response
}
