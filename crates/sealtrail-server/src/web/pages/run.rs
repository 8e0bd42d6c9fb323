//! One run as a waterfall, and its evidence.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use maud::{Markup, html};
use sealtrail::evidence::{BundleOptions, html_report};
use sealtrail::report::{Run, Step};
use sealtrail::text::counted;
use sealtrail::{Filter, Log, Outcome, Severity};

use crate::access::Scope;
use crate::problem::Problem;
use crate::web::frame::Visitor;
use crate::web::query::{Query, link};
use crate::web::widgets::{
    Grouped, bar, elapsed, event_link, figure, marked, outcome, run_link, run_status, time,
};

const PAGE: usize = 1000;
const DEEPEST: usize = 6;

/// The kinds of step that have a colour: the start of their type, and their name.
const KINDS: [(&str, &str); 4] =
    [("model", "Model"), ("tool", "Tool"), ("approval", "Approval"), ("message", "Message")];

fn id_of(query: &Query) -> Result<String, Problem> {
    query.get("id").map(str::to_owned).ok_or_else(|| Problem::not_found("the address names no run"))
}

pub(in crate::web) async fn page(visitor: Visitor, query: Query) -> Response {
    let may_bundle = visitor.caller.has(Scope::Bundle);
    let render = move |log: &Log| {
        let id = id_of(&query)?;
        let run = log.runs(&Filter::new().run(&id), Some(1))?.runs.pop();
        let run = run.ok_or_else(|| {
            Problem::not_found(
                "the log has no event of this run; they may have expired or been erased",
            )
        })?;
        let from = query.number("from").unwrap_or(0) as usize;
        let shows_all = query.get("all").is_some();
        let mut steps = Vec::new();
        let mut total = 0;
        let mut hidden = 0;
        for step in log.replay(&run.run_id)? {
            let step = step?;
            if step.is_bookkeeping() && !shows_all {
                hidden += 1;
                continue;
            }
            if (from..from.saturating_add(PAGE)).contains(&total) {
                steps.push(step);
            }
            total += 1;
        }
        let page = |from: usize| page_link(&id, from, shows_all);
        Ok(html! {
            (header(&run, may_bundle))
            section.card.flush aria-label="Waterfall" {
                div.heading {
                    p {
                        @if total > steps.len() { (Grouped(from as u64 + 1)) " to " (Grouped((from + steps.len()) as u64)) " of " }
                        (counted(total as u64, "step"))
                        @if hidden > 0 { ", without " a href=(page_link(&id, 0, true)) { (counted(hidden, "bookkeeping event")) } }
                    }
                    ul.legend { @for (class, name) in KINDS { li { span.level.(class) { (name) } } } li { span.level.failed { "Failed" } } }
                }
                @for turn in steps.chunk_by(|left, right| left.turn == right.turn) { (waterfall(turn)) }
                nav.pages aria-label="Pages" {
                    @if from > 0 { a.button href=(page(from.saturating_sub(PAGE))) { "Earlier" } }
                    @if from.saturating_add(PAGE) < total { a.button href=(page(from + PAGE)) { "Later" } }
                }
            }
        })
    };
    visitor.show("/runs", "Run", render).await
}

fn page_link(run: &str, from: usize, shows_all: bool) -> String {
    let from = from.to_string();
    let all = shows_all.then_some(("all", "1"));
    link("/run", [("id", run), ("from", &from)].into_iter().chain(all))
}

fn header(run: &Run, may_bundle: bool) -> Markup {
    let id = run.run_id.as_str();
    html! {
        div.heading {
            h1 { "Run " span.mono { (id) } " " (run_status(run.status)) }
            div.actions {
                a.button href=(link("/events", [("run", id)])) { "Events" }
                @if may_bundle {
                    a.button href=(link("/run/report", [("id", id)])) download { "Report" }
                    a.button.primary href=(link("/api/v1/bundles", [("run", id)])) download { "Download evidence" }
                }
            }
        }
        @if let Some(title) = &run.title { p.lead { (marked(title)) } }
        @if run.gaps > 0 {
            p.notice.warn { "This run has " (counted(run.gaps, "gap")) ": something of it could not be recorded." }
        }
        @if let Some(parent) = &run.forked_from {
            p.notice { "Forked from " (run_link(parent)) ", which has its earlier history." }
        }
        dl.card.figures {
            @if let Some(actor) = &run.actor { (figure("Agent", actor)) }
            @if let Some(project) = &run.project { (figure("Project", project)) }
            @if run.sources.len() > 1 { (figure("Seen by", run.sources.join(", "))) }
            @if let Some(start) = run.start { (figure("Started (UTC)", time(start))) }
            (figure("Duration", elapsed(run.duration_ms)))
            (figure("Model calls", Grouped(run.model_calls)))
            (figure("Tokens in / out", format!("{} / {}", Grouped(run.input_tokens), Grouped(run.output_tokens))))
            (figure("Tool calls", Grouped(run.tool_calls)))
            (figure("Failures", html! { span.failing[run.failures > 0] { (Grouped(run.failures)) } }))
        }
    }
}

