//! Runs the rules over what is new in the log, and records what they find exactly once.
//!
//! The rules read without any lock. Their alerts are committed together with how far each rule
//! has read, and only if no other process has committed its own meanwhile.

use std::collections::BTreeMap;
use std::ops::Range;

use sealtrail_event::{Event, Timestamp};

use super::endings::{self, Selection};
use super::ledger::{Change, Ledger, TYPE_PREFIX};
use super::listing::{event_at, unless_damaged};
use super::note::{self, Note};
use super::repeats::Repeats;
use super::rules::Rule;
use super::tracker::{Finding, Position, Sighting, Tracker};
use super::{Alert, Alerts, lock};
use crate::period::DAY;
use crate::view::View;
use crate::{Entry, Result, Scan};

/// Past this many in one check, a rule's findings share one alert. History is counted apart.
const MOST_ALERTS: usize = 100;
/// Without an alert, progress is recorded after this many records, to shorten the next start.
const RECORDS_BETWEEN_MARKS: u64 = 50_000;
/// How far back a new process looks for what another source has already said of an event.
const ECHO_RECORDS: u64 = 20_000;
/// To a rule that has never run, what was recorded longer ago than this is history.
const NEW_RULE_LOOKS_BACK: i64 = 7 * DAY;

/// Where the rules stand in this process.
pub(super) struct Evaluation {
    /// The ledger's origin and version that this goes on from.
    basis: (String, u64),
    /// One for each rule.
    progress: Vec<Progress>,
}

struct Progress {
    tracker: Tracker,
    /// `None` until the rule meets an event that may repeat another.
    echoes: Option<Repeats>,
    next: u64,
    /// What the log knows of `next`.
    recorded_next: u64,
}

#[derive(Default)]
struct Findings {
    listed: Vec<Finding>,
    /// The first finding past the limit, and how many there were.
    rest: Option<(Finding, u64)>,
}

impl Alerts {
    /// Runs the rules once, and gives the alerts that this call raised. It sends nothing.
    pub fn check(&self) -> Result<Vec<Alert>> {
        let mut slot = lock(&self.evaluation);
        loop {
            // The clock first: what the view lacks then came after `now`.
            let now = self.log.now();
            let (view, ledger) = self.current()?;
            let basis = (ledger.origin.clone(), ledger.version);
            let positions = ledger.positions.clone();
            drop(ledger);
            // Taken out, so that after a failure the rules start again from what is recorded.
            let mut evaluation = match slot.take().filter(|kept| kept.basis == basis) {
                Some(evaluation) => evaluation,
                None => Evaluation { basis, progress: self.restore(&view, &positions)? },
            };
            let notes = self.evaluate(&view, &mut evaluation, now)?;
            let is_far_ahead = evaluation
                .progress
                .iter()
                .any(|progress| progress.next - progress.recorded_next >= RECORDS_BETWEEN_MARKS);
            if notes.is_empty() && !is_far_ahead {
                *slot = Some(evaluation);
                return Ok(Vec::new());
            }
            if let Some(raised) = self.commit(&mut evaluation, &notes, now)? {
                *slot = Some(evaluation);
                return self.load_all(&raised);
            }
        }
    }

    fn restore(&self, view: &View, stored: &BTreeMap<String, Position>) -> Result<Vec<Progress>> {
        let restore_one = |rule: &Rule| {
            let position = stored.get(&rule.name).cloned().unwrap_or_default();
            let mut tracker = Tracker::new(rule.trigger, &position);
            let mut echoes = None;
            let seqs = position.resume..position.next;
            self.feed(view, rule, seqs, i64::MIN, &mut echoes, |sighting, event| {
                if position.needs(sighting.seq) {
                    tracker.see(sighting, event);
                }
            })?;
            tracker.advance(position.time);
            Ok(Progress { tracker, echoes, next: position.next, recorded_next: position.next })
        };
        self.settings.rules.iter().map(restore_one).collect()
    }

    fn evaluate(
        &self,
        view: &View,
        evaluation: &mut Evaluation,
        now: Timestamp,
    ) -> Result<Vec<(&Rule, Note)>> {
        let mut notes = Vec::new();
        for (rule, progress) in self.settings.rules.iter().zip(&mut evaluation.progress) {
            let mut lanes: [Findings; 2] = Default::default();
            let mut add = |finding: Finding| lanes[usize::from(finding.historical)].add(finding);
            let is_new = progress.next == 0;
            let stale = if is_new { now.unix_millis() - NEW_RULE_LOOKS_BACK } else { i64::MIN };
            self.feed(
                view,
                rule,
                progress.next..view.size(),
                stale,
                &mut progress.echoes,
                |sighting, event| {
                    let found = progress.tracker.see(sighting, event);
                    found
                        .into_iter()
                        .chain(progress.tracker.shed(sighting.time))
                        .for_each(&mut add);
                },
            )?;
            progress.tracker.advance(now.unix_millis()).into_iter().for_each(add);
            progress.next = progress.next.max(view.size());

            for Findings { listed, rest } in lanes {
                let listed = listed.into_iter().map(|f| (f, rule.describe(f.seq), rule.weight()));
                let rest = rest.map(|(first, count)| {
                    (first, format!("{count} more like it, from record {} on.", first.seq), count)
                });
                for (finding, description, count) in listed.chain(rest) {
                    let id = event_at(view, finding.seq)?.and_then(|e| e.id);
                    let note = Note::new(rule, now, description, count);
                    notes.push((rule, note.caused_by(finding.seq, id, finding.historical)));
                }
            }
        }
        Ok(notes)
    }

