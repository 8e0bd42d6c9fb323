//! Erasure on request: count, confirm, order, carry out.

use std::fmt;

use regex::RegexBuilder;
use sealtrail_event::Event;
use sealtrail_proof::{Class, Problem};
use serde::Serialize;
use serde_json::json;

use super::damage::Damage;
use super::guard::{Guard, Held};
use super::ranges::{NOTICE_SIZE, Ranges};
use crate::writer::ErasedTags;
use crate::{Entry, Error, Filter, Log, Result, Scan};

/// An erasure that has been counted, and waits to be [committed](Self::commit).
#[must_use]
pub struct Erasure {
    log: Log,
    filter: Filter,
    /// The size of the log when it was counted. Nobody has agreed to erase what came later.
    size: u64,
    events: u64,
    held: Held,
}

/// What an erasure did.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Erased {
    /// How many events are gone.
    pub erased: u64,
    /// The matching events that holds kept.
    pub held: Held,
    /// The `seq` of each notice that was written.
    pub notices: Vec<u64>,
    /// How many events an earlier, interrupted removal had left for this one.
    pub finished: u64,
    /// How many quarantined files were deleted.
    pub quarantine_deleted: u64,
    /// What is wrong with the log, if damage was met. Damaged segments keep their events.
    pub problems: Vec<Problem>,
}

/// The events of one notice.
#[derive(Default)]
struct Batch {
    ranges: Ranges,
    tags: ErasedTags,
}

/// An erasure under way.
struct Work<'a> {
    plan: &'a Erasure,
    note: Event,
    note_seq: Option<u64>,
    done: Erased,
    damage: Damage,
}

pub(crate) fn plan_erasure(log: &Log, filter: &Filter) -> Result<Erasure> {
    if filter.is_empty() {
        let advice = "say which events to erase, such as with --text, --actor or --run";
        return Err(Error::Invalid(format!("an erasure needs a filter; {advice}")));
    }
    filter.refuse_status("an erasure")?;
    // A queued event would otherwise reach the log after the erasure.
    log.writer().drain_queue()?;
    let view = log.indexed_view()?;
    let (guard, mut damage) = (Guard::new(&view)?, Damage::default());
    let (mut events, mut held) = (0, Held::default());
    for entry in view.scan(filter, Scan::new())? {
        if let Some(entry) = damage.tolerate(entry)? {
            events += u64::from(is_removable(&entry) && !guard.keeps(&entry, &mut held));
        }
    }
    Ok(Erasure { log: log.clone(), filter: filter.clone(), size: view.size(), events, held })
}

impl Erasure {
    /// How many events it would remove.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// The matching events that it would have to leave.
    pub fn held(&self) -> &Held {
        &self.held
    }

    /// Removes the events for good, and deletes the quarantine. Holds are checked again.
    ///
    /// The log records `by` and `reason`, the latter without the filter's values.
    pub fn commit(self, by: &str, reason: &str) -> Result<Erased> {
        if reason.trim().is_empty() {
            return Err(Error::Invalid("an erasure needs a reason, for the record".into()));
        }
        let note = (Event::new("erasure.ordered").actor("operator", by))
            .summary("Events were erased on request.")
            .with("reason", without_values(reason, &self.filter)?);
        let maintenance = self.log.maintenance(None)?;
        let (done, damage) = Default::default();
        let mut work = Work { plan: &self, note, note_seq: None, done, damage };
        // Before the notice, which is all that a later run has to go by after a crash.
        work.done.quarantine_deleted = maintenance.delete_quarantine()?;
        while !work.order_all()? {}

        let Work { mut done, mut damage, .. } = work;
        let removals = maintenance.finish_removals()?;
        removals.damaged.into_iter().for_each(|(_, error)| damage.add(error));
        done.finished = removals.removed.saturating_sub(done.erased);
        done.erased = done.erased.min(removals.removed);
        done.quarantine_deleted += maintenance.delete_quarantine()?;
        done.problems = damage.into_problems(&self.log);
        Ok(done)
    }
}

impl fmt::Debug for Erasure {
    /// Leaves out the filter, which names what is to be forgotten.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Erasure").field("events", &self.events).finish_non_exhaustive()
    }
}

