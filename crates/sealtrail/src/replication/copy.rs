//! Bringing a copy up to date. All that it needs to resume is the copy's own checkpoint.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sealtrail_proof::{Checkpoint, Notice};

use super::batch::{Batch, proven_root};
use crate::store::{Part, Writing};
use crate::view::Survey;
use crate::view::View;
use crate::{Error, Log, Result};

/// How often a follower looks for new records.
const POLL: Duration = Duration::from_millis(200);

/// What has been copied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Copied {
    /// The records that were added to the copy.
    pub copied: u64,
    /// The events that were taken out of records which the copy had already.
    pub removed: u64,
    /// The records that the copy holds now.
    pub records: u64,
}

/// Keeps a copy of a log up to date, byte for byte, in any store.
///
/// Nothing is copied before it has been checked against the signed checkpoint. The copy takes no
/// other writes until it is [promoted](Log::promote).
pub struct Copier<'a> {
    source: &'a Log,
    copy: &'a Log,
    progress: Box<dyn FnMut(u64, u64) + 'a>,
    /// The source's checkpoint at the end of the last full round, and its size.
    settled: Option<(String, u64)>,
    done: Copied,
}

impl<'a> Copier<'a> {
    /// The home folders of both must hold the log's key.
    pub fn new(source: &'a Log, copy: &'a Log) -> Copier<'a> {
        Copier {
            source,
            copy,
            progress: Box::new(|_, _| {}),
            settled: None,
            done: Copied::default(),
        }
    }

    /// Tells `progress` how many records the copy has, and how many the source has.
    #[must_use]
    pub fn progress(self, progress: impl FnMut(u64, u64) + 'a) -> Copier<'a> {
        Copier { progress: Box::new(progress), ..self }
    }

    /// One round: the copy gets all that the source holds now. It gives the sum of all rounds.
    pub fn run(&mut self) -> Result<Copied> {
        loop {
            // The copy is looked at first, so that another copier cannot put it ahead.
            let held = self.copy.store().checkpoint()?;
            if let Some((note, _)) = &self.settled
                && held.as_ref() == Some(note)
                && self.source.store().checkpoint()? == held
            {
                return Ok(self.done);
            }
            let survey = self.source.survey()?;
            match self.round(&survey, held) {
                Ok(true) => return Ok(self.done),
                Ok(false) => {}
                // An event may have been removed under a notice that is newer than the survey.
                Err(Error::Damaged(_))
                    if self.source.survey()?.notices.len() > survey.notices.len() => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// Runs round after round, and a last one once `stop` is set.
    ///
    /// It also ends when the copy has been promoted.
    pub fn follow(&mut self, stop: &AtomicBool) -> Result<Copied> {
        loop {
            let is_last = stop.load(Ordering::Relaxed);
            match self.run() {
                Ok(_) | Err(Error::NoLog(_)) => {}
                Err(_) if self.has_moved()? => {}
                Err(error) => return Err(error),
            }
            if is_last || self.has_moved()? {
                return Ok(self.done);
            }
            std::thread::sleep(POLL);
        }
    }

    fn has_moved(&self) -> Result<bool> {
        Ok(self.copy.home().expected_at(self.copy.location(), None)?.is_some_and(|identity| {
            self.source.own_keys().is_ok_and(|keys| keys.identity.origin == identity.origin)
        }))
    }

    /// `false` if somebody else wrote to the copy meanwhile.
    fn round(&mut self, survey: &Survey, mut held: Option<String>) -> Result<bool> {
        let view = &survey.view;
        let keys = view.keys.as_ref();
        let keys = keys.ok_or_else(|| self.source.home().no_key(&view.checkpoint.origin))?;
        self.done.records = self.size_of_copy(view, held.as_deref())?;
        let earlier = self.done.records;
        while self.done.records < view.size() {
            (self.progress)(self.done.records, view.size());
            // Record 0 goes alone, as a store with more and no checkpoint counts as damaged.
            let end = if self.done.records == 0 { 1 } else { view.size() };
            let batch = Batch::read(survey, self.done.records..end)?;
            let mut writing = self.copy.store().lock_as_copy(self.copy.lock_timeout())?;
            if writing.checkpoint()? != held {
                return Ok(false);
            }
            if held.is_none() && writing.holds_more_than(1)? {
                return Err(self.refusal("holds records, but no checkpoint"));
            }
            writing.settle(&keys.extent(self.done.records)).map_err(|error| self.of_copy(error))?;
            writing.commit(&batch.lines, &batch.note, &mut || {})?;
            self.done.copied += batch.size - self.done.records;
            (self.done.records, held) = (batch.size, Some(batch.note));
        }
        (self.progress)(self.done.records, view.size());
        self.done.removed += self.carry_removals(survey, earlier).map_err(|it| self.of_copy(it))?;
        self.settled = Some((view.note.clone(), view.size()));
        Ok(true)
    }

    /// How many records the copy has, once they are known to be the first of the source's.
    fn size_of_copy(&self, view: &View, held: Option<&str>) -> Result<u64> {
        if self.source.location().to_string() == self.copy.location().to_string() {
            return Err(self.refusal("is the log itself"));
        }
        let Some(held) = held else { return Ok(0) };
        let Ok(Checkpoint { origin, size, root }) = Checkpoint::read_unverified(held) else {
            return Err(self.refusal("has a checkpoint that cannot be read"));
        };
        if origin != view.checkpoint.origin {
            Err(self.refusal("holds another log"))
        } else if size > view.size() {
            Err(self.refusal(&format!("holds {size} records, and the source only {}", view.size())))
        } else if size == 0 || proven_root(view, size)? != root {
            Err(self.refusal("holds another history of this log"))
        } else {
            Ok(size)
        }
    }

    /// Removes events from the first `earlier` records, which were copied in other rounds. The
    /// first round goes through all notices, as an earlier run may have been cut short.
    fn carry_removals(&self, survey: &Survey, earlier: u64) -> Result<u64> {
        let known = self.settled.as_ref().map_or(0, |(_, size)| *size);
        let news = survey.notices.iter().filter(|(mark, _)| mark.seq >= known);
        let news: Vec<&Notice> = news.map(|(_, notice)| notice).collect();
        if news.is_empty() || earlier == 0 {
            return Ok(0);
        }
        let is_touched = |part: &Part| {
            let seqs = part.seqs.start..part.seqs.end.min(earlier);
            let mut ranges = news.iter().flat_map(|notice| &notice.ranges);
            ranges.any(|(first, last)| *first.max(&seqs.start) < seqs.end && seqs.start <= *last)
        };
        let _maintenance = self.copy.store().lock_maintenance(None)?;
        let (view, mut removed) = (self.copy.view()?, 0);
        for part in view.records.parts()?.iter().filter(|part| is_touched(part)) {
            let (remover, mut is_pending) = (survey.remover(part), false);
            view.for_each(part.seqs.clone(), |_, record| {
                is_pending |= record.body.event().and(remover(record.seq, record.class)).is_some();
                Ok(())
            })?;
            if is_pending {
                removed += self.lock_settled()?.remove(part, &remover)?;
            }
        }
        // What a stopped copier left unfinished there may hold the same events.
        let writing = self.lock_settled()?;
        self.copy.store().delete_quarantine()?;
        drop(writing);
        self.copy.store().scrub()?;
        self.copy.site().purge_index(survey, survey.view.size())?;
        Ok(removed)
    }

    fn lock_settled(&self) -> Result<Box<dyn Writing + 'a>> {
        let keys = self.copy.own_keys()?;
        let mut writing = self.copy.store().lock_as_copy(self.copy.lock_timeout())?;
        let note = writing.checkpoint()?.filter(|note| keys.identity.signer_of(note).is_some());
        let checkpoint = note.and_then(|note| Checkpoint::read_unverified(&note).ok());
        let checkpoint = checkpoint.ok_or_else(|| self.refusal("has lost its checkpoint"))?;
        writing.settle(&keys.extent(checkpoint.size)).map(|_| writing)
    }

    fn refusal(&self, why: &str) -> Error {
        Error::Invalid(format!("cannot copy to {}: it {why}", self.copy.location()))
    }

    /// The usual advice would send its reader to the source.
    fn of_copy(&self, error: Error) -> Error {
        match error {
            Error::Loss(cause) | Error::Damaged(cause) => {
                self.refusal(&format!("is damaged ({cause}); copy to a new place"))
            }
            other => other,
        }
    }
}
