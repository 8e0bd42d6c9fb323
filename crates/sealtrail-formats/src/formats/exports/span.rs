//! What the records of all exports share.

use sealtrail_event::{Event, JsonRef, Number, Timestamp};

use crate::context::{Cause, Context};
use crate::fields::success;
use crate::formats::chat::UNNAMED_AGENT;
use crate::times;

/// A field under its name in camel case or in snake case: APIs and SDKs differ in that.
pub(super) fn member<'a>(object: JsonRef<'a>, name: &str) -> Option<JsonRef<'a>> {
    let is_named = |key: &str| {
        let letters = key.bytes().filter(|byte| *byte != b'_');
        letters
            .map(|byte| byte.to_ascii_lowercase())
            .eq(name.bytes().map(|it| it.to_ascii_lowercase()))
    };
    let mut members = object.entries();
    let (_, value) = members.find(|(key, value)| is_named(key.escaped()) && !is_blank(*value))?;
    Some(value)
}

/// Tables and databases write an absent value as an empty one.
fn is_blank(value: JsonRef<'_>) -> bool {
    matches!(value.escaped(), "" | "null" | "\\\\N")
}

/// These services keep their times in UTC, and often leave that unsaid.
pub(super) fn time(
    record: JsonRef<'_>,
    name: &str,
    context: &Context,
) -> Result<Option<Timestamp>, Cause> {
    let Some(value) = member(record, name) else { return Ok(None) };

    match times::read(&value.to_text(), context.options.date_order, context.zone()) {
        Ok((time, _)) => Ok(Some(time)),
        Err(error) => Err(format!("the record's time: {error}")),
    }
}

/// A record's place in its trace, and in time.
pub(super) struct Span {
    pub(super) trace: String,
    pub(super) id: String,
    pub(super) parent: Option<String>,
    pub(super) name: Option<String>,
    pub(super) start: Option<Timestamp>,
    pub(super) end: Option<Timestamp>,
}

impl Span {
    /// Its event, of the type `kind`. An agent or a tool is known by the span's name.
    pub(super) fn into_event(self, kind: &str) -> Event {
        let mut event = Event::new(kind);
        event.id = Some(if self.id == self.trace {
            self.id.clone()
        } else {
            format!("{}-{}", self.trace, self.id)
        });
        event.time = self.end.or(self.start);
        if let Some((start, end)) = self.start.zip(self.end).filter(|(start, end)| start <= end) {
            let micros = (end.unix_nanos() - start.unix_nanos()) / 1000;
            event.duration_ms = Number::from_f64(micros as f64 / 1000.0);
        }
        event.run_id = Some(self.trace.clone());
        event.trace_id = Some(self.trace);
        event.span_id = Some(self.id);
        event.parent_span_id = self.parent;
        let subject = kind.split('.').next().unwrap_or_default();
        let agent = if matches!(subject, "run" | "agent") { self.name.as_deref() } else { None };
        event = event.actor("agent", agent.unwrap_or(UNNAMED_AGENT));
        let resource = if matches!(subject, "tool" | "model") { subject } else { "span" };
        event.resource.kind = self.name.as_ref().map(|_| resource.to_owned());
        event.resource.id.clone_from(&self.name);
        event.source.kind = self.name;
        event
    }
}

pub(super) fn set_model(event: &mut Event, model: Option<String>) {
    if model.is_some() {
        event.resource.kind = Some("model".to_owned());
        event.resource.id.clone_from(&model);
        event.usage.model = model;
    }
}

pub(super) fn set_outcome(event: &mut Event, has_failed: bool, message: Option<String>) {
    event.outcome = Some(success(!has_failed));
    if has_failed {
        event.error.message = message;
    }
}

/// These services write a cost of 0 where they know no price.
pub(super) fn cost(value: Option<JsonRef<'_>>) -> Option<Number> {
    value?.as_number().filter(|cost| cost.as_f64() > 0.0)
}

pub(super) fn tags(list: Option<JsonRef<'_>>) -> Vec<String> {
    list.into_iter().flat_map(JsonRef::items).filter_map(JsonRef::as_name).collect()
}
