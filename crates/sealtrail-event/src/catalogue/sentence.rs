//! Filling a summary template from an event.

use std::fmt::Write;

use super::excerpts::{self, Elapsed, push_clipped};
use crate::json::Kind;
use crate::{Event, JsonRef, Outcome};

const LONGEST: usize = 200;
// The parts are clipped so that the outcome, which comes after them, always fits.
const ACTOR: usize = 40;
const NAME: usize = 60;
const ARGUMENT: usize = 50;
const PROSE: usize = 130;

pub(super) fn write(template: &str, event: &Event) -> String {
    let mut out = String::with_capacity(LONGEST);
    let mut rest = template;
    while !rest.is_empty() {
        let (fixed, after) = cut(rest, b'[').unwrap_or((rest, ""));
        fill(&mut out, fixed, event);
        let (optional, after) = cut(after, b']').unwrap_or((after, ""));
        let before = out.len();
        if !fill(&mut out, optional, event) {
            out.truncate(before);
        }
        rest = after;
    }
    if !out.ends_with(['.', '!', '?', '…']) {
        out.push('.');
    }
    if out.len() > LONGEST && out.chars().nth(LONGEST).is_some() {
        out.truncate(out.char_indices().nth(LONGEST - 1).map_or(0, |(at, _)| at));
        out.push('…');
    }
    out
}

/// As `split_once`, whose set-up costs more than the search in texts this short.
fn cut(text: &str, mark: u8) -> Option<(&str, &str)> {
    let at = text.bytes().position(|byte| byte == mark)?;
    Some((text.get(..at)?, text.get(at + 1..)?))
}

/// Appends `part`, and says whether all of its values were there.
fn fill(out: &mut String, mut part: &str, event: &Event) -> bool {
    while let Some((words, after)) = cut(part, b'{') {
        let (choices, after) = cut(after, b'}').unwrap_or((after, ""));
        out.push_str(words);
        let before = out.len();
        let found = choices.split('|').any(|name| {
            push_value(out, name, event);
            out.len() > before
        });
        if !found {
            return false;
        }
        part = after;
    }
    out.push_str(part);
    true
}

/// Appends nothing when the event lacks the value.
fn push_value(out: &mut String, name: &str, event: &Event) -> Option<()> {
    let data = event.data.as_ref().map(|data| data.root());
    let risk = event.risk_signals.first();
    let (text, limit) = match name {
        "type" => (&*event.kind, NAME),
        "actor" => (event.actor.id.as_deref().or(event.actor.ip.as_deref())?, ACTOR),
        "approver" => (event.approval.approver.as_deref()?, ACTOR),
        "resource" => (event.resource.id.as_deref()?, NAME),
        "method" => (event.resource.method.as_deref()?, NAME),
        "model" => (event.usage.model.as_deref()?, NAME),
        "run" => (event.run_id.as_deref()?, NAME),
        "turn" => (event.turn_id.as_deref()?, NAME),
        "request" => (event.request_id.as_deref()?, NAME),
        "tier" => (event.approval.tier.as_deref()?, NAME),
        "source_type" => (event.source.kind.as_deref()?, NAME),
        "signal" => (&*risk?.signal, NAME),
        "signal_details" => (risk?.details.as_deref()?, PROSE),
        "error" => (event.error.message.as_deref().or(event.error.code.as_deref())?, PROSE),
        "outcome" => (ending(event.outcome?), NAME),
        "ruling" => (ruling(event.outcome?)?, NAME),
        "verdict" => (verdict(event)?, NAME),
        "duration" => return write!(out, "{}", Elapsed(event.duration_ms.as_ref()?.as_f64())).ok(),
        "input_tokens" => return write!(out, "{}", event.usage.input_tokens?).ok(),
        "output_tokens" => return write!(out, "{}", event.usage.output_tokens?).ok(),
        "argument" => return excerpts::push_argument(out, data?, ARGUMENT),
        "text" => {
            let places = [data, data?.get("input")];
            return places.into_iter().find_map(|place| excerpts::push_prose(out, place?, PROSE));
        }
        _ if name.starts_with('\'') => (name.trim_matches('\''), PROSE),
        _ => return push_payload(out, data?, name.strip_prefix('.')?),
    };
    push_clipped(out, text, limit);
    Some(())
}

/// An imported event has its own values one level down, where its source put them.
fn push_payload(out: &mut String, data: JsonRef<'_>, key: &str) -> Option<()> {
    let is_plain = |value: &JsonRef<'_>| !matches!(value.kind(), Kind::Null | Kind::Object);
    let within = |part| data.get(part)?.at(key).filter(is_plain);
    let value = within("payload")
        .or_else(|| data.at(key).filter(is_plain))
        .or_else(|| ["output", "input", "data"].into_iter().find_map(within))?;
    excerpts::push_words(out, value, ", ", if key == "reason" { PROSE } else { NAME });
    Some(())
}

fn ending(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Ok => "succeeded",
        Outcome::Failed => "failed",
        Outcome::Allowed => "was allowed",
        Outcome::Blocked => "was blocked",
        Outcome::RateLimited => "was rate-limited",
    }
}

fn ruling(outcome: Outcome) -> Option<&'static str> {
    match outcome {
        Outcome::Ok | Outcome::Allowed => Some("allowed"),
        Outcome::Blocked => Some("blocked"),
        Outcome::RateLimited => Some("rate-limited"),
        Outcome::Failed => None,
    }
}

/// An outcome of `ok` says that the decision was taken, not which it was.
fn verdict(event: &Event) -> Option<&str> {
    match event.outcome {
        Some(Outcome::Allowed) => Some("approved"),
        Some(Outcome::Blocked) => Some("denied"),
        _ => event.approval.status.as_deref().filter(|status| status.ends_with("ed")),
    }
}
