//! A run as a conversation.

use maud::{Markup, html};
use sealtrail_event::catalogue::Elapsed;
use sealtrail_event::text::{counted, grouped};

use super::Setting;
use super::call::{message, row};
use super::outline::{Exchange, Part, Subagent, exchanges};
use super::text::{Clipped, marked};
use crate::analysis::{Dollars, Moment, Step};

const LONGEST_ERROR: usize = 1000;

/// A name of this many hexadecimal digits is an id, which tells a reader nothing.
const SHORTEST_ID: usize = 7;

/// A subagent that did no more than this starts unfolded.
const FEW_PARTS: usize = 4;

/// What was said and done in `steps`, which must have their uncut content.
pub fn conversation(steps: &[Step], setting: Setting<'_>) -> Markup {
    html! {
        div.conversation {
            @for exchange in exchanges(steps) {
                div.exchange { (parts(&exchange.parts, setting)) (totals(&exchange)) }
            }
        }
    }
}

fn parts(parts: &[Part<'_>], setting: Setting<'_>) -> Markup {
    let is_work = |part: &Part<'_>| matches!(part, Part::Row(_) | Part::Subagent(_));
    html! {
        @for group in parts.chunk_by(|left, right| is_work(left) && is_work(right)) {
            @let shown = html! { @for one in group { (part(one, setting)) } };
            @if group.iter().all(is_work) { div.calls { (shown) } } @else { (shown) }
        }
    }
}

fn part(part: &Part<'_>, setting: Setting<'_>) -> Markup {
    match part {
        Part::Prompt(step) => said(step, "prompt", setting),
        Part::Reply(step) => said(step, "reply", setting),
        Part::Row(step) => row(step, setting),
        Part::Trouble(step) => trouble(step, setting),
        Part::Subagent(inner) => subagent(inner, setting),
    }
}

fn said(step: &Step, class: &str, setting: Setting<'_>) -> Markup {
    let event = &step.event;
    let is_id = |name: &str| name.len() >= SHORTEST_ID && name.bytes().all(is_of_id);
    let subagent = step.subagent.as_deref().map(|name| if is_id(name) { "subagent" } else { name });
    let speaker = subagent.filter(|_| class == "reply").or(event.actor.as_deref());
    let speaker = speaker.or(event.actor_type.as_deref());
    html! {
        div.said.(class) id={ "s" (event.seq) } data-item {
            p.speaker { b { (marked(speaker.unwrap_or("agent"))) } (stamp(event, setting)) }
            @match step.text() {
                Some(text) => (message(text)),
                None => p.aside { "Its words are not in the record." },
            }
        }
    }
}

fn is_of_id(byte: u8) -> bool {
    byte.is_ascii_hexdigit() || byte == b'-'
}

fn trouble(step: &Step, setting: Setting<'_>) -> Markup {
    let last = step.last();
    let is_gap = last.kind == "audit.log_failure";
    let words = step.error().filter(|_| !is_gap).unwrap_or(&last.summary);
    html! {
        div.said.trouble.bad[!is_gap].warn[is_gap] id={ "s" (step.event.seq) } data-item {
            p.speaker { b { @if is_gap { "Gap in the record" } @else { "Failed" } } (stamp(last, setting)) }
            p.verbatim { (Clipped::new(words, LONGEST_ERROR)) }
        }
    }
}

/// The time, as a link to the record.
fn stamp(event: &Moment, setting: Setting<'_>) -> Markup {
    let time = event.time.map_or_else(|| html! { "Record " (event.seq) }, setting.clock);
    (setting.record_link)(event.seq, time)
}

fn subagent(inner: &Subagent<'_>, setting: Setting<'_>) -> Markup {
    let count = |test: fn(&Step) -> bool| inner.steps.iter().filter(|it| test(it)).count() as u64;
    let calls = count(|step| step.event.kind.starts_with("tool."));
    let failures = count(Step::is_failure);
    let flagged = count(|step| !step.flags().is_empty());
    html! {
        details.call.subagent open[failures + flagged > 0 || inner.parts.len() <= FEW_PARTS] {
            summary data-item {
                b { "Subagent" }
                span.subject { (marked(&inner.name)) }
                @if flagged > 0 { span.tag.warn { (flagged) " flagged" } }
                @if failures > 0 { span.tag.bad { (failures) " failed" } }
                @if calls > 0 { span.aside { (counted(calls, "tool call")) } }
            }
            div.exchange { (parts(&inner.parts, setting)) }
        }
    }
}

/// What the exchange's model calls came to.
fn totals(exchange: &Exchange<'_>) -> Markup {
    let ends = exchange.steps.iter().map(Step::last);
    let calls: Vec<&Moment> = ends.filter(|end| end.kind == "model.call_completed").collect();
    let mut models: Vec<&str> = calls.iter().filter_map(|call| call.resource.as_deref()).collect();
    models.sort_unstable();
    models.dedup();
    let sum = |count: fn(&Moment) -> Option<u64>| {
        calls.iter().filter_map(|call| count(call)).fold(0, u64::saturating_add)
    };
    let (input, output) = (sum(|call| call.input_tokens), sum(|call| call.output_tokens));
    let paid = calls.iter().filter(|call| call.input_tokens.is_some());
    let cost: Option<f64> = paid.map(|call| call.cost_usd).sum();
    let start = exchange.steps.iter().find(|step| !step.is_bookkeeping()).and_then(|it| it.start);
    let end = calls.iter().filter_map(|call| call.time).max();
    let millis = start.zip(end).map(|(start, end)| end.unix_millis() - start.unix_millis());
    html! {
        @if !calls.is_empty() {
            p.provenance.totals {
                span { (marked(&models.join(", "))) }
                span { (counted(calls.len() as u64, "model call")) }
                @if input > 0 { span { (grouped(input)) " tokens in, " (grouped(output)) " out" } }
                @if let Some(cost) = cost.filter(|_| input > 0) { span { "about " (Dollars(cost)) } }
                @if let Some(millis) = millis.filter(|it| *it > 0) { span { (Elapsed(millis as f64)) } }
            }
        }
    }
}
