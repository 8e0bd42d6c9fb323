//! Turns the events that a rule selects into findings. No I/O, and no clock of its own.

use std::collections::VecDeque;

use sealtrail_activity::{ApprovalChange, PendingApprovals};
use sealtrail_event::Event;
use serde::{Deserialize, Serialize};

/// When a rule fires. Lengths of time are in milliseconds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Trigger {
    /// On every event.
    Each,
    /// On `threshold` events within `window`; then not again for that long.
    Burst { threshold: u64, window: i64 },
    /// On an approval that is not answered within `window`.
    Unanswered { window: i64 },
}

/// One event that a rule selected.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub(super) seq: u64,
    /// When it happened, but no later than `recorded`: a sender cannot put an alert off.
    pub(super) time: i64,
    pub(super) recorded: i64,
    pub(super) historical: bool,
}

/// A cause for an alert.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Finding {
    pub(super) seq: u64,
    pub(super) historical: bool,
}

/// All that must be stored to rebuild a tracker: feed it the records from `resume` to `next`
/// again, move it on to `time`, and drop what it finds on the way.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Position {
    pub(super) resume: u64,
    /// The first record that the rule has not seen.
    pub(super) next: u64,
    pub(super) time: i64,
    /// The `seq` and time of the event that completed the last burst: live, and in history.
    #[serde(default, skip_serializing_if = "never_fired")]
    fired: [Option<(u64, i64)>; 2],
    /// The approvals that wait, unless there are too many. Without the list, a decision that has no
    /// id could close another request when it is read again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    waiting: Vec<u64>,
}

impl Position {
    /// Whether a tracker that is being rebuilt needs this record.
    pub(super) fn needs(&self, seq: u64) -> bool {
        self.waiting.is_empty() || self.waiting.binary_search(&seq).is_ok()
    }
}

fn never_fired(fired: &[Option<(u64, i64)>; 2]) -> bool {
    *fired == [None; 2]
}

/// Once this many approvals wait, an import's own times decide which are overdue.
const MANY_WAITING: usize = 20_000;

/// A position lists at most this many of them.
const MOST_LISTED: usize = 2000;

pub(super) struct Tracker {
    trigger: Trigger,
    fired: [Option<(u64, i64)>; 2],
    /// History is counted apart, so that an import can neither hide a live burst nor add to it.
    recent: [VecDeque<Sighting>; 2],
    open: PendingApprovals<Sighting>,
    /// How many may wait before [`Tracker::shed`] looks at them again.
    room: usize,
}

impl Tracker {
    pub(super) fn new(trigger: Trigger, position: &Position) -> Tracker {
        let (recent, open) = Default::default();
        Tracker { trigger, fired: position.fired, recent, open, room: MANY_WAITING }
    }

    /// Takes the next event. They come in the order of the log.
    pub(super) fn see(&mut self, sighting: Sighting, event: &Event) -> Option<Finding> {
        let found = match self.trigger {
            Trigger::Each => Some(sighting),
            Trigger::Burst { threshold, window } => self.count(sighting, threshold, window),
            Trigger::Unanswered { window } => self.pair(sighting, event, window),
        };
        found.map(Finding::from)
    }

    /// Lets time pass. Every event recorded before `now` must have been seen.
    pub(super) fn advance(&mut self, now: i64) -> Vec<Finding> {
        let mut overdue = Vec::new();
        match self.trigger {
            Trigger::Each => {}
            Trigger::Burst { window, .. } => {
                for recent in &mut self.recent {
                    recent.retain(|sighting| now - sighting.recorded < window);
                }
            }
            Trigger::Unanswered { window } => {
                let taken = self.open.take_if(|asked| now - asked.time > window);
                overdue.extend(taken.into_iter().map(Finding::from));
            }
        }
        overdue.sort_by_key(|finding| finding.seq);
        overdue
    }

    /// Keeps memory bounded while a long history is read, `time` being how far it has got.
    pub(super) fn shed(&mut self, time: i64) -> Vec<Finding> {
        if self.open.waiting().len() < self.room {
            return Vec::new();
        }
        let overdue = self.advance(time);
        self.room = MANY_WAITING.max(2 * self.open.waiting().len());
        overdue
    }

