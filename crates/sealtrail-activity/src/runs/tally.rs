//! The figures of one run, while they are counted.

use std::borrow::Cow;

use sealtrail_event::stored::Field;
use sealtrail_event::{Json, Outcome, Timestamp, catalogue};

use super::status::{is_command, is_subagents, standing, trace_status};
use super::{Run, RunStatus};
use crate::actions::Call;
use crate::merge::{Conversation, Happening, folder_name};
use crate::observation::{Observation, Period, millis_between, owned};
use crate::origin::Lane;
use crate::record::Record;

/// A failure of the recording, and not of the run.
const GAP: &str = "audit.log_failure";

/// A run lists at most this many sources, and as many senders.
const MOST_NAMES: usize = 16;

#[derive(Default)]
pub(super) struct Tally {
    pub(super) run: Run,
    pub(super) has_steps: bool,
    period: Period,
    /// Headless output has few times of its own, so these count only where there are no others.
    import_period: Period,
    has_agent: bool,
    has_start: bool,
}

impl Tally {
    /// Counts what is true of records, however many of them tell of the same step.
    pub(super) fn count_record(&mut self, seen: &Observation<'_>) {
        let run = &mut self.run;
        if run.events == 0 {
            run.first_seq = seen.seq;
        }
        run.last_seq = seen.seq;
        run.events += 1;
        run.gaps += u64::from(seen.kind == GAP);
        let period = if seen.lane == Some(Lane::Output) {
            &mut self.import_period
        } else {
            &mut self.period
        };
        period.widen(seen.time);
        period.widen(seen.start());
        if run.session_id.is_none() || seen.session == seen.run {
            replace_text(&mut run.session_id, &seen.session);
        }
        let is_agent = seen.actor.is_some() && seen.actor_kind.as_deref() == Some("agent");
        if run.actor.is_none() || (is_agent && !self.has_agent) {
            run.actor = owned(&seen.actor);
            self.has_agent = is_agent;
        }
        add_name(&mut run.sources, seen.lane.map(|lane| lane.source()).or(seen.format.as_deref()));
        add_name(&mut run.senders, seen.sender.as_deref());
    }

    pub(super) fn absorb(&mut self, other: Tally) {
        let run = &mut self.run;
        if run.events == 0 {
            *self = other;
            return;
        }
        run.first_seq = run.first_seq.min(other.run.first_seq);
        run.last_seq = run.last_seq.max(other.run.last_seq);
        run.events += other.run.events;
        run.gaps += other.run.gaps;
        run.failures += other.run.failures;
        run.tool_calls += other.run.tool_calls;
        run.model_calls += other.run.model_calls;
        other.run.flags.iter().for_each(|flag| flag.add_to(&mut run.flags));
        self.has_steps |= other.has_steps;
        self.period.widen(other.period.first);
        self.period.widen(other.period.last);
        other.run.sources.iter().for_each(|name| add_name(&mut run.sources, Some(name)));
        other.run.senders.iter().for_each(|name| add_name(&mut run.senders, Some(name)));
    }

    pub(super) fn count_step(&mut self, seen: &Observation<'_>) {
        self.run.failures += u64::from(seen.is_failure() && seen.kind != GAP);
        match &*seen.kind {
            "tool.executed" => self.run.tool_calls += 1,
            "model.call_completed" | "model.cache_hit" => self.run.model_calls += 1,
            "run.completed" => {
                self.run.duration_ms = self.run.duration_ms.max(seen.duration_ms.unwrap_or(0.0));
            }
            _ => {}
        }
    }

    /// For an observation that stands for itself.
    pub(super) fn count_own_call(&mut self, seen: &Observation<'_>, event: &Json) {
        if self.run.folder.is_none() {
            self.run.folder = owned(&seen.project);
        }
        if let Some(mut call) = Call::of(&seen.kind, seen.resource.as_deref(), event) {
            call.set_project(self.run.folder.as_deref().map(Into::into));
            self.count_flags(&call);
        }
    }

    fn count_flags(&mut self, call: &Call) {
        call.flags().into_iter().for_each(|flag| flag.add_to(&mut self.run.flags));
    }

    /// For a source that states its ends. One that starts a run is expected to end it too.
    pub(super) fn follow_status(&mut self, seen: &Observation<'_>) {
        let was_stopped = seen.is_failure() || seen.outcome == Some(Outcome::Blocked);
        let ending = if was_stopped { RunStatus::Failed } else { RunStatus::Ok };
        match &*seen.kind {
            "run.started" => {
                self.has_start = true;
                self.run.status = RunStatus::Open;
            }
            "run.completed" => {
                self.has_start = true;
                self.run.status = ending;
            }
            "turn.started" if !self.has_start => self.run.status = RunStatus::Open,
            "turn.completed" if !self.has_start => self.run.status = ending,
            _ => {}
        }
    }

