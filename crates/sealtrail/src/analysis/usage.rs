//! The tokens and cost of model calls.

use std::collections::BTreeSet;
use std::fmt;

use sealtrail_activity::{
    Breakdown, Record, Relatives, UsageBy, UsageGroup, UsageRecord, UsageTally,
};
use sealtrail_event::Timestamp;

use super::{configured_prices, relatives};
use crate::view::View;
use crate::{Entry, Error, Filter, Log, Result, Zone};

/// With news of more runs than this, one pass over the log costs less than looking each of them up.
const MOST_LOOKUPS: usize = 500;

/// How to sum up the calls of a [`Ledger`].
#[derive(Clone, Debug)]
pub struct Grouping(Breakdown);

impl Grouping {
    /// What [`parse`](Self::parse) takes, for a program that offers it to its users.
    pub const HELP: &str = "day, month, model, project, agent or run; or two, as in day,model";

    /// One group for each day, model or the like, with days as in `zone`.
    pub fn new(by: UsageBy, zone: &Zone) -> Grouping {
        let zone = zone.time_zone().clone();
        Grouping(Breakdown { by, then_by: None, zone, millis: i64::MIN..i64::MAX })
    }

    /// From one name of a [`UsageBy`], or two with a comma. The empty text means `day`.
    pub fn parse(text: &str, zone: &Zone) -> Result<Grouping> {
        let wrong = |_| Error::Invalid(format!("by: expected {}", Grouping::HELP));
        let (by, then_by) = match text.split_once(',') {
            Some((by, then_by)) => (by, Some(then_by.parse::<UsageBy>().map_err(wrong)?)),
            None if text.is_empty() => ("day", None),
            None => (text, None),
        };
        Ok(Grouping::new(by.parse().map_err(wrong)?, zone).then_by(then_by))
    }

    /// What makes a group.
    pub fn by(&self) -> UsageBy {
        self.0.by
    }

    /// Divides each group further, and names the parts in `subgroup`.
    #[must_use]
    pub fn then_by(mut self, by: impl Into<Option<UsageBy>>) -> Grouping {
        self.0.then_by = by.into();
        self
    }

    /// Only the calls at or after this time.
    #[must_use]
    pub fn since(mut self, time: Timestamp) -> Grouping {
        self.0.millis.start = time.unix_millis();
        self
    }

    /// Only the calls before this time.
    #[must_use]
    pub fn until(mut self, time: Timestamp) -> Grouping {
        self.0.millis.end = time.unix_millis();
        self
    }
}

/// The model calls of a log, each with its tokens and cost, in about 150 bytes.
///
/// It is read once and summed up in any way. A program that keeps it can [`refresh`](Self::refresh) it.
pub struct Ledger {
    log: Log,
    filter: Filter,
    tally: UsageTally,
    /// How far the log has been read. `None` if the tally must start afresh.
    position: Option<Position>,
}

struct Position {
    origin: String,
    size: u64,
}

pub(crate) fn ledger(log: &Log, filter: &Filter) -> Result<Ledger> {
    let tally = UsageTally::new(configured_prices(log.config())?);
    // A tool call uses no tokens, so an action stands for the run that it is in.
    let filter = Filter { takes_whole_runs: !filter.actions.is_empty(), ..filter.clone() };
    let mut ledger = Ledger { log: log.clone(), filter, tally, position: None };
    ledger.refresh()?;
    Ok(ledger)
}

impl Ledger {
    /// The sums: days and months in their order, all else with the dearest first.
    pub fn groups(&self, grouping: &Grouping) -> Vec<UsageGroup> {
        self.tally.groups(&grouping.0)
    }

    /// Takes in what has been recorded or removed since.
    ///
    /// Under the empty filter it reads only the new records, and the runs of coding agents that
    /// they belong to. After a removal, or under another filter, it reads the log again.
    pub fn refresh(&mut self) -> Result<()> {
        let view = self.log.indexed_view()?;
        // It stays empty if reading fails halfway.
        let known = self.position.take().filter(|it| it.origin == view.checkpoint.origin);
        let is_current = match known {
            Some(Position { size, .. }) if size == view.size() => true,
            Some(Position { size, .. }) if size < view.size() => self.read_from(&view, size)?,
            _ => false,
        };
        let is_about_to_change = !is_current && has_unfinished_removal(&view);
        if !is_current {
            self.read_all(&view)?;
        }
        if !is_about_to_change {
            let origin = view.checkpoint.origin.clone();
            self.position = Some(Position { origin, size: view.size() });
        }
        Ok(())
    }

    fn read_all(&mut self, view: &View) -> Result<()> {
        let mut tally = UsageTally::new(configured_prices(self.log.config())?);
        let signs = UsageRecord::SIGNS;
        view.sift(&self.filter, 0..view.size(), signs, UsageRecord::read, |it| tally.add(it))?;
        if relatives::names_only_runs(&self.filter) {
            let relatives = self.relatives_of(&self.filter, |_| {})?;
            relatives::read(&self.log, relatives, |record| tally.add_context(record))?;
        }
        tally.settle();
        self.tally = tally;
        Ok(())
    }

    /// Adds the records from `start` on. It is `false` if the whole log must be read instead.
    fn read_from(&mut self, view: &View, start: u64) -> Result<bool> {
        if !self.filter.is_empty() || may_have_removals(view, start) {
            return Ok(false);
        }
        let mut runs = BTreeSet::new();
        let signs = UsageRecord::SIGNS;
        view.sift(&self.filter, start..view.size(), signs, UsageRecord::read, |record| {
            if record.needs_whole_run() {
                runs.insert(record.run().map(str::to_owned));
            } else {
                self.tally.add(record);
            }
        })?;
        let runs: Option<Vec<String>> = runs.into_iter().collect();
        let Some(runs) = runs.filter(|runs| runs.len() <= MOST_LOOKUPS) else { return Ok(false) };
        if !runs.is_empty() {
            let mut again = Vec::new();
            let mut take = |record: Record<'_>| {
                again.extend(UsageRecord::read(record).filter(UsageRecord::needs_whole_run));
            };
            let relatives = self.relatives_of(&relatives::any_of(&runs), &mut take)?;
            relatives::read(&self.log, relatives, take)?;
            again.into_iter().for_each(|record| self.tally.add(record));
        }
        self.tally.settle();
        Ok(true)
    }

    /// Gives `visit` every record of `runs` on the way.
    fn relatives_of(&self, runs: &Filter, mut visit: impl FnMut(Record<'_>)) -> Result<Relatives> {
        let mut relatives = Relatives::default();
        for entry in self.log.query(runs)? {
            let entry = entry?;
            relatives.add(entry.as_record());
            visit(entry.as_record());
        }
        Ok(relatives)
    }
}

fn may_have_removals(view: &View, start: u64) -> bool {
    let Ok(marks) = view.marks() else { return true };
    marks.iter().any(|mark| mark.seq >= start && !mark.removes.is_empty())
}

/// A notice is committed first, and its events then go without a further record.
fn has_unfinished_removal(view: &View) -> bool {
    let marks = view.marks().unwrap_or_default();
    let last = marks.iter().rev().find_map(|mark| mark.removes.clone().next_back());
    let line = last.and_then(|seq| view.line(seq).ok());
    line.is_some_and(|line| Entry::parse(line.as_bytes()).is_some())
}

impl fmt::Debug for Ledger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ledger").field("log", &self.log).finish_non_exhaustive()
    }
}
