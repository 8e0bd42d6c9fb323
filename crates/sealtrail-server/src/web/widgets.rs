//! The small pieces that several pages show.

use std::fmt;

use maud::{Markup, Render, html};
use sealtrail::analysis::{Dollars, Flag, RunStatus};
use sealtrail::catalogue::Elapsed;
pub(super) use sealtrail::html::marked;
use sealtrail::text::{counted, grouped};
use sealtrail::{Outcome, Severity, Timestamp};

use super::query::{link, session_address};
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

/// A card with a title, and perhaps a link to all that it has a part of.
pub(super) fn panel(title: &str, all: Option<&str>, content: Markup) -> Markup {
    html! {
        section.card {
            div.heading { h2 { (title) } @if let Some(all) = all { a href=(all) aria-label={ "See all: " (title) } { "See all" } } }
            (content)
        }
    }
}

pub(super) fn session_link(session: &str) -> Markup {
    html! { a.mono href=(session_address(session)) { (session) } }
}

pub(super) fn flags(flags: &[Flag]) -> Markup {
    html! { @for flag in flags { span.badge.warn.flag title=(flag.meaning()) { (flag.as_str()) } } }
}

/// An estimate. Calls without a price are never shown as free.
pub(super) fn cost(dollars: Option<f64>, unpriced_calls: u64) -> Markup {
    let left_out = format!(
        "Without {}, for want of a price or of token counts",
        counted(unpriced_calls, "call")
    );
    html! {
        @match dollars {
            Some(dollars) => {
                @let amount = Dollars(dollars).to_string();
                @let decimals = amount.rsplit('.').next().map_or(0, str::len);
                @let is_partial = unpriced_calls > 0;
                span.partial[is_partial] data-decimals=(decimals) title=[is_partial.then_some(&left_out)] { (amount) @if is_partial { "+" } }
            },
            None if unpriced_calls > 0 => span.unpriced { "no price" },
            None => {},
        }
    }
}

/// A count in about three digits, such as `12.3k`.
pub(super) fn compact(count: u64) -> String {
    let mut value = count as f64;
    for unit in ["", "k", "M", "B"] {
        if value < 999.5 {
            let rounded = if value < 100.0 { (value * 10.0).round() / 10.0 } else { value.round() };
            return format!("{rounded}{unit}");
        }
        value /= 1000.0;
    }
    format!("{value:.1}T")
}

/// A bar from `start` to `end`, both from 0 to 1. It is SVG because the policy allows no inline style.
pub(super) fn bar(class: &str, start: f64, end: f64) -> Markup {
    let width = ((end - start) * 100.0).clamp(0.7, 100.0);
    let left = (start * 100.0).clamp(0.0, 100.0 - width);
    html! {
        svg.bar.(class) aria-hidden="true" { rect x=(format!("{left:.2}%")) width=(format!("{width:.2}%")) height="100%" rx="2" {} }
    }
}
