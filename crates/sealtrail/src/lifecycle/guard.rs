//! Tells which events the holds in force keep.
//!
//! A removal is planned without the writer's lock. Under the lock, [`Guard::still_stands`] says
//! whether the plan may be committed or must be made again.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::holds::{self, Hold};
use crate::query::Reach;
use crate::view::View;
use crate::{Entry, Error, Filter, Result, Scan};

/// What holds kept from being removed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Held {
    /// How many events.
    pub events: u64,
    /// The ids of the holds that kept them.
    pub holds: BTreeSet<u64>,
}

pub(super) struct Guard {
    /// The size of the log that it was made from.
    size: u64,
    holds: Vec<Coverage>,
}

type Test = Box<dyn Fn(&Entry) -> bool>;

struct Coverage {
    hold: Hold,
    /// An event that passes any of them is held.
    tests: Vec<Test>,
    /// The same for a span that is credited to one of the hold's actors.
    credited_tests: Vec<Test>,
    /// It must also be within this.
    reach: Reach,
    /// The runs of the filter's sessions.
    runs: BTreeSet<String>,
    /// The records without which the hold would forget what it covers.
    anchors: BTreeSet<u64>,
}

impl Guard {
    pub(super) fn new(view: &View) -> Result<Guard> {
        let holds = holds::in_force(view)?.into_iter().map(|hold| Coverage::new(view, hold));
        Ok(Guard { size: view.size(), holds: holds.collect::<Result<_>>()? })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.holds.is_empty()
    }

    /// Whether the record is a hold's own note. That it stays is no news to anybody.
    pub(super) fn is_note(&self, seq: u64) -> bool {
        self.holds.iter().any(|of| of.hold.note == seq)
    }

    /// Whether the event is held; if so, it is counted in `held`.
    pub(super) fn keeps(&self, entry: &Entry, held: &mut Held) -> bool {
        let mut is_held = false;
        for Coverage { hold, tests, credited_tests, reach, anchors, .. } in &self.holds {
            let tests = if reach.credited.contains(&entry.seq()) { credited_tests } else { tests };
            if anchors.contains(&entry.seq())
                || (reach.takes(entry) && tests.iter().any(|test| test(entry)))
            {
                held.holds.insert(hold.id);
                is_held = true;
            }
        }
        held.events += u64::from(is_held);
        is_held
    }

    /// Whether the holds in `view` are these, and keep no earlier event that these do not.
    pub(super) fn still_stands(&self, view: &View) -> Result<bool> {
        if !holds::notes_in_force(view)?.into_keys().eq(self.holds.iter().map(|of| of.hold.id)) {
            return Ok(false);
        }
        for Coverage { hold, runs, reach, .. } in &self.holds {
            let named = runs_of_sessions(view, &hold.filter, self.size)?;
            if named.keys().any(|run| !runs.contains(run))
                || whole_reach(view, hold, self.size)?.adds_to(reach, self.size)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Coverage {
    fn new(view: &View, hold: Hold) -> Result<Coverage> {
        let (runs, mut anchors): (BTreeSet<_>, BTreeSet<_>) =
            runs_of_sessions(view, &hold.filter, 0)?.into_iter().unzip();
        anchors.insert(hold.note);
        let reach = whole_reach(view, &hold, 0)?;
        anchors.extend(&reach.grounds);
        let filter = hold.filter.of_record_alone();
        let credited_tests = tests(&filter.without_actors(), &runs)?;
        let tests = tests(&filter, &runs)?;
        Ok(Coverage { hold, tests, credited_tests, reach, runs, anchors })
    }
}

/// As in a query, a session takes in the whole of each of the `runs` that name it.
fn tests(filter: &Filter, runs: &BTreeSet<String>) -> Result<Vec<Test>> {
    let mut tests: Vec<Test> = vec![Box::new(filter.predicate()?)];
    let is_wanted = |run: &&String| filter.runs.is_empty() || filter.runs.contains(run);
    let wanted: Vec<String> = runs.iter().filter(is_wanted).cloned().collect();
    if !wanted.is_empty() {
        let by_run = Filter { runs: wanted, sessions: Vec::new(), ..filter.clone() };
        tests.push(Box::new(by_run.predicate()?));
    }
    Ok(tests)
}

/// What the hold's projects and actions allow, as far as the records from `from` on bear on it.
/// Nobody may lift a hold by damaging the record that it goes by.
fn whole_reach(view: &View, hold: &Hold, from: u64) -> Result<Reach> {
    let reach = view.reach(&hold.filter, from..view.size())?;
    if reach.has_met_damage {
        let text =
            format!("what hold {} covers cannot be told, as records are unreadable", hold.id);
        return Err(Error::Damaged(text));
    }
    Ok(reach)
}

/// For each run that names one of the filter's sessions from record `from` on, the first that does.
fn runs_of_sessions(view: &View, filter: &Filter, from: u64) -> Result<BTreeMap<String, u64>> {
    let mut runs = BTreeMap::new();
    if !filter.sessions.is_empty() && from < view.size() {
        let sessions = Filter { sessions: filter.sessions.clone(), ..Filter::new() };
        for entry in view.scan(&sessions, Scan::new().after(from.saturating_sub(1)))? {
            let entry = entry?;
            let event = entry.event()?;
            let is_named = event.session_id.is_some_and(|id| filter.sessions.contains(&id));
            if let Some(run) = event.run_id.filter(|_| is_named) {
                runs.entry(run).or_insert(entry.seq());
            }
        }
    }
    Ok(runs)
}
