//! Payloads in the shapes of Goose, Cline and Windsurf, which are kept but not interpreted.

use sealtrail_event::JsonRef;

use super::agent::Sender;
use super::payload::{name, set_source};
use super::{Fired, meaning};

pub(super) const EVENT_KEYS: &[&str] = &["event", "hookName", "agent_action_name"];
pub(super) const SESSION_KEYS: &[&str] = &["session_id", "sessionId", "taskId", "trajectory_id"];

/// `None` if the payload names no event.
pub(super) fn read(payload: JsonRef<'_>, claimed: Option<&str>) -> Option<Fired> {
    let hook = name(payload, EVENT_KEYS)?;
    let sender = Sender::of_foreign_shape(claimed);
    let mut event = meaning::other(sender, &hook).agent(sender.name()).data(payload.to_json());
    event.session_id = name(payload, SESSION_KEYS);
    event.run_id.clone_from(&event.session_id);
    event.source.kind = Some(hook);
    set_source(&mut event, sender);
    Some(Fired { events: vec![event], agent: None })
}