    pub(super) fn position(&self, next: u64, time: i64) -> Position {
        let oldest = self.recent.iter().filter_map(VecDeque::front).chain(self.open.waiting());
        let resume = oldest.map(|sighting| sighting.seq).min().unwrap_or(next);
        let mut waiting = Vec::new();
        if self.open.waiting().len() <= MOST_LISTED {
            waiting.extend(self.open.waiting().map(|asked| asked.seq));
        }
        Position { resume, next, time, fired: self.fired, waiting }
    }

    fn count(&mut self, sighting: Sighting, threshold: u64, window: i64) -> Option<Sighting> {
        let lane = usize::from(sighting.historical);
        let is_near = |time: i64| (sighting.time - time).abs() < window;
        if self.fired[lane].is_some_and(|(seq, time)| sighting.seq <= seq || is_near(time)) {
            return None;
        }
        let recent = &mut self.recent[lane];
        while recent.front().is_some_and(|oldest| !is_near(oldest.time)) {
            recent.pop_front();
        }
        recent.push_back(sighting);
        if (recent.len() as u64) < threshold {
            return None;
        }
        // Events come out of order, so one that is too far off may stand in the middle.
        recent.retain(|other| is_near(other.time));
        (recent.len() as u64 >= threshold).then(|| {
            recent.clear();
            self.fired[lane] = Some((sighting.seq, sighting.time));
            sighting
        })
    }

    fn pair(&mut self, sighting: Sighting, event: &Event, window: i64) -> Option<Sighting> {
        match self.open.see(event, sighting) {
            ApprovalChange::Decided(asked) if sighting.time - asked.time > window => Some(asked),
            ApprovalChange::GivenUp(asked) => Some(asked),
            _ => None,
        }
    }
}

impl From<Sighting> for Finding {
    fn from(sighting: Sighting) -> Finding {
        Finding { seq: sighting.seq, historical: sighting.historical }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rebuilds the tracker from its position after each step at which `restart` says so.
    fn findings(
        trigger: Trigger,
        events: &[(Sighting, Event)],
        mut restart: impl FnMut() -> bool,
    ) -> Vec<Finding> {
        let mut tracker = Tracker::new(trigger, &Position::default());
        let mut found = Vec::new();
        for (sighting, event) in events {
            found.extend(tracker.see(*sighting, event));
            found.extend(tracker.advance(sighting.recorded));
            if restart() {
                let position = tracker.position(sighting.seq + 1, sighting.recorded);
                tracker = Tracker::new(trigger, &position);
                for (sighting, event) in &events[position.resume as usize..position.next as usize] {
                    if position.needs(sighting.seq) {
                        tracker.see(*sighting, event);
                    }
                }
                tracker.advance(position.time);
            }
        }
        found
    }

    #[test]
    fn a_long_history_of_open_approvals_is_reported_whole_in_bounded_memory() {
        let mut tracker = Tracker::new(Trigger::Unanswered { window: 100 }, &Position::default());
        let (total, mut found) = (MANY_WAITING as u64 + 5000, 0);
        let mut request = Event::new("approval.requested");
        for seq in 0..total {
            request.request_id = Some(seq.to_string());
            let time = seq as i64;
            tracker.see(Sighting { seq, time, recorded: 1 << 40, historical: true }, &request);
            found += tracker.shed(time).len();
            assert!(tracker.open.waiting().len() < MANY_WAITING);
        }
        assert_eq!((found + tracker.advance(1 << 40).len()) as u64, total);
    }

    #[test]
    fn a_restart_at_any_point_changes_no_finding() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut time = 0;
            let events: Vec<_> = (0..150)
                .map(|seq| {
                    time += rng.i64(0..20);
                    let mut event = match rng.bool() {
                        true => Event::approval_requested(seq.to_string(), "pay"),
                        false => Event::approval_resolved(rng.u64(0..=seq).to_string(), "a", true),
                    };
                    event.request_id.take_if(|_| rng.u8(..4) == 0);
                    (Sighting { seq, time, recorded: time, historical: rng.u8(..5) == 0 }, event)
                })
                .collect();
            for trigger in
                [Trigger::Burst { threshold: 5, window: 60 }, Trigger::Unanswered { window: 200 }]
            {
                let unbroken = findings(trigger, &events, || false);
                assert!(!unbroken.is_empty());
                assert_eq!(findings(trigger, &events, || rng.bool()), unbroken, "seed {seed}");
            }
        }
    }
}
