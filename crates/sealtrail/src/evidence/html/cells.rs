//! The small pieces that tables and the timeline share.

use sealtrail_event::{Outcome, Timestamp};

use super::markup::html;

/// The colour of an outcome or a decision. Words always say the same.
pub(super) fn tone(word: &str) -> &'static str {
    match word {
        "ok" | "allowed" | "approved" | "granted" | "local" => "good",
        "failed" | "blocked" | "denied" | "rejected" | "error" | "critical" => "bad",
        "rate_limited" | "warn" | "no answer shown" | "expired" | "timeout" | "remote" => "warn",
        _ => "",
    }
}

pub(super) fn pill(out: &mut String, word: &str) {
    html!(out, r#"<span class="pill {}">{}</span>"#, tone(word), word.replace('_', " "));
}

pub(super) fn outcome_word(outcome: Option<Outcome>) -> Option<&'static str> {
    outcome.map(Outcome::as_str)
}

/// A link to the record's place in the timeline.
pub(super) fn record_link(out: &mut String, seq: u64) {
    html!(out, r##"<a class="record" href="#r{0}">#{0}</a>"##, seq);
}

pub(super) fn clock(out: &mut String, time: Option<Timestamp>) {
    match time {
        Some(time) => {
            html!(out, r#"<time datetime="{0}" title="{0}">{1}</time>"#, time, time_of_day(time))
        }
        None => html!(out, "<span></span>"),
    }
}

pub(super) fn time_of_day(time: Timestamp) -> String {
    formatted(time, "%H:%M:%S")
}

pub(super) fn day(time: Timestamp) -> String {
    formatted(time, "%-d %B %Y")
}

fn formatted(time: Timestamp, pattern: &str) -> String {
    jiff::Timestamp::from_millisecond(time.unix_millis())
        .map_or_else(|_| time.to_string(), |time| time.strftime(pattern).to_string())
}
