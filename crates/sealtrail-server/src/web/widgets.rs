//! The small pieces that several pages show.

use std::fmt;

use maud::{Markup, Render, html};
use sealtrail::catalogue::Elapsed;
pub(super) use sealtrail::html::marked;
use sealtrail::report::{Run, RunStatus};
use sealtrail::text::grouped;
use sealtrail::{Outcome, Severity, Timestamp};

use super::query::link;
use super::zone::zoned;

/// A number with a comma between its thousands.
pub(super) struct Grouped(pub(super) u64);

impl fmt::Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&grouped(self.0))
    }
}

impl Render for Grouped {
    fn render_to(&self, buffer: &mut String) {
        buffer.push_str(&self.to_string());
    }
}

/// A time in the visitor's zone, to the second.
pub(super) fn time(time: Timestamp) -> Markup {
    time_as(time, "%Y-%m-%d %H:%M:%S")
}

/// A time in the visitor's zone, in a `strftime` format. Its tooltip has the rest.
pub(super) fn time_as(time: Timestamp, format: &str) -> Markup {
    let local = zoned(time);
    html! {
        time datetime=(time) title=(local.strftime("%a %Y-%m-%d %H:%M:%S %Z")) { (local.strftime(format)) }
    }
}

pub(super) fn elapsed(millis: f64) -> String {
    Elapsed(millis).to_string()
}

pub(super) fn severity(severity: Severity) -> Markup {
    html! { span.level.(severity.as_str()) { (severity.as_str()) } }
}

pub(super) fn outcome(outcome: Option<Outcome>) -> Markup {
    html! {
        @if let Some(outcome) = outcome {
            @let tone = match outcome {
                Outcome::Ok | Outcome::Allowed => "good",
                Outcome::Failed => "bad",
                Outcome::Blocked | Outcome::RateLimited => "warn",
            };
            span.badge.(tone) { (outcome.as_str().replace('_', " ")) }
        }
    }
}

pub(super) fn run_status(status: RunStatus) -> Markup {
    match status {
        RunStatus::Ok => outcome(Some(Outcome::Ok)),
        RunStatus::Failed => outcome(Some(Outcome::Failed)),
        _ => html! { span.badge.idle title="Under way, or no end is on record" { "open" } },
    }
}

/// A link to a record, which the script opens in the drawer.
pub(super) fn event_link(seq: u64, text: Markup) -> Markup {
    html! { a.event href={ "/events/" (seq) } { (text) } }
}

pub(super) fn run_link(run: &str) -> Markup {
    html! { a.mono href=(link("/run", [("id", run)])) { (run) } }
}

pub(super) fn figure(label: &str, value: impl Render) -> Markup {
    html! { div { dt { (label) } dd { (value) } } }
}

pub(super) fn runs_table(runs: &[Run]) -> Markup {
    html! {
        table.list.runs {
            thead { tr {
                th { "Run" } th.wide { "Agent" } th.wide { "Started" } th.number { "Duration" }
                th.number.wide { "Events" } th.number.wide { "Tools" } th.number.wide { "Tokens" }
                th.number.wide { "Failures" } th { "Status" }
            } }
            tbody { @for run in runs { tr data-item {
                td.grow { (run_link(&run.run_id)) @if let Some(title) = &run.title { " " span.dim { (marked(title)) } } }
                td.wide.name { (run.actor.as_deref().unwrap_or_default()) }
                td.wide.dim { @if let Some(start) = run.start { (time(start)) } }
                td.number { (elapsed(run.duration_ms)) }
                td.number.wide { (Grouped(run.events)) }
                td.number.wide { (Grouped(run.tool_calls)) }
                td.number.wide { (Grouped(run.input_tokens.saturating_add(run.output_tokens))) }
                td.number.wide.failing[run.failures > 0].dim[run.failures == 0] { (Grouped(run.failures)) }
                td { (run_status(run.status)) @if run.gaps > 0 { " " span.badge.warn { "gaps" } } }
            } } }
        }
    }
}

/// A bar from `start` to `end`, both from 0 to 1. It is SVG because the policy allows no inline style.
pub(super) fn bar(class: &str, start: f64, end: f64) -> Markup {
    let width = ((end - start) * 100.0).clamp(0.7, 100.0);
    let left = (start * 100.0).clamp(0.0, 100.0 - width);
    html! {
        svg.bar.(class) aria-hidden="true" { rect x=(format!("{left:.2}%")) width=(format!("{width:.2}%")) height="100%" rx="2" {} }
    }
}
