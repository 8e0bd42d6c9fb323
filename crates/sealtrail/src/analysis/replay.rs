//! A run as a timeline.

use sealtrail_activity::{Relatives, Step, Timeline};

use super::{configured_prices, relatives};
use crate::{Entries, Entry, Filter, Log, Result};

pub(crate) fn replay_where(
    log: &Log,
    filter: &Filter,
    timeline: Timeline,
) -> Result<impl Iterator<Item = Result<Step>> + use<>> {
    Ok(Replay {
        log: log.clone(),
        entries: log.query(filter)?,
        timeline: Some(timeline.priced(configured_prices(log.config())?)),
        relatives: relatives::names_only_runs(filter).then(Relatives::default),
        ready: Vec::new().into_iter(),
    })
}

/// The timeline of these entries alone, with no look at the log that they came from.
pub fn steps_of(entries: &[Entry]) -> Vec<Step> {
    arranged(entries, Timeline::default())
}

/// As [`steps_of`], with each step's uncut content.
pub fn conversation_of(entries: &[Entry]) -> Vec<Step> {
    arranged(entries, Timeline::in_full())
}

pub(crate) fn conversation_among(log: &Log, entries: &[Entry]) -> Result<Vec<Step>> {
    Ok(arranged(entries, Timeline::in_full().priced(configured_prices(log.config())?)))
}

fn arranged(entries: &[Entry], mut timeline: Timeline) -> Vec<Step> {
    for entry in entries {
        timeline.add(entry.as_record());
    }
    timeline.finish()
}

struct Replay {
    log: Log,
    entries: Entries,
    /// `None` once all its steps are ready.
    timeline: Option<Timeline>,
    relatives: Option<Relatives>,
    ready: std::vec::IntoIter<Step>,
}

impl Replay {
    /// Reads until there are steps to give out, or no more entries.
    fn read(&mut self) -> Result<Vec<Step>> {
        let Some(timeline) = &mut self.timeline else { return Ok(Vec::new()) };
        for entry in &mut self.entries {
            let entry = entry?;
            if timeline.add(entry.as_record())
                && let Some(relatives) = &mut self.relatives
            {
                relatives.add(entry.as_record());
            }
            let steps = timeline.take_ready();
            if !steps.is_empty() {
                return Ok(steps);
            }
        }
        if let Some(relatives) = self.relatives.take() {
            relatives::read(&self.log, relatives, |record| timeline.add_context(record))?;
        }
        Ok(self.timeline.take().map(Timeline::finish).unwrap_or_default())
    }
}

impl Iterator for Replay {
    type Item = Result<Step>;

    fn next(&mut self) -> Option<Result<Step>> {
        if self.ready.len() == 0 {
            match self.read() {
                Ok(steps) => self.ready = steps.into_iter(),
                Err(error) => return Some(Err(error)),
            }
        }
        self.ready.next().map(Ok)
    }
}