/// When a step began and ended, in milliseconds since 1970.
fn span(step: &Step) -> Option<(f64, f64)> {
    let start = step.start.or(step.event.time)?.unix_millis() as f64;
    Some((start, start + step.duration_ms.unwrap_or(0.0).max(0.0)))
}

/// Each turn has its own scale, or the wait for a person would shrink all else to nothing.
fn waterfall(steps: &[Step]) -> Markup {
    let spans = steps.iter().filter_map(span);
    let (first, last) =
        spans.reduce(|all, (start, end)| (all.0.min(start), all.1.max(end))).unwrap_or_default();
    let place = |time: f64| (time - first) / (last - first).max(1.0);
    html! {
        @if let Some(turn) = steps.first().and_then(|step| step.turn) {
            h2.turn { "Turn " (turn) span.dim { (elapsed(last - first)) } }
        }
        ol.waterfall { @for step in steps {
            @let end = step.answer.as_ref().unwrap_or(&step.event);
            @let has_failed = end.outcome == Some(Outcome::Failed) || end.severity >= Severity::Error;
            @let kind = KINDS.iter().map(|(kind, _)| *kind).find(|kind| step.event.kind.starts_with(kind));
            @let class = if has_failed { "failed" } else { kind.unwrap_or("other") };
            li data-depth=(step.depth.min(DEEPEST)) {
                div.step {
                    span.level.mono.(class) { (end.resource.as_deref().unwrap_or(&end.kind)) }
                    span.grow { (event_link(end.seq, marked(&end.summary))) }
                    (outcome(end.outcome.filter(|outcome| *outcome != Outcome::Ok)))
                    @if step.unanswered { span.badge.warn { "no answer" } }
                    @for difference in &step.differences {
                        (event_link(difference.seq, html! { span.badge.warn title=(difference) { (difference.source) ": " (difference.value) } }))
                    }
                }
                @match span(step).filter(|_| last > first) { Some((start, end)) => (bar(class, place(start), place(end))), None => span {} }
                span.number.dim { @if let Some(millis) = step.duration_ms { (elapsed(millis)) } }
            }
        } }
    }
}

/// The printable report. Like a bundle, it is put on the record before it is handed out.
pub(in crate::web) async fn report(visitor: Visitor, query: Query) -> Response {
    let (state, caller) = (&visitor.web.state, &visitor.caller);
    let make = async {
        caller.require(Scope::Bundle)?;
        let id = id_of(&query)?;
        let (runs, filter) = (serde_json::json!([id]), Filter::new().run(id));
        let made = state.read(move |log| {
            let bundle = log.bundle(&filter, &BundleOptions::new())?;
            Ok((
                html_report(&bundle, "evidence.bundle.json")?,
                bundle.to_json(),
                bundle.content_hash().to_owned(),
            ))
        });
        let (report, bundle, hash) = made.await?;
        let event =
            caller.event("bundle.downloaded").outcome(Outcome::Ok).with("content_hash", hash);
        state.record(vec![event.with("runs", runs)]).await?;
        Ok(with_bundle(&report, &bundle))
    };
    match make.await {
        Ok(report) => {
            let attachment =
                (header::CONTENT_DISPOSITION, "attachment; filename=\"evidence.html\"");
            ([(header::CONTENT_TYPE, "text/html; charset=utf-8"), attachment], report)
                .into_response()
        }
        Err(problem) => visitor.respond("/runs", "Run", Err(problem)),
    }
}

/// A report names its bundle by hash, and a later download is another bundle. So it goes along.
fn with_bundle(report: &str, bundle: &str) -> String {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let address = format!("data:application/json;base64,{}", BASE64_STANDARD.encode(bundle));
    let link = html! { p { a href=(address) download="evidence.bundle.json" { "Save the bundle that this report describes" } } };
    let end = report.rfind("</main>").or(report.rfind("</body>")).unwrap_or(report.len());
    [&report[..end], &link.into_string(), &report[end..]].concat()
}
