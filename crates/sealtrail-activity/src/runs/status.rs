//! How a run ended. Few coding agents say so, and a session "ends" after a fatal error too.

use std::collections::HashSet;
use std::time::Duration;

use sealtrail_event::{Outcome, Timestamp};

use super::{RunStatus, Unfinished};
use crate::merge::Happening;
use crate::observation::Observation;
use crate::traces::Ending;

/// A turn that has waited for its model this long has been cut off.
const MODEL_PATIENCE: Duration = Duration::from_secs(3600);

/// A tool call may wait for a person's approval.
const TOOL_PATIENCE: Duration = Duration::from_secs(24 * 3600);

/// What the main agent was doing when it was last heard of.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    /// No turn has begun.
    #[default]
    Idle,
    AwaitingModel,
    AwaitingTool,
    /// The model has answered and asked for nothing.
    Answered,
    Failed,
}

pub(super) struct Standing {
    pub(super) status: RunStatus,
    pub(super) unfinished: Option<Unfinished>,
}

pub(super) fn standing(
    happenings: &[Happening],
    last_heard: Option<Timestamp>,
    now: Timestamp,
) -> Standing {
    let has_transcript =
        happenings.iter().flat_map(|it| &it.lanes).any(|lane| lane.is_transcript());
    let mut progress = Progress::default();
    for happening in happenings {
        // Telemetry also has calls that are no part of the conversation, such as one for its title.
        let is_aside = has_transcript && happening.lanes.iter().all(|lane| lane.is_telemetry());
        if !is_aside && !is_subagents(&happening.event) {
            progress.follow(happening);
        }
    }
    let is_silent_for = |patience| last_heard.and_then(|it| it.checked_add(patience)) < Some(now);
    let status = match progress.state {
        State::Answered => RunStatus::Ok,
        State::Failed => RunStatus::Failed,
        State::Idle if progress.has_ended || is_silent_for(MODEL_PATIENCE) => RunStatus::Ok,
        State::AwaitingModel | State::AwaitingTool if progress.has_ended => RunStatus::Failed,
        State::AwaitingModel if is_silent_for(MODEL_PATIENCE) => RunStatus::Failed,
        State::AwaitingTool if is_silent_for(TOOL_PATIENCE) => RunStatus::Failed,
        State::Idle | State::AwaitingModel | State::AwaitingTool => RunStatus::Open,
    };
    let unfinished = match (status, progress.state) {
        (RunStatus::Failed, State::AwaitingModel) => Some(Unfinished::NoAnswer),
        (RunStatus::Failed, State::AwaitingTool) => Some(Unfinished::NoResult),
        _ => None,
    };
    Standing { status, unfinished }
}

pub(super) fn trace_status(
    ending: Ending,
    last_heard: Option<Timestamp>,
    now: Timestamp,
) -> RunStatus {
    let is_silent = last_heard.and_then(|it| it.checked_add(MODEL_PATIENCE)) < Some(now);
    if !ending.is_certain && !is_silent {
        RunStatus::Open
    } else if ending.has_failed {
        RunStatus::Failed
    } else {
        RunStatus::Ok
    }
}

pub(super) fn is_subagents(seen: &Observation<'_>) -> bool {
    let has_own_session = seen.session.is_some() && seen.session != seen.run;
    has_own_session || seen.actor.as_deref().is_some_and(|actor| actor.contains('/'))
}

/// A command to the agent's program, such as `/exit`, which need not reach the model.
pub(super) fn is_command(prompt: &Observation<'_>) -> bool {
    let words = prompt.output().unwrap_or_default();
    let name = words.strip_prefix('/').and_then(|rest| rest.split(' ').next());
    name.is_some_and(|name| !name.contains('/')) || words.starts_with('!')
}

#[derive(Default)]
struct Progress<'a> {
    state: State,
    /// When the state was reached.
    since: Option<Timestamp>,
    /// The source has started a turn, and so will end it.
    is_in_turn: bool,
    has_ended: bool,
    turn: Option<&'a str>,
    /// The turns before that one. A hook's word of one can come late.
    past: HashSet<&'a str>,
}

impl<'a> Progress<'a> {
    fn follow(&mut self, happening: &'a Happening) {
        let seen = happening.last();
        if seen.kind != "run.completed"
            && let Some(turn) = happening.event.turn.as_deref()
        {
            if self.past.contains(turn) {
                return;
            }
            if self.turn != Some(turn) && !is_quiet(seen) {
                self.past.extend(self.turn.replace(turn));
            }
        }
        let has_failed = seen.is_failure() || seen.outcome == Some(Outcome::Blocked);
        self.state = match &*seen.kind {
            _ if is_quiet(seen) => return,
            "run.started" => return self.has_ended = false,
            "run.completed" | "turn.completed" if has_failed => State::Failed,
            "run.completed" if seen.outcome.is_some() => State::Answered,
            "run.completed" => self.state,
            // Some agents end a turn in the same way after an error.
            "turn.completed" if seen.outcome.is_none() && self.state == State::Failed => {
                State::Failed
            }
            "turn.completed" => State::Answered,
            "error.raised" => State::Failed,
            "tool.proposed" => State::AwaitingTool,
            "tool.executed" if seen.is_interrupted => State::Failed,
            "tool.executed" | "turn.started" => State::AwaitingModel,
            "message.sent" if seen.is_prompt() => State::AwaitingModel,
            // A call's tokens are written after the tool calls that it asked for.
            "model.call_completed" if !self.is_answered_by(happening) => return,
            _ => State::Answered,
        };
        self.since = self.since.max(seen.time);
        self.is_in_turn = seen.kind == "turn.started" || (self.is_in_turn && !seen.is_end());
        self.has_ended = seen.kind == "run.completed" || (self.has_ended && !seen.is_prompt());
    }

    /// Some sources have no messages, so there a call that nothing follows is the answer.
    fn is_answered_by(&self, call: &Happening) -> bool {
        let is_late = self.state == State::AwaitingModel && call.event.time > self.since;
        (is_late && !self.is_in_turn) || call.lanes.iter().all(|lane| lane.is_telemetry())
    }
}

/// Whether it says nothing of how the run is going.
fn is_quiet(seen: &Observation<'_>) -> bool {
    match &*seen.kind {
        "message.sent" if seen.is_prompt() => is_command(seen),
        "message.sent" => seen.actor_kind.as_deref() != Some("agent"),
        "run.started"
        | "run.completed"
        | "turn.started"
        | "turn.completed"
        | "error.raised"
        | "tool.proposed"
        | "tool.executed"
        | "model.call_completed" => false,
        _ => true,
    }
}
