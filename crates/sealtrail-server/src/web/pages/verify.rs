//! Checking this log, or a bundle from anywhere.

use axum::extract::{Request, State};
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use sealtrail::evidence::{EvidenceFile, Report, Verifier};
use sealtrail::{Log, VerifierKey};

use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::state::AppState;
use crate::web::frame::{Visitor, trouble};
use crate::web::integrity::{self, tone};
use crate::web::query::Query;
use crate::web::widgets::{Grouped, event_link};

const MOST_PROBLEMS: usize = 100;

pub(in crate::web) async fn page(visitor: Visitor) -> Response {
    let state = visitor.web.integrity.current(&visitor.web.state);
    let render = move |log: &Log| {
        Ok(html! {
            div.heading { h1 { "Verify" } }
            (state.card())
            div.grid {
                section.card {
                    div.heading { h2 { "This log" } }
                    (findings(&state))
                    @if let Ok(key) = log.verifier_key() {
                        div.heading { h3 { "Its key, for auditors" } button data-copy aria-label="Copy the key" { "Copy" } }
                        pre { (key.to_string()) }
                    }
                }
                section.card {
                    div.heading { h2 { "A bundle" } }
                    form #bundle .stack {
                        label.drop { "Drop a bundle here, or choose one" input type="file" name="bundle" required; }
                        label { "The key that you were given" textarea name="key" rows="3" spellcheck="false" placeholder="Without a key, a bundle proves nothing" {} }
                        button.primary { "Check the bundle" }
                    }
                    div #verdict role="status" {}
                }
            }
        })
    };
    visitor.show("/verify", "Verify", render).await
}

pub(in crate::web) async fn start(visitor: Visitor) -> Response {
    visitor.web.integrity.start(&visitor.web.state);
    if visitor.wants_part { state(visitor).await } else { Redirect::to("/verify").into_response() }
}

/// Every element that shows the integrity state, for the script to put in place.
pub(in crate::web) async fn state(visitor: Visitor) -> Response {
    let state = visitor.web.integrity.current(&visitor.web.state);
    visitor.respond(
        "/verify",
        "Verify",
        Ok(visitor.zone.apply(|| html! { (state.pill()) (state.card()) (findings(&state)) })),
    )
}

fn findings(state: &integrity::State) -> Markup {
    html! {
        div #findings {
            @match state.last.as_ref().map(|last| &last.outcome) {
                Some(Ok(report)) => (details(report, true)),
                Some(Err(problem)) => (trouble(problem)),
                None => p.none { "The first check is running." },
            }
        }
    }
}

pub(in crate::web) async fn bundle(
    State(state): State<AppState>,
    caller: Caller,
    query: Query,
    request: Request,
) -> Response {
    let check = async {
        caller.require(Scope::Read)?;
        let mut verifier = Verifier::new();
        if let Some(key) = query.get("key").map(str::trim).filter(|key| !key.is_empty()) {
            let key = key.parse::<VerifierKey>().map_err(|error| {
                Problem::bad_request(format!("The key cannot be read: {error}"))
            })?;
            verifier = verifier.key(key);
        }
        let payload = caller.body(request, state.log().config().limits.request_bytes).await?;
        let checked =
            state.read(move |_| match EvidenceFile::read(&payload.bytes[..], "the file")? {
                Some(EvidenceFile::Bundle(bundle)) => Ok(verifier.bundle(&bundle)?.into()),
                Some(EvidenceFile::Damaged(problem)) => Ok(Report::damaged(problem)),
                _ => Err(Problem::bad_request("This file is not a Sealtrail bundle.")),
            });
        checked.await
    };
    match check.await {
        Ok(report) => {
            let (tone, word) = tone(report.verdict);
            html! { p.notice.verdict.(tone) { strong { (word) } } (details(&report, false)) }
                .into_response()
        }
        Err(problem) => (problem.status(), trouble(&problem)).into_response(),
    }
}

/// Only the records of this log have pages to link to.
fn details(report: &Report, is_own: bool) -> Markup {
    let lists = [
        ("What this shows", &report.shows),
        ("What it does not show", &report.limits),
        ("Notes", &report.notes),
    ];
    html! {
        p.headline { (report.headline) }
        @if !report.problems.is_empty() {
            ul.problems { @for problem in report.problems.iter().take(MOST_PROBLEMS) {
                li {
                    @match problem.seq.filter(|_| is_own) {
                        Some(seq) => (event_link(seq, html! { (problem.problem) })),
                        None => (problem.problem),
                    }
                    @if let Some(file) = &problem.file {
                        div.dim.mono { (file.rsplit(['/', '\\']).next().unwrap_or(file)) @if let Some(line) = problem.line { ", line " (line) } }
                    }
                }
            } }
            @if report.problems.len() > MOST_PROBLEMS {
                p.dim { code { "sealtrail verify" } " lists all " (Grouped(report.problems.len() as u64)) "." }
            }
        }
        @for (title, lines) in lists.iter().filter(|(_, lines)| !lines.is_empty()) {
            h3 { (title) }
            ul.plain { @for line in *lines { li { (line) } } }
        }
    }
}
