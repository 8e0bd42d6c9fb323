//! Signing in with a key or the one-time link, and out again.

use axum::body::Bytes;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Redirect, Response};
use maud::html;

use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::web::frame::{document, trouble};
use crate::web::query::Query;

pub(in crate::web) async fn page(caller: Caller, query: Query) -> Response {
    match query.get("token") {
        // A link that is opened again must not shut out the browser that used it.
        _ if caller.has(Scope::Read) => Redirect::to(query.next()).into_response(),
        Some(token) => finish(caller.sign_in_with_link(token), &query),
        None => form(None, &query),
    }
}

pub(in crate::web) async fn with_key(caller: Caller, body: Bytes) -> Response {
    let form = Query::parse(&body);
    finish(caller.sign_in_with_key(form.get("key").unwrap_or_default()).await, &form)
}

pub(in crate::web) async fn sign_out(caller: Caller, headers: HeaderMap) -> Response {
    ([(header::SET_COOKIE, caller.sign_out(&headers))], Redirect::to("/signin")).into_response()
}

fn finish(cookie: Result<HeaderValue, Problem>, query: &Query) -> Response {
    match cookie {
        Ok(cookie) => ([(header::SET_COOKIE, cookie)], Redirect::to(query.next())).into_response(),
        Err(problem) => (problem.status(), form(Some(&problem), query)).into_response(),
    }
}

fn form(problem: Option<&Problem>, query: &Query) -> Response {
    let body = html! {
        main.gate {
            form.card method="post" action="/signin" {
                img src="/assets/icon.svg" alt="" width="40" height="40";
                h1 { "Sign in to Sealtrail" }
                @if let Some(problem) = problem { (trouble(problem)) }
                input type="hidden" name="next" value=(query.next());
                label { "Key" input type="password" name="key" required autofocus autocomplete="current-password"; }
                button.primary { "Sign in" }
                p.dim {
                    "Or open the link that " code { "sealtrail serve" } " printed. "
                    code { "sealtrail client add" } " makes another key."
                }
            }
        }
    };
    document("Sign in", body).into_response()
}
