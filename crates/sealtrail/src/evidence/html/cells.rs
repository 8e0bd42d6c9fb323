//! The small pieces that tables and the timeline share.

use maud::{Markup, html};
use sealtrail_event::{Outcome, Timestamp};

/// The colour of an outcome or a decision. Words always say the same.
pub(super) fn tone(word: &str) -> &'static str {
    match word {
        "ok" | "allowed" | "approved" | "granted" | "local" => "good",
        "failed" | "blocked" | "denied" | "rejected" | "error" | "critical" => "bad",
        "rate_limited" | "warn" | "no answer shown" | "expired" | "timeout" | "remote" => "warn",
        _ => "",
    }
}

pub(super) fn pill(word: &str) -> Markup {
    html! { span class={ "pill " (tone(word)) } { (word.replace('_', " ")) } }
}

pub(super) fn outcome_word(outcome: Option<Outcome>) -> Option<&'static str> {
    outcome.map(Outcome::as_str)
}

/// A link to the record's place in the timeline.
pub(super) fn record_link(seq: u64) -> Markup {
    html! { a.record href={ "#r" (seq) } { "#" (seq) } }
}

pub(super) fn clock(time: Option<Timestamp>) -> Markup {
    html! {
        @if let Some(time) = time {
            time datetime=(time) title=(time) { (time_of_day(time)) }
        } @else {
            span {}
        }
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
