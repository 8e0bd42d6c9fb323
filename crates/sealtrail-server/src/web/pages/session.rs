//! A session of several runs, read as its turns in order.

use axum::extract::Path;
use axum::response::Response;
use maud::{Markup, html};
use sealtrail::analysis::{Run, RunStatus, Step};
use sealtrail::html::{Setting, conversation};
use sealtrail::text::counted;
use sealtrail::{Filter, Log, Timestamp};

use crate::problem::Problem;
use crate::web::frame::Visitor;
use crate::web::kept::{Wait, figures};
use crate::web::query::{Query, link, session_address};
use crate::web::results::{Session, Turn};
use crate::web::widgets::{
    Grouped, cost, elapsed, event_link, figure, flags, marked, run_link, run_status, time, time_as,
};

/// Runs on a page.
const PAGE: usize = 20;
/// What is shown of one run. Its own page has the rest.
const MOST_MESSAGES: usize = 20;

/// `/sessions/ID`.
pub(in crate::web) async fn page(
    visitor: Visitor,
    Path(id): Path<String>,
    query: Query,
) -> Response {
    show(visitor, id, query).await
}

/// `/session?id=ID`, which can name any id.
pub(in crate::web) async fn page_by_query(visitor: Visitor, query: Query) -> Response {
    let id = query.get("id").unwrap_or_default().to_owned();
    show(visitor, id, query).await
}

async fn show(visitor: Visitor, id: String, query: Query) -> Response {
    let from = query.number("from").unwrap_or(0) as usize;
    let wait = Wait::begin(&visitor.web.state, &query).await;
    let wanted = id.clone();
    let count = move |log: &Log, _: Option<&Session>| read(log, &wanted, from);
    let session = visitor.web.results.sessions.get(&wait, format!("{from} {id}"), count).await;
    let render = move |_: &Log| {
        if session.value().is_some_and(|session| session.runs.is_empty()) {
            return Err(Problem::not_found("the log has no run of this session"));
        }
        let address = session_address(&id);
        let path = address.split('?').next().unwrap_or_default();
        let earlier = query.with(path, "from", &from.saturating_sub(PAGE).to_string());
        let later = query.with(path, "from", &from.saturating_add(PAGE).to_string());
        let content = session.show(|session| html! {
            (totals(&session.runs))
            ol.turns { @for ((at, run), turn) in session.runs.iter().enumerate().skip(from).zip(&session.turns) {
                li.card { (heading(at + 1, run)) (words(run, turn)) }
            } }
            nav.pages aria-label="Pages" {
                @if from > 0 { a.button href=(earlier) { "Earlier" } }
                @if from.saturating_add(PAGE) < session.runs.len() { a.button href=(later) { "Later" } }
            }
        });
        Ok(html! {
            div.heading {
                h1 { "Session " span.mono { (marked(&id)) } }
                a.button href=(link("/events", [("session", id.as_str())])) { "Events" }
            }
            (figures(path, &query, session.follows(), content))
        })
    };
    visitor.show("/runs", "Session", render).await
}

fn read(log: &Log, id: &str, from: usize) -> Result<Session, Problem> {
    let mut runs = log.runs(&Filter::new().session(id), None)?.runs;
    runs.sort_by_key(|run| (run.start, run.first_seq));
    let turns = runs.iter().skip(from).take(PAGE).map(|run| read_turn(log, run));
    Ok(Session { turns: turns.collect::<Result<_, _>>()?, runs })
}

/// Each prompt of a run, and the last answer to it. A run that failed ends with its last failure.
fn read_turn(log: &Log, run: &Run) -> Result<Turn, Problem> {
    let is_from = |step: &Step, speaker: &str| {
        step.event.kind == "message.sent"
            && step.subagent.is_none()
            && step.event.actor_type.as_deref() == Some(speaker)
    };
    let mut messages: Vec<Step> = Vec::new();
    let mut failure = None;
    for step in log.conversation(&run.run_id)? {
        let step = step?;
        if is_from(&step, "agent") {
            messages.pop_if(|last| is_from(last, "agent"));
        } else if !is_from(&step, "user") {
            if step.is_failure() && (failure.is_none() || step.error().is_some()) {
                failure = Some(step);
            }
            continue;
        } else if messages.len() >= MOST_MESSAGES {
            return Ok(Turn { messages, goes_on: true });
        }
        messages.push(step);
    }
    if run.status == RunStatus::Failed {
        messages.extend(failure);
    }
    Ok(Turn { messages, goes_on: false })
}

fn totals(runs: &[Run]) -> Markup {
    let sum = |count: fn(&Run) -> u64| runs.iter().map(count).fold(0, u64::saturating_add);
    let dollars = runs.iter().filter_map(|run| run.cost_usd).reduce(|sum, cost| sum + cost);
    let failures = sum(|run| run.failures);
    html! {
        dl.card.figures {
            (figure("Runs", Grouped(runs.len() as u64)))
            @if let Some(start) = runs.iter().filter_map(|run| run.start).min() { (figure("Started", time_as(start, "%Y-%m-%d %H:%M"))) }
            (figure("Time in runs", elapsed(runs.iter().map(|run| run.duration_ms).sum())))
            @if sum(|run| run.model_calls) > 0 || dollars.is_some() {
                (figure("Estimated cost", cost(dollars, sum(|run| run.unpriced_calls))))
                (figure("Tokens in / out", format!("{} / {}", Grouped(sum(|run| run.input_tokens)), Grouped(sum(|run| run.output_tokens)))))
            }
            (figure("Tool calls", Grouped(sum(|run| run.tool_calls))))
            (figure("Failures", html! { span.failing[failures > 0] { (Grouped(failures)) } }))
        }
    }
}

fn heading(number: usize, run: &Run) -> Markup {
    html! {
        div.heading data-item {
            h2.titled {
                a href=(link("/run", [("id", run.run_id.as_str())])) { "Turn " (number) }
                (run_status(run.status)) (flags(&run.flags)) @if run.gaps > 0 { span.badge.warn { "gaps" } }
            }
            div.meta {
                span.name.id { (run_link(&run.run_id)) }
                @if let Some(start) = run.start { span { (time(start)) } }
                span { (elapsed(run.duration_ms)) }
                span { (counted(run.tool_calls, "tool call")) }
                @if run.failures > 0 { span.failing { (counted(run.failures, "failure")) } }
                @if run.cost_usd.is_some() { span { (cost(run.cost_usd, run.unpriced_calls)) } }
            }
        }
    }
}

fn words(run: &Run, turn: &Turn) -> Markup {
    let address = link("/run", [("id", run.run_id.as_str())]);
    let setting = Setting {
        folder: run.folder.as_deref(),
        clock: |time: Timestamp| time_as(time, "%H:%M:%S"),
        record_link: event_link,
        is_for_print: false,
        step_address: &|_| address.clone(),
    };
    html! {
        @if turn.messages.is_empty() { p.dim { "No message of this run is on record." } } @else { (conversation(&turn.messages, setting)) }
        @if turn.goes_on { p { a href=(address) { "Read the rest of this run" } } }
    }
}