    /// Hands `take` the events that `rule` selects, one for each thing that happened. Those
    /// recorded before `stale` are history.
    fn feed(
        &self,
        view: &View,
        rule: &Rule,
        seqs: Range<u64>,
        stale: i64,
        echoes: &mut Option<Repeats>,
        mut take: impl FnMut(Sighting, &Event),
    ) -> Result<()> {
        for_each_selected(view, rule, seqs, |entry, event| {
            if !is_echo(view, rule, entry, echoes)? {
                take(self.sighting(entry, event, stale), event);
            }
            Ok(())
        })
    }

    fn sighting(&self, entry: &Entry, event: &Event, stale: i64) -> Sighting {
        let recorded = entry.recorded().unix_millis();
        let time = event.time.map_or(recorded, Timestamp::unix_millis).min(recorded);
        // A span bears the time of its start, and cannot arrive before its end.
        let duration = event.duration_ms.as_ref().map_or(0, |ms| ms.as_f64().max(0.0) as i64);
        let delay = recorded - time - duration.min(recorded - time);
        let is_late = self.settings.history_after.is_some_and(|limit| delay > limit);
        Sighting { seq: entry.seq(), time, recorded, historical: is_late || recorded < stale }
    }

    /// Gives the `seq` of each alert, or `None` if another process got there first.
    fn commit(
        &self,
        evaluation: &mut Evaluation,
        notes: &[(&Rule, Note)],
        now: Timestamp,
    ) -> Result<Option<Vec<u64>>> {
        let positions: BTreeMap<_, _> = (self.settings.rules.iter().zip(&evaluation.progress))
            .filter(|(rule, _)| !rule.filters.is_empty())
            .map(|(rule, at)| (rule.name.clone(), at.tracker.position(at.next, now.unix_millis())))
            .collect();
        let mut ledger = lock(&self.ledger);
        let committed = self.log.transact(|tx| {
            ledger.catch_up(&tx.view())?;
            if !evaluation.follows(&ledger) {
                return Ok(None);
            }
            let mut alerts = Vec::new();
            for (rule, note) in notes {
                alerts.push(note.raised(tx.append_note(note.to_event())?, rule.schedule, now));
            }
            let seqs = alerts.iter().map(|raised| raised.note).collect();
            Ok(Some((seqs, Change::Raised { alerts, positions: positions.clone() }.append(tx)?)))
        })?;
        let Some((seqs, version)) = committed else { return Ok(None) };
        evaluation.basis.1 = version;
        evaluation.progress.iter_mut().for_each(|at| at.recorded_next = at.next);
        Ok(Some(seqs))
    }
}

fn for_each_selected(
    view: &View,
    rule: &Rule,
    seqs: Range<u64>,
    mut take: impl FnMut(&Entry, &Event) -> Result<()>,
) -> Result<()> {
    if seqs.is_empty() {
        return Ok(());
    }
    let scan = Scan::new().after(seqs.start.saturating_sub(1)).before(seqs.end);
    let mut scans = Vec::new();
    for filter in &rule.filters {
        scans.extend(endings::select(view, filter, &scan)?);
    }
    for entry in merged(scans) {
        // Damage has its own alert, and must not silence the rules for good.
        let Some(entry) = unless_damaged(entry)? else { continue };
        let Some(event) = unless_damaged(entry.event())? else { continue };
        // No rule may feed on what alerting itself writes.
        let is_ours = event.kind == note::RAISED || event.kind.starts_with(TYPE_PREFIX);
        if !is_ours && rule.accepts(&event) {
            take(&entry, &event)?;
        }
    }
    Ok(())
}

fn is_echo(view: &View, rule: &Rule, entry: &Entry, echoes: &mut Option<Repeats>) -> Result<bool> {
    if !Repeats::may_be_one(rule, entry.as_record()) {
        return Ok(false);
    }
    if echoes.is_none() {
        let mut earlier = Repeats::new(rule);
        let seqs = entry.seq().saturating_sub(ECHO_RECORDS)..entry.seq();
        for_each_selected(view, rule, seqs, |entry, _| {
            earlier.is_one(entry.as_record());
            Ok(())
        })?;
        *echoes = Some(earlier);
    }
    Ok(echoes.as_mut().is_some_and(|echoes| echoes.is_one(entry.as_record())))
}

/// The entries of all the scans in the order of the log, each once. Errors come as they are met.
fn merged(scans: Vec<Selection>) -> impl Iterator<Item = Result<Entry>> {
    let mut scans: Vec<_> = scans.into_iter().map(Iterator::peekable).collect();
    let place = |item: &Result<Entry>| item.as_ref().ok().map(Entry::seq);
    std::iter::from_fn(move || {
        let first = scans.iter_mut().filter_map(|scan| scan.peek().map(place)).min()?;
        let mut taken = None;
        for scan in &mut scans {
            if first.is_some() || taken.is_none() {
                taken = scan.next_if(|item| place(item) == first).or(taken);
            }
        }
        taken
    })
}

impl Evaluation {
    fn follows(&self, ledger: &Ledger) -> bool {
        self.basis.0 == ledger.origin && self.basis.1 == ledger.version
    }
}

impl Findings {
    fn add(&mut self, finding: Finding) {
        if self.listed.len() < MOST_ALERTS {
            self.listed.push(finding);
        } else {
            self.rest.get_or_insert((finding, 0)).1 += 1;
        }
    }
}
