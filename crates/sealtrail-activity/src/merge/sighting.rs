//! A coding agent's observation, with what it takes to recognise it elsewhere.

use sealtrail_event::stored::Field;
use sealtrail_event::{Json, Severity};

use super::matching::key;
use crate::observation::{Detail, Observation, owned};
use crate::origin::Lane;
use crate::record::{Parsed, Record};
use crate::terms::Terms;

/// The length of an id that was derived from an event's content.
const DERIVED_ID: usize = 32;

#[derive(Clone)]
pub(super) struct Sighting {
    pub(super) seen: Observation<'static>,
    pub(super) lane: Lane,
    /// The version of the reader that sealed it. Release 0.1.0 is 0.
    pub(super) reading: u64,
    pub(super) line: Option<Line>,
    /// A hash of a call's arguments, or of a message's words.
    pub(super) fingerprint: Option<u64>,
    /// The run whose history it repeats. It is empty if the reader could not name that.
    pub(super) copied_from: Option<String>,
    pub(super) project: Option<String>,
    /// The run that it was sealed in, where today's reading names another.
    pub(super) misfiled_in: Option<String>,
}

/// Which line of its source an observation was read from, whichever run it was filed under.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Line {
    /// By the line's own id, which a fork keeps. Two such observations are the same.
    Named(u64),
    /// By its time and content, which two lines of one file may share.
    Unnamed(u64),
}

impl Sighting {
    /// There are none unless the record is of a coding agent.
    pub(super) fn of(record: Record<'_>, detail: Detail) -> Vec<Sighting> {
        match record.head() {
            Some(head) if head.observation().is_of_coding_agent() => {
                Sighting::read(record, &head, detail)
            }
            _ => Vec::new(),
        }
    }

    /// One record gives several if an earlier release overlooked something in it.
    pub(super) fn read(record: Record<'_>, head: &Parsed, detail: Detail) -> Vec<Sighting> {
        let seen = head.observation();
        let reading = Field::Source.find(&head.json).part("reading").count().unwrap_or(0);
        let mut sightings = Vec::new();
        if let Some(events) = reread(record, head, reading) {
            for event in &events {
                let seen = Observation::of(record.seq, event);
                sightings.extend(Sighting::new(record, seen, event, reading, detail));
            }
            for sighting in sightings.iter_mut().filter(|it| it.seen.run != seen.run) {
                sighting.misfiled_in = owned(&seen.run);
            }
        } else if !needs_payload(&seen, detail) {
            sightings.extend(Sighting::new(record, seen, &head.json, reading, detail));
        } else if let Some(whole) = record.whole() {
            sightings.extend(Sighting::new(record, seen, &whole.json, reading, detail));
        }
        sightings
    }

    fn new(
        record: Record<'_>,
        mut seen: Observation<'_>,
        event: &Json,
        reading: u64,
        detail: Detail,
    ) -> Option<Sighting> {
        let source = Field::Source.find(event);
        let copied_from = source.part("copied_from").string().map(String::from);
        if detail == Detail::Figures && counts_for_nothing(&seen) && copied_from.is_none() {
            return None;
        }
        if needs_payload(&seen, detail) || seen.kind.starts_with("approval.") {
            seen = seen.with_texts(event, detail);
        }
        seen = seen.with_call(event);
        if seen.format.as_deref().is_some_and(|format| format.starts_with("claude-code")) {
            read_terms(record, &mut seen, event);
        }
        let words = match (&seen.texts, &*seen.kind) {
            (Some(texts), "message.sent") => texts.output.as_deref(),
            // Codex prints a command otherwise than it keeps it.
            _ if seen.format.as_deref() == Some("codex-output") => None,
            (Some(texts), "tool.proposed" | "tool.executed") => texts.input.as_deref(),
            _ => None,
        };
        Some(Sighting {
            lane: seen.lane?,
            reading,
            line: line_of(record, &seen, event),
            fingerprint: words.map(key),
            copied_from,
            project: seen.project.take().map(String::from),
            misfiled_in: None,
            seen: seen.into_owned(),
        })
    }

    pub(super) fn millis(&self) -> i64 {
        self.seen.time.map_or(0, |time| time.unix_millis())
    }
}

