//! What a plugin of OpenCode's hears: `{"hook": NAME, "input": …, "output": …}`.

use sealtrail_event::{Event, JsonRef, Severity};
use sealtrail_formats::{READING, opencode_events};

use super::agent::{Agent, Sender};
use super::{Fired, meaning};

pub(super) fn recognises(payload: JsonRef<'_>) -> bool {
    let session = payload.at("input.sessionID");
    payload.get("hook").is_some() && (session.is_some() || payload.at("input.event.type").is_some())
}

/// The events of its bus are the very ones that its history gives. Its other hooks only repeat them.
pub(super) fn read(payload: JsonRef<'_>) -> Fired {
    let events = match payload.at("input.event") {
        Some(bus_event) => opencode_events(bus_event),
        None => vec![repetition(payload)],
    };
    Fired { events, agent: Some(Agent::OpenCode) }
}

fn repetition(payload: JsonRef<'_>) -> Event {
    let agent = Agent::OpenCode;
    let hook = payload.get("hook").and_then(JsonRef::as_name);
    let mut event = meaning::other(Sender::Known(agent), hook.as_deref().unwrap_or("a hook"));
    event.session_id = payload.at("input.sessionID").and_then(JsonRef::as_name);
    event.run_id.clone_from(&event.session_id);
    event.source.format = Some(format!("{agent}-hook"));
    event.source.kind = hook;
    event.source.reading = Some(READING);
    event.agent(agent.name()).severity(Severity::Debug).data(payload.to_json())
}
