//! Most of Codex's models call one tool, `exec`, with a script that makes the real calls.
//!
//! No source says which script made a call, and scripts run in parallel. So a call is given to the
//! script that was running then and ended soonest, preferring one that has none yet.

use sealtrail_event::{Outcome, Timestamp};

use super::happening::Happening;
use crate::observation::Observation;

/// How many of the scripts that started last before a call are looked at.
const MOST_CANDIDATES: usize = 64;

pub(crate) fn is_wrapper(seen: &Observation<'_>) -> bool {
    seen.resource.as_deref() == Some("exec")
        && seen.actor.as_deref().is_some_and(|actor| actor.starts_with("codex"))
}

pub(crate) fn is_wrapped(seen: &Observation<'_>) -> bool {
    seen.request.as_deref().is_some_and(|id| id.starts_with("exec-"))
}

struct Script {
    wrapper: Happening,
    start: Option<Timestamp>,
    has_call: bool,
    /// Its calls account for how it ended.
    is_explained: bool,
}

/// Lists each wrapper's records with the calls that it made. Gives back those that are calls in
/// their own right: the wrappers that made none, or that went wrong although none of theirs did.
pub(super) fn fold(wrappers: Vec<Happening>, calls: &mut [Happening]) -> Vec<Happening> {
    let mut scripts: Vec<Script> = wrappers.into_iter().map(Script::new).collect();
    scripts.sort_by_key(|script| script.start);
    let mut wrapped: Vec<_> = calls.iter_mut().filter(|call| is_wrapped(&call.event)).collect();
    // Those with a result first, as their times are the surer.
    wrapped.sort_by_key(|call| (!has_result(call), call.last().time));
    for call in wrapped {
        let started = scripts.partition_point(|script| script.start <= call.last().time);
        let candidates = scripts.iter_mut().take(started).rev().take(MOST_CANDIDATES);
        if let Some(script) = candidates.min_by_key(|script| script.distance(call)) {
            script.claim(call);
        }
    }
    scripts.into_iter().filter(|script| !script.is_explained).map(|script| script.wrapper).collect()
}

fn has_result(call: &Happening) -> bool {
    call.last().kind == "tool.executed"
}

fn went_wrong(call: &Happening) -> bool {
    !matches!(call.last().outcome, None | Some(Outcome::Ok | Outcome::Allowed))
}

/// How badly a script fits a call. The fields are in the order of their weight.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    is_of_another_agent: bool,
    had_ended: bool,
    is_taken: bool,
    ended_otherwise: bool,
    nanos_from_end: u128,
}

impl Script {
    fn new(wrapper: Happening) -> Script {
        let event = &wrapper.event;
        let start = if wrapper.answer.is_some() { event.time } else { event.time_less_duration() };
        Script { wrapper, start, has_call: false, is_explained: false }
    }

    fn distance(&self, call: &Happening) -> Distance {
        let time = call.last().time.map_or(0, Timestamp::unix_nanos);
        let end = self.wrapper.last().time.map_or(0, Timestamp::unix_nanos);
        let has_ended = has_result(&self.wrapper);
        let had_ended = has_ended && end < time;
        // A call that was denied or could not start has a request in the hooks, and nothing else.
        let was_cut_short = !has_result(call);
        Distance {
            is_of_another_agent: !was_cut_short
                && self.wrapper.event.session != call.last().session,
            had_ended,
            // A command that outlives its script belongs to the last one all the same.
            is_taken: self.has_call && (was_cut_short || !had_ended),
            ended_otherwise: has_ended
                && (was_cut_short || !had_ended)
                && went_wrong(&self.wrapper) != (went_wrong(call) || was_cut_short),
            nanos_from_end: if has_ended { end.abs_diff(time) } else { u128::MAX },
        }
    }

    fn claim(&mut self, call: &mut Happening) {
        let wrapper = &self.wrapper;
        if !has_result(call) && went_wrong(wrapper) && !self.is_explained {
            let mut answer = wrapper.last().clone();
            answer.resource.clone_from(&call.event.resource);
            answer.duration_ms = None;
            answer.call = None;
            call.event.time = call.event.time.min(answer.time);
            call.answer = Some(answer);
            call.lanes.extend(&wrapper.lanes);
        }
        self.has_call = true;
        self.is_explained |= !went_wrong(wrapper) || went_wrong(call);
        call.seqs.extend(&wrapper.seqs);
        call.seqs.sort_unstable();
    }
}