/// Gives `visit` each observation that this release reads in a record, with its event.
pub(crate) fn for_each_reading(
    record: Record<'_>,
    parsed: &Parsed,
    mut visit: impl FnMut(Observation<'_>, &Json),
) {
    let seen = parsed.observation();
    let reading = Field::Source.find(&parsed.json).part("reading").count().unwrap_or(0);
    match seen.is_of_coding_agent().then(|| reread(record, parsed, reading)).flatten() {
        Some(events) => events.iter().for_each(|it| visit(Observation::of(record.seq, it), it)),
        None => visit(seen, &parsed.json),
    }
}

pub(super) fn counts_for_nothing(seen: &Observation<'_>) -> bool {
    matches!(&*seen.kind, "system.event" | "context.compiled" | "span.completed")
        && seen.tokens.is_zero()
        && !seen.is_failure()
        && seen.severity < Severity::Error
}

/// Whether it can change how much was used, or in which run: it has tokens, tells of a subagent,
/// or is a prompt, with which a fork goes its own way.
pub(crate) fn bears_on_usage(seen: &Observation<'_>) -> bool {
    !seen.tokens.is_nothing()
        || seen.is_prompt()
        || matches!(
            &*seen.kind,
            "model.call_completed" | "model.cache_hit" | "run.started" | "agent.handoff"
        )
}

/// Adds what only the payload says of a call's price. `event` need not hold that.
fn read_terms(record: Record<'_>, seen: &mut Observation<'_>, event: &Json) {
    if seen.tokens.is_zero() || !Terms::may_be_in(record.payload_text()) {
        return;
    }
    let data = Field::Data.find(event);
    if data.json().is_some() {
        seen.tokens.terms.read_anthropic(data);
    } else if let Some(whole) = record.whole() {
        seen.tokens.terms.read_anthropic(Field::Data.find(&whole.json));
    }
}

/// Calls are told apart by their arguments only where some source gives them no id.
fn needs_payload(seen: &Observation<'_>, detail: Detail) -> bool {
    if detail >= Detail::Texts || seen.is_prompt() {
        return true;
    }
    let has_ids_everywhere = matches!(
        seen.format.as_deref(),
        Some("claude-code" | "claude-code-hook" | "codex" | "codex-hook")
    );
    let may_pass_a_proxy = seen.resource.as_deref().is_some_and(|tool| tool.contains("mcp"));
    seen.kind.starts_with("tool.") && (!has_ids_everywhere || may_pass_a_proxy)
}

fn line_of(record: Record<'_>, seen: &Observation<'_>, event: &Json) -> Option<Line> {
    let lane = seen.lane?;
    if matches!(lane, Lane::Hook | Lane::Proxy | Lane::Output) {
        return None;
    }
    let id = Field::Id.find(event).text();
    let time = seen.time?.unix_nanos();
    // Another sender's events must not be able to displace this one.
    let stream = (&seen.format, &seen.sender, time);
    if id.len() == DERIVED_ID && id.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Some(Line::Unnamed(key((stream, record.payload_text()))));
    }
    Some(Line::Named(key((stream, id))))
}

/// Whether an earlier release sealed it, so that it may say more than its fields do.
#[cfg(feature = "formats")]
pub(crate) fn may_be_reread(head: &Parsed) -> bool {
    Field::Source.find(&head.json).part("reading").count().unwrap_or(0) < sealtrail_formats::READING
}

#[cfg(not(feature = "formats"))]
pub(crate) fn may_be_reread(_head: &Parsed) -> bool {
    false
}

/// What this release reads in an event that an earlier one sealed. `None` if that is the same.
#[cfg(feature = "formats")]
fn reread(record: Record<'_>, head: &Parsed, reading: u64) -> Option<Vec<Json>> {
    use sealtrail_event::Event;

    if reading >= sealtrail_formats::READING {
        return None;
    }
    if !sealtrail_formats::may_reread(&Event::from_json(head.json.root()).ok()?) {
        return None;
    }
    let event = Event::from_json(record.whole()?.json.root()).ok()?;
    Some(sealtrail_formats::reread(event).iter().map(Event::to_json).collect())
}

#[cfg(not(feature = "formats"))]
fn reread(_record: Record<'_>, _head: &Parsed, _reading: u64) -> Option<Vec<Json>> {
    None
}
