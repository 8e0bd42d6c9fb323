//! What surrounds every page, and who may see one.

use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Redirect, Response};
use maud::{DOCTYPE, Markup, html};
use sealtrail::Log;

use super::Web;
use super::query::link;
use super::zone::Choice;
use crate::access::{Caller, Scope};
use crate::problem::Problem;

const SECTIONS: [(&str, &str); 6] = [
    ("/", "Overview"),
    ("/runs", "Runs"),
    ("/usage", "Usage"),
    ("/events", "Events"),
    ("/alerts", "Alerts"),
    ("/verify", "Verify"),
];

const KEYS: [(&str, &str); 6] = [
    ("/", "Search"),
    ("j", "Next item"),
    ("k", "Previous item"),
    ("Enter", "Open or fold the item"),
    ("Esc", "Close, or leave a field"),
    ("?", "Show these keys"),
];

/// Somebody who may read the log. Anybody else is sent to sign in.
pub(super) struct Visitor {
    pub(super) web: Web,
    pub(super) caller: Caller,
    /// The script is asking, and wants the content without its frame.
    pub(super) wants_part: bool,
    pub(super) zone: Choice,
    /// The address that was asked for.
    here: String,
}

impl FromRequestParts<Web> for Visitor {
    type Rejection = Response;

    async fn from_request_parts(request: &mut Parts, web: &Web) -> Result<Visitor, Response> {
        let caller =
            Caller::from_request_parts(request, web).await.map_err(IntoResponse::into_response)?;
        let wants_part = request.headers.contains_key("sealtrail-part");
        let here = request.uri.path_and_query().map_or("/", |here| here.as_str());
        if caller.is_anonymous() && !wants_part && !request.headers.contains_key("authorization") {
            let next = (here != "/").then_some(("next", here));
            return Err(Redirect::to(&link("/signin", next)).into_response());
        }
        match caller.require(Scope::Read) {
            Ok(()) => Ok(Visitor {
                web: web.clone(),
                caller,
                wants_part,
                zone: Choice::of(&request.headers),
                here: here.to_owned(),
            }),
            Err(problem) if wants_part => {
                Err((problem.status(), trouble(&problem)).into_response())
            }
            Err(problem) => Err((
                problem.status(),
                document("No access", html! { main { (failure(&problem)) } }),
            )
                .into_response()),
        }
    }
}

impl Visitor {
    /// Renders a page from the log, off the async threads. `section` is its place in the menu.
    pub(super) async fn show(
        &self,
        section: &str,
        title: &str,
        render: impl FnOnce(&Log) -> Result<Markup, Problem> + Send + 'static,
    ) -> Response {
        let zone = self.zone.clone();
        let content = self.web.state.read(move |log| zone.apply(|| render(log))).await;
        self.respond(section, title, content)
    }

    pub(super) fn respond(
        &self,
        section: &str,
        title: &str,
        content: Result<Markup, Problem>,
    ) -> Response {
        let (status, content) = match content {
            Ok(content) => (StatusCode::OK, content),
            Err(problem) if self.wants_part => (problem.status(), trouble(&problem)),
            Err(problem) => (problem.status(), failure(&problem)),
        };
        if self.wants_part {
            return (status, content).into_response();
        }
        let body = html! {
            a.skip href="#content" { "Skip to the content" }
            (self.top(section))
            p #connection role="alert" hidden {}
            main #content { (content) }
            dialog #drawer aria-label="Event" {
                form.close method="dialog" { button.quiet aria-label="Close" { "✕" } }
                div #drawer-content {}
            }
            (keys())
            script type="module" src="/assets/page.js" {}
            script type="module" src="/assets/keys.js" {}
        };
        (status, document(title, body)).into_response()
    }

    fn top(&self, section: &str) -> Markup {
        html! {
            header.top {
                a.brand href="/" { img src="/assets/icon.svg" alt="" width="22" height="22"; span { "Sealtrail" } }
                nav aria-label="Sections" {
                    @for (path, name) in SECTIONS {
                        a href=(path) aria-current=[(path == section).then_some("page")] { (name) }
                    }
                }
                form.find method="get" action="/runs" role="search" aria-label="All runs" {
                    input type="search" name="text" aria-label="Find runs" placeholder="Find runs";
                    kbd.scripted aria-hidden="true" { "/" }
                }
                (self.zone.switch(&self.here))
                (self.web.integrity.current(&self.web.state).pill())
                button #show-keys .quiet.wide.scripted aria-label="Shortcuts" title="Shortcuts" { kbd { "?" } }
                @if let Some(name) = self.caller.name() {
                    form method="post" action="/signout" {
                        button.quiet title={ "Signed in as " (name) } { "Sign out" }
                    }
                }
            }
        }
    }
}

fn keys() -> Markup {
    html! {
        dialog #keys aria-labelledby="keys-title" {
            form.card method="dialog" {
                div.heading { h2 #keys-title { "Shortcuts" } button.quiet aria-label="Close" { "✕" } }
                dl { @for (key, effect) in KEYS { div { dt { kbd { (key) } } dd { (effect) } } } }
            }
        }
    }
}

pub(super) fn document(title: &str, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="color-scheme" content="light dark";
                title { (title) " · Sealtrail" }
                link rel="icon" href="/assets/icon.svg";
                @for name in ["page", "conversation", "run"] {
                    link rel="stylesheet" href={ "/assets/" (name) ".css" };
                }
            }
            body { (body) }
        }
    }
}

/// A problem, in the place of what could not be shown.
pub(super) fn trouble(problem: &Problem) -> Markup {
    html! { p.notice.bad role="alert" { (problem.cause().unwrap_or(problem.detail())) } }
}

fn failure(problem: &Problem) -> Markup {
    html! {
        h1 { @if problem.status() == StatusCode::NOT_FOUND { "Not found" } @else { "This cannot be shown" } }
        (trouble(problem))
        p { a href="/" { "Back to the overview" } }
    }
}
