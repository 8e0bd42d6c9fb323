//! One record: in the drawer, or as a page of its own.

use axum::extract::Path;
use axum::response::Response;
use maud::{Markup, html};
use sealtrail::analysis::Step;
use sealtrail::evidence::EvidenceError;
use sealtrail::json::Kind;
use sealtrail::proof::{Body, Record};
use sealtrail::text::counted;
use sealtrail::{Entry, Filter, JsonRef, Log, Scan};

use crate::problem::Problem;
use crate::web::frame::{Visitor, trouble};
use crate::web::query::link;
use crate::web::widgets::{
    Grouped, elapsed, event_link, figure, marked, outcome, run_link, severity, time,
};

/// The values that are drawn. A browser would stall on all those of a 16 MiB event.
const MOST_VALUES: usize = 5000;
const OPEN_LEVELS: usize = 3;

/// How far from a record, and among how many with its request id, its other half is looked for.
const NEAR: u64 = 50_000;
const MOST_HALVES: usize = 16;

pub(in crate::web) async fn page(visitor: Visitor, Path(seq): Path<String>) -> Response {
    let render = move |log: &Log| {
        let size = log.size()?;
        let seq = seq
            .parse()
            .ok()
            .filter(|seq| *seq < size)
            .ok_or_else(|| Problem::not_found("there is no such record"))?;
        let proven = log.prove(seq);
        let content = match log.entry(seq)? {
            Some(entry) => present(&entry, &steps_with(log, &entry)?)?,
            None => removed(log, seq, proven.as_ref().ok().map(|(_, line)| line.as_str()))?,
        };
        Ok(
            html! { article.record { (content) (proof(seq, proven.map(|(proof, line)| (proof.to_string(), line)))) } },
        )
    };
    visitor.show("/events", "Event", render).await
}

/// The steps that a record tells of. A call's input and its output can be in two records.
fn steps_with(log: &Log, entry: &Entry) -> Result<Vec<Step>, Problem> {
    let event = entry.event()?;
    let mut entries = Vec::new();
    if let (Some(run), Some(request)) = (event.run_id, event.request_id) {
        let near = Scan::new().after(entry.seq().saturating_sub(NEAR)).before(entry.seq() + NEAR);
        let others = log.scan(&Filter::new().run(run).request(request), near)?.take(MOST_HALVES);
        entries = others.collect::<Result<_, _>>()?;
    }
    if !entries.iter().any(|other| other.seq() == entry.seq()) {
        entries = vec![entry.clone()];
    }
    let mut steps = log.conversation_among(&entries)?;
    steps.retain(|step| {
        [step.event.seq, step.last().seq]
            .iter()
            .chain(&step.other_records)
            .any(|seq| *seq == entry.seq())
    });
    Ok(steps)
}

