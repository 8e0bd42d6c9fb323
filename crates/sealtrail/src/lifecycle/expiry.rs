//! Finds the events that have outlived their class, and orders their removal.
//!
//! The index only says where to look. What expires is decided from records that were just checked
//! against the signed root, so a changed class or time cannot shorten an event's life.

use std::collections::BTreeMap;

use sealtrail_proof::{Class, Record};
use serde_json::json;

use super::damage::Damage;
use super::guard::{Guard, Held};
use super::policy::Policy;
use super::ranges::{NOTICE_SIZE, Ranges};
use crate::store::Part;
use crate::view::Survey;
use crate::{Entry, Error, Filter, Log, Result, Scan};

/// A time as records spell it. Such texts sort as the times do.
type Recorded = [u8; 24];

pub(super) struct Expiry<'a> {
    log: &'a Log,
    /// For each class, the latest time of recording that has expired.
    cutoffs: BTreeMap<Class, Recorded>,
    dry_run: bool,
    pub(super) expired: BTreeMap<Class, u64>,
    pub(super) held: Held,
}

/// What has been found and not yet committed.
#[derive(Clone, Default)]
struct Due {
    /// Each class gets its own notice, whose ranges can then run across the other classes.
    ranges: BTreeMap<Class, Ranges>,
    held: Held,
}

impl<'a> Expiry<'a> {
    pub(super) fn new(log: &'a Log, policy: &Policy, dry_run: bool) -> Expiry<'a> {
        let now = log.now().unix_millis();
        let cutoff = |&(class, age): &(Class, i64)| {
            let time = jiff::Timestamp::from_millisecond(now - age).ok()?;
            Some((class, format!("{time:.3}").into_bytes().try_into().ok()?))
        };
        let cutoffs = policy.keep.iter().filter_map(cutoff).collect();
        Expiry { log, cutoffs, dry_run, expired: BTreeMap::new(), held: Held::default() }
    }

    /// Commits the notices, or in a dry run only counts.
    pub(super) fn order(&mut self, damage: &mut Damage, tell: &dyn Fn(u64, u64)) -> Result<()> {
        if !self.cutoffs.is_empty() {
            // Holds or notices that cannot be read stop all expiry, but no other upkeep.
            loop {
                let pass = self.pass(damage, tell);
                if damage.tolerate(pass)? != Some(false) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// False if the holds changed meanwhile, and the rest must be planned again.
    fn pass(&mut self, damage: &mut Damage, tell: &dyn Fn(u64, u64)) -> Result<bool> {
        let survey = self.log.survey()?;
        let (guard, mut due) = (Guard::new(&survey.view)?, Due::default());
        for part in survey.parts()? {
            tell(part.seqs.start, survey.view.size());
            let mut examined = None;
            if damage.tolerate(self.may_hold_expired(&survey, &part))? == Some(true) {
                examined = damage.tolerate(self.examine(&survey, &part, &guard, due.clone()))?;
            }
            match examined {
                Some(more) => due = more,
                None => due.ranges.values_mut().for_each(Ranges::close),
            }
            let is_full = due.ranges.values().any(|ranges| ranges.list.len() >= NOTICE_SIZE);
            if is_full && !self.commit(std::mem::take(&mut due.ranges), &guard)? {
                return Ok(false);
            }
        }
        self.held = due.held;
        self.commit(due.ranges, &guard)
    }

    fn may_hold_expired(&self, survey: &Survey, part: &Part) -> Result<bool> {
        let recorded = |seq: u64| -> Result<Recorded> {
            let line = survey.view.line(seq)?;
            let record = Record::parse(line.as_bytes()).map_err(|_| Error::missing_record(seq))?;
            Ok(record.header.recorded)
        };
        // Clocks step back, so the last record may be the older.
        let earliest = recorded(part.seqs.start)?.min(recorded(part.seqs.end - 1)?);
        let old_enough = self.cutoffs.iter().filter(|(_, cutoff)| earliest <= **cutoff);
        let classes = old_enough.fold(Filter::new(), |filter, (class, _)| filter.class(*class));
        let within = Scan::new().after(part.seqs.start.saturating_sub(1)).before(part.seqs.end);
        Ok(!classes.is_empty() && survey.view.scan(&classes, within)?.next().is_some())
    }

    fn examine(&self, survey: &Survey, part: &Part, guard: &Guard, mut due: Due) -> Result<Due> {
        let (remover, mut line) = (survey.remover(part), Vec::new());
        survey.verify(part, |Record { header, body, .. }| {
            let Some(cutoff) = self.cutoffs.get(&header.class) else { return };
            let is_old = header.recorded <= *cutoff && remover(header.seq, header.class).is_none();
            let expires = body.event().filter(|_| is_old).is_some_and(|event| {
                guard.is_empty() || {
                    line.clear();
                    header.write_record(event, &mut line);
                    let entry = Entry::parse(&line).filter(|_| !guard.is_note(header.seq));
                    entry.is_some_and(|entry| !guard.keeps(&entry, &mut due.held))
                }
            });
            let ranges = due.ranges.entry(header.class).or_default();
            if expires { ranges.add(header.seq) } else { ranges.close() }
        })?;
        Ok(due)
    }

    fn commit(&mut self, mut notices: BTreeMap<Class, Ranges>, guard: &Guard) -> Result<bool> {
        notices.retain(|_, ranges| ranges.count > 0);
        let stands = notices.is_empty()
            || self.dry_run
            || self.log.transact(|tx| {
                let stands = guard.still_stands(&tx.view())?;
                for (class, ranges) in notices.iter().filter(|_| stands) {
                    let data = json!({ "ranges": ranges.list, "classes": [class] });
                    tx.append_system("sealtrail.expired", data.into())?;
                }
                Ok(stands)
            })?;
        for (class, ranges) in notices.into_iter().filter(|_| stands) {
            *self.expired.entry(class).or_default() += ranges.count;
        }
        Ok(stands)
    }
}