    pub(super) fn count_conversation(&mut self, conversation: Conversation, now: Timestamp) {
        let Conversation { happenings, forked_from, project, has_given_all_calls, .. } =
            conversation;
        self.has_steps |= !happenings.iter().all(|it| is_proxys_own(it, has_given_all_calls));
        for happening in &happenings {
            happening.observations().for_each(|seen| self.count_step(seen));
            happening.event.call.iter().for_each(|call| self.count_flags(call));
            self.run.failures -= u64::from(happening.repeats_failure);
            for lane in &happening.lanes {
                add_name(&mut self.run.sources, Some(lane.source()));
            }
        }
        let own = || happenings.iter().map(|it| &it.event).filter(|seen| !is_subagents(seen));
        if let Some(agent) = own().find(|seen| seen.actor_kind.as_deref() == Some("agent")) {
            replace_text(&mut self.run.actor, &agent.actor);
        }
        if let Some(title) = first_task(own()).and_then(Observation::output) {
            self.run.title = Some(title.to_owned());
        }
        if !self.has_start {
            let standing = standing(&happenings, self.period().last, now);
            self.run.status = standing.status;
            self.run.unfinished = standing.unfinished;
        }
        self.run.forked_from = forked_from;
        self.run.folder = project.or(self.run.folder.take());
    }

    pub(super) fn count_trace(&mut self, trace: Conversation, now: Timestamp) {
        for happening in &trace.happenings {
            self.count_step(&happening.event);
            happening.event.call.iter().for_each(|call| self.count_flags(call));
            self.run.failures -= u64::from(happening.repeats_failure);
        }
        let Some(overview) = trace.overview else { return };
        self.has_steps |= overview.is_agents;
        self.run.title = self.run.title.take().or(overview.title);
        self.run.actor = overview.agent.or(self.run.actor.take());
        self.run.session_id = overview.session.or(self.run.session_id.take());
        if let Some(ending) = overview.ending.filter(|_| !self.has_start) {
            self.run.status = trace_status(ending, self.period().last, now);
        }
    }

    fn period(&self) -> Period {
        if self.period.first.is_some() { self.period } else { self.import_period }
    }

    pub(super) fn finish(self, run_id: String) -> Run {
        let Period { first: start, last: end } = self.period();
        Run {
            run_id,
            project: self.run.folder.as_deref().and_then(folder_name),
            start,
            end,
            duration_ms: self.run.duration_ms.max(millis_between(start, end).unwrap_or(0.0)),
            ..self.run
        }
    }
}

/// A proxy's start or end. How it ended is of interest only if no agent's run tells of it: some
/// agents end their servers by killing them.
fn is_proxys_own(happening: &Happening, has_given_all_calls: bool) -> bool {
    let last = happening.last();
    let is_telling = last.kind.starts_with("tool.") || (last.is_failure() && !has_given_all_calls);
    happening.lanes == [Lane::Proxy] && !is_telling
}

fn replace_text(own: &mut Option<String>, new: &Option<Cow<'_, str>>) {
    if new.is_some() && own.as_deref() != new.as_deref() {
        *own = owned(new);
    }
}

/// Keeps `names` sorted.
fn add_name(names: &mut Vec<String>, name: Option<&str>) {
    let Some(name) = name else { return };
    if let Err(at) = names.binary_search_by(|known| known.as_str().cmp(name))
        && names.len() < MOST_NAMES
    {
        names.insert(at, name.to_owned());
    }
}

pub(super) fn opening_words(record: Record<'_>) -> Option<String> {
    let parsed = record.whole()?;
    let data = Field::Data.find(&parsed.json).json()?;
    catalogue::output_excerpt(data).or_else(|| catalogue::input_excerpt(data))
}

/// The first prompt that set the agent to work, which `/clear` does not and `/review` does.
fn first_task<'a>(
    observations: impl Iterator<Item = &'a Observation<'static>>,
) -> Option<&'a Observation<'static>> {
    let mut first_command = None;
    let mut last_command = None;
    for seen in observations {
        if seen.is_prompt() && seen.output().is_some() {
            if !is_command(seen) {
                return Some(seen);
            }
            first_command = first_command.or(Some(seen));
            last_command = Some(seen);
        } else if seen.kind.starts_with("tool.") && last_command.is_some() {
            return last_command;
        }
    }
    first_command
}