fn present(entry: &Entry, steps: &[Step]) -> Result<Markup, Problem> {
    let (json, event) = (entry.json()?, entry.event()?);
    let search = |name: &str, value: &str| html! { a.mono href=(link("/events", [(name, value)])) { (marked(value)) } };
    let linked = [
        ("Actor", "actor", event.actor.id.as_ref().or(event.actor.kind.as_ref())),
        ("Resource", "resource", event.resource.id.as_ref()),
        (
            "Session",
            "session",
            event.session_id.as_ref().filter(|_| event.session_id != event.run_id),
        ),
        ("Trace", "trace", event.trace_id.as_ref()),
        ("Request", "request", event.request_id.as_ref()),
    ];
    let redacted = event
        .redactions
        .iter()
        .map(|(rule, count)| format!("{rule} × {count}"))
        .collect::<Vec<_>>();
    let truncated = event.truncated.iter().map(|cut| cut.path.as_str()).collect::<Vec<_>>();
    Ok(html! {
        p.tags { (severity(event.severity.unwrap_or_default())) (search("type", &event.kind)) (outcome(event.outcome)) }
        h1 { (marked(event.summary.as_deref().unwrap_or(&event.kind))) }
        (sealtrail::html::content(steps))
        @for risk in &event.risk_signals {
            p.notice.warn {
                strong { (risk.signal) } @if let Some(score) = &risk.score { " (score " (score.text()) ")" }
                @if let Some(details) = &risk.details { ": " (marked(details)) }
            }
        }
        dl.facts {
            @if let Some(happened) = event.time { (figure("Time", time(happened))) }
            @if let Some(run) = &event.run_id { (figure("Run", run_link(run))) }
            @for (label, name, value) in linked { @if let Some(value) = value { (figure(label, search(name, value))) } }
            @if let Some(millis) = &event.duration_ms { (figure("Duration", elapsed(millis.as_f64()))) }
            @if let (Some(sent), Some(received)) = (event.usage.input_tokens, event.usage.output_tokens) {
                (figure("Tokens", format!("{} in, {} out", Grouped(sent), Grouped(received))))
            }
            @if let Some(status) = &event.approval.status { (figure("Approval", marked(status))) }
            @if let Some(endpoint) = &event.sovereignty.endpoint { (figure("Endpoint", marked(endpoint))) }
            @if let Some(client) = &event.source.client { (figure("Sent by", client)) }
            @if !redacted.is_empty() { (figure("Redacted", html! { mark.redacted { (redacted.join(", ")) } })) }
            @if !truncated.is_empty() { (figure("Truncated", html! { mark.truncated { (truncated.join(", ")) } })) }
            (figure("Record", html! { (Grouped(entry.seq())) ", class " (entry.class().as_str()) ", written " (time(entry.recorded())) }))
        }
        @if let Some(data) = json.get("data") { h2 { "Data" } div.json { (tree(None, data, 0, &mut MOST_VALUES.clone())) } }
        details.more { summary { "The whole event" } div.json { (tree(None, json.root(), OPEN_LEVELS - 1, &mut MOST_VALUES.clone())) } }
    })
}

fn removed(log: &Log, seq: u64, line: Option<&str>) -> Result<Markup, Problem> {
    let Some(Body::RemovedBy(notice)) =
        line.and_then(|line| Record::parse(line.as_bytes()).ok()).map(|record| record.body)
    else {
        return Ok(html! { h1 { "Record " (Grouped(seq)) " has lost its event" } });
    };
    let kind =
        log.entry(notice)?.map(|notice| notice.event()).transpose()?.map(|notice| notice.kind);
    let fate =
        if kind.as_deref() == Some("sealtrail.expired") { "has expired" } else { "was erased" };
    Ok(html! {
        h1 { "Record " (Grouped(seq)) " " mark.erased { (fate) } }
        p { "Its header stays, so the log still verifies. " (event_link(notice, html! { "Record " (Grouped(notice)) })) " is the notice." }
    })
}

fn proof(seq: u64, proven: Result<(String, String), EvidenceError>) -> Markup {
    html! {
        h2 { "Proof" }
        @match proven {
            Ok((proof, _)) => {
                p {
                    span.badge.good { "proven" } " This record hashes to the signed checkpoint. "
                    a href={ "/api/v1/proofs/" (seq) } download={ "record-" (seq) ".tlog-proof" } { "Download the proof" }
                }
                details.more { summary { "Inclusion proof and checkpoint" } pre { (proof) } }
            }
            Err(error) => (trouble(&error.into())),
        }
    }
}

fn tree(key: Option<JsonRef<'_>>, value: JsonRef<'_>, depth: usize, budget: &mut usize) -> Markup {
    *budget = budget.saturating_sub(1);
    let name = html! { @if let Some(key) = key { span.key { (marked(&key.to_text())) } " " } };
    let children: Vec<_> = value
        .entries()
        .map(|(key, value)| (Some(key), value))
        .chain(value.items().map(|item| (None, item)))
        .collect();
    if children.is_empty() {
        let class = if value.kind() == Kind::String { "string" } else { "literal" };
        return html! { div.leaf { (name) span.(class) { (marked(&value.to_text())) } } };
    }
    let drawn: Vec<_> = children
        .iter()
        .map_while(|(key, child)| (*budget > 0).then(|| tree(*key, *child, depth + 1, budget)))
        .collect();
    let noun = if value.kind() == Kind::Array { "item" } else { "field" };
    html! {
        details open[depth < OPEN_LEVELS] {
            summary { (name) span.dim { (counted(children.len() as u64, noun)) } }
            @for child in &drawn { (child) }
            @if drawn.len() < children.len() { div.dim { "… too many to draw; " code { "sealtrail query" } " gives them all" } }
        }
    }
}
