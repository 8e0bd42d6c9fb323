//! Keeps the pages of other sites out, whether or not access control is on.

use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{Method, header};

use super::denial::Denial;

pub(super) fn check(request: &Parts, open: bool) -> Result<(), Denial> {
    let text = |name: &str| request.headers.get(name).map(|value| value.to_str().unwrap_or("?"));
    let host = text(header::HOST.as_str());
    // A foreign name that resolves to this machine (DNS rebinding) is its own origin.
    if open && !host.is_none_or(is_loopback) {
        return Err(Denial::ForeignHost);
    }
    let ours = match (text("sec-fetch-site"), text(header::ORIGIN.as_str())) {
        // Only a browser's word is needed here, and it holds behind a proxy that changes Host.
        (Some("same-origin" | "none"), _) | (None, None) => true,
        (Some(_), _) => text("sec-fetch-dest") == Some("document") && is_link_to_a_page(request),
        (None, Some(origin)) => origin
            .split_once("://")
            .zip(host)
            .is_some_and(|((_, authority), host)| authority.eq_ignore_ascii_case(host)),
    };
    if ours { Ok(()) } else { Err(Denial::ForeignOrigin) }
}

/// Another site may link to the web page, as a chat message about an alert does.
fn is_link_to_a_page(request: &Parts) -> bool {
    request.method == Method::GET && !request.uri.path().starts_with("/api/")
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| sealtrail::http::is_loopback(authority.host()))
}
