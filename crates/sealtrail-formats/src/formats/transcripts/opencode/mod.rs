//! OpenCode: the events of its bus, which a plugin hears and which its database can be put as.
//!
//! Each is mapped on its own. An event's id and time come from its session, message or part, so
//! that it is the same live and from history. Beside `type` and `properties`, a bus event may have
//! the `session` and the `message` that it belongs to; they tell subagents and speakers apart.

mod message;
mod part;

use sealtrail_event::{Event, Json, JsonRef, Timestamp};

use super::conversation::bookkeeping;
use crate::context::{Cause, Context, Value, complete};
use crate::dialect::Dialect;
use crate::fields::Fields;
use crate::format::READING;

pub(crate) const NAME: &str = "opencode";

/// These repeat what the finished message or part will say.
const PROGRESS: [&str; 4] =
    ["message.part.delta", "session.updated", "session.status", "session.diff"];

/// An id holds 36 bits of the millisecond in which it was made, and then 12 of a counter.
const ID_TIME_BITS: u32 = 36;
const ID_COUNTER_BITS: u32 = 12;
const ID_TIME_DIGITS: usize = 12;
const DAY_MILLIS: u64 = 86_400_000;
/// A fork gives its copies new ids and leaves their times. An original ends after its id is made.
const COPY_DELAY_MILLIS: i64 = 1000;

#[derive(Default)]
pub(crate) struct Bus;

impl Dialect for Bus {
    fn recognises(object: JsonRef<'_>) -> bool {
        let kind = object.word("type");
        (kind.starts_with("session.") || kind.starts_with("message."))
            && session_of(object).is_some_and(|id| id.starts_with("ses_"))
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn claims(&self, object: JsonRef<'_>) -> bool {
        object.has("properties")
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let events = opencode_events(value.json.root());
        if events.is_empty() {
            context.notice("OpenCode's reports of unfinished messages were left out");
        }
        for event in events {
            context.emit_as_is(event);
        }
        Ok(())
    }
}

/// What an event of OpenCode's bus tells. Nothing, if it reports on something unfinished.
pub fn opencode_events(bus_event: JsonRef<'_>) -> Vec<Event> {
    let properties = bus_event.field("properties");
    let info = properties.field("info");
    let kind = bus_event.word("type");
    let session = if kind == "session.created" { info } else { bus_event.field("session") };
    let parent = session.name("parentID");
    let part = properties.field("part");
    let mut events = match (&*kind, info, part) {
        ("session.created", Some(info), _) => vec![session_start(info)],
        ("message.updated", Some(info), _) => message::events(info),
        ("message.part.updated", _, Some(part)) => part::events(part, bus_event),
        (kind, ..) if PROGRESS.contains(&kind) => Vec::new(),
        _ => vec![other(bus_event)],
    };
    let message = if kind == "message.updated" { info } else { bus_event.field("message") };
    let is_inherited = match (time(message, "created"), time(session, "created")) {
        (Some(message), Some(session)) => message < session,
        _ => false,
    };
    for event in &mut events {
        event.session_id = session_of(bus_event);
        event.run_id.clone_from(&parent);
        event.source.reading = Some(READING);
        if is_inherited {
            event.source.copied_from = Some(String::new());
        }
        if event.actor.id.is_none() {
            event.actor.kind = Some("agent".to_owned());
            event.actor.id = Some(actor(session));
        }
    }
    events.into_iter().map(completed).collect()
}

fn completed(mut event: Event) -> Event {
    let data = event.data.take().unwrap_or_else(|| Json::build(|out| out.null()));
    complete(event, NAME, data)
}

fn session_of(bus_event: JsonRef<'_>) -> Option<String> {
    let properties = bus_event.field("properties");
    let subject = properties.any(&["part", "info"]);
    properties
        .name("sessionID")
        .or_else(|| subject.name("sessionID"))
        .or_else(|| subject.name("id"))
}

/// A subagent's session has a title such as `Count the files (@explore subagent)`.
fn actor(session: Option<JsonRef<'_>>) -> String {
    if !session.has("parentID") {
        return NAME.to_owned();
    }
    let title = session.name("title").unwrap_or_default();
    let name = title.strip_suffix(" subagent)").and_then(|rest| rest.rsplit_once("(@"));
    format!("{NAME}/{}", name.map_or("subagent", |(_, name)| name))
}

fn session_start(info: JsonRef<'_>) -> Event {
    let mut event = Event::new("run.started");
    event.id = info.name("id");
    event.time = time(Some(info), "created");
    event.source.kind = Some("session".to_owned());
    event.source.project = info.name("directory");
    // The rest changes as the session goes on.
    event.data(Json::build(|out| {
        out.object(|out| {
            for key in ["id", "parentID", "directory", "version"] {
                out.optional(key, info.name(key).as_deref());
            }
        });
    }))
}

fn other(bus_event: JsonRef<'_>) -> Event {
    let error = bus_event.field("properties").field("error");
    let mut event = bookkeeping();
    if bus_event.word("type") == "session.error" && !message::is_told_by_message(error) {
        event = message::error_raised(error);
    }
    event.id = bus_event.name("id");
    event.time = time_of_id(bus_event, Timestamp::now());
    event.source.kind = bus_event.name("type");
    event.data(bus_event.to_json())
}

fn millis(value: Option<JsonRef<'_>>) -> Option<Timestamp> {
    let millis = i64::try_from(value?.as_u64()?).ok()?;
    if millis == 0 { None } else { Timestamp::from_unix_millis(millis) }
}

/// One of the times that `object` has under `time`.
fn time(object: Option<JsonRef<'_>>, key: &str) -> Option<Timestamp> {
    millis(object.field("time").field(key))
}

/// When the id of `object` was made, if that was within a day of `near`.
fn time_of_id(object: JsonRef<'_>, near: Timestamp) -> Option<Timestamp> {
    let distance = distance_of_id(object, near)?;
    if distance.unsigned_abs() > DAY_MILLIS {
        return None;
    }
    Timestamp::from_unix_millis(near.unix_millis() + distance)
}

/// By how many milliseconds the id of `object` is younger than `time`.
fn distance_of_id(object: JsonRef<'_>, time: Timestamp) -> Option<i64> {
    let id = object.name("id")?;
    let digits = id.split_once('_')?.1.get(..ID_TIME_DIGITS)?;
    let made = i64::from_str_radix(digits, 16).ok()? >> ID_COUNTER_BITS;
    let period = 1 << ID_TIME_BITS;
    Some((made - time.unix_millis() + period / 2).rem_euclid(period) - period / 2)
}

/// Marks the events of a message or part that had ended before it got its id.
fn mark_copies(events: &mut [Event], object: JsonRef<'_>, end: Option<Timestamp>) {
    let delay = end.and_then(|end| distance_of_id(object, end));
    if delay.is_some_and(|delay| delay > COPY_DELAY_MILLIS) {
        for event in events {
            event.source.copied_from = Some(String::new());
        }
    }
}

/// `object` with its keys in order, as the bus and the database each have their own.
fn sorted(object: JsonRef<'_>) -> Json {
    let mut members: Vec<_> = object.entries().collect();
    members.sort_by_key(|(key, _)| key.escaped());
    Json::build(|out| {
        out.object(|out| {
            for (key, value) in members {
                out.key(&key.to_text()).value(value);
            }
        });
    })
}

/// The id of one of several events that a message or part gives.
fn id_with(object: JsonRef<'_>, suffix: &str) -> Option<String> {
    object.name("id").map(|id| format!("{id}#{suffix}"))
}
