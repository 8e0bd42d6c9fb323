//! Switching between UTC and local time.

use axum::body::Bytes;
use axum::http::header;
use axum::response::{IntoResponse, Redirect, Response};

use crate::web::query::Query;
use crate::web::zone;

/// The script sends a zone's name and then its offset, for a server that lacks the name.
pub(in crate::web) async fn choose(body: Bytes) -> Response {
    let form = Query::parse(&body);
    let cookie = zone::cookie(form.get("zone").unwrap_or_default().split(' '));
    ([(header::SET_COOKIE, cookie)], Redirect::to(form.next())).into_response()
}