impl Work<'_> {
    /// Commits the notices. False if the holds changed meanwhile, and the rest must be planned again.
    fn order_all(&mut self) -> Result<bool> {
        let survey = self.plan.log.survey()?;
        let Some(keys) = survey.view.keys.clone() else {
            return Err(Error::Internal("an erasure began without the log's keys".into()));
        };
        let (guard, parts) = (Guard::new(&survey.view)?, survey.parts()?);
        let (mut batch, mut current) = (Batch::default(), None);
        self.done.held = Held::default();
        for entry in survey.view.scan(&self.plan.filter, Scan::new().before(self.plan.size))? {
            let Some(entry) = self.damage.tolerate(entry)?.filter(is_removable) else { continue };
            let at = parts.partition_point(|part| part.seqs.end <= entry.seq());
            let Some(part) = parts.get(at) else { continue };
            if current.as_ref().is_none_or(|(known, _, _)| *known != at) {
                // Removing a forged event would leave a log that verifies.
                let is_sound = self.damage.tolerate(survey.verify(part, |_| {}))?.is_some();
                current = Some((at, is_sound, survey.remover(part)));
            }
            let is_due = current.as_ref().is_some_and(|(_, is_sound, remover)| {
                *is_sound && remover(entry.seq(), entry.class()).is_none()
            });
            if is_due && !guard.keeps(&entry, &mut self.done.held) {
                batch.ranges.add_alone(entry.seq());
                batch.tags.add(&entry, &keys.identity)?;
            }
            let is_full = batch.ranges.count >= NOTICE_SIZE as u64;
            if is_full && !self.order(std::mem::take(&mut batch), &guard)? {
                return Ok(false);
            }
        }
        Ok(batch.ranges.count == 0 || self.order(batch, &guard)?)
    }

    fn order(&mut self, batch: Batch, guard: &Guard) -> Result<bool> {
        let committed = self.plan.log.transact(|tx| {
            if !guard.still_stands(&tx.view())? {
                return Ok(None);
            }
            let note = self.note_seq.map_or_else(|| tx.append_note(self.note.clone()), Ok)?;
            let ErasedTags { ids, events } = &batch.tags;
            let ranges = &batch.ranges.list;
            let data = json!({ "ranges": ranges, "ids": ids, "events": events, "note": note });
            Ok(Some((note, tx.append_system("sealtrail.erased", data.into())?)))
        })?;
        if let Some((note, notice)) = committed {
            self.note_seq = Some(note);
            self.done.notices.push(notice);
            self.done.erased += batch.ranges.count;
        }
        Ok(committed.is_some())
    }
}

fn is_removable(entry: &Entry) -> bool {
    entry.class() != Class::System
}

/// A reason such as "Ada asked for it" would keep in the log the very name that is being erased.
fn without_values(reason: &str, filter: &Filter) -> Result<String> {
    const OPERATORS: [char; 5] = ['=', '!', '<', '>', '~'];
    let pairs = filter.pairs();
    let mut values: Vec<&str> = (pairs.iter())
        .filter_map(|(name, value)| match *name {
            "type" | "outcome" | "class" | "severity" | "since" | "until" | "flag" => None,
            "where" => Some(value.split_once(OPERATORS)?.1.trim_start_matches('=').trim()),
            _ => Some(value.trim()),
        })
        .filter(|value| !value.is_empty() && value.len() <= 4 * reason.len())
        .collect();
    values.sort_by_key(|value| std::cmp::Reverse(value.len()));
    if values.is_empty() {
        return Ok(reason.to_owned());
    }
    // A short value counts only as a whole word, or it would blot out parts of others.
    let pattern = |value: &&str| match value.len() < 4 {
        true => format!(r"\b{}\b", regex::escape(value)),
        false => regex::escape(value),
    };
    let any = RegexBuilder::new(&values.iter().map(pattern).collect::<Vec<_>>().join("|"))
        .case_insensitive(true)
        .build()
        .map_err(|_| Error::Invalid("the filter is too large; erase in several steps".into()))?;
    Ok(any.replace_all(reason, "[ERASED]").into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reason_loses_the_filters_values_and_nothing_else() {
        let filter = Filter::new().text("Zoë Adler").actor("zo").kind("tool.*");
        let filter = filter.condition("data.customer=c-1881").unwrap();
        assert_eq!(
            without_values("ZOË ADLER (zo, c-1881) left the zone; tool.* only", &filter).unwrap(),
            "[ERASED] ([ERASED], [ERASED]) left the zone; tool.* only"
        );
    }
}
