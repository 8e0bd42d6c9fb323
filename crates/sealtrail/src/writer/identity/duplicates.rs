//! Whether the log has an event already, or had it erased.

use sealtrail_proof::Class;

use super::equality::{Ignored, Likeness, compare};
use super::file_fingerprint::FileFingerprint;
use super::ids::first_occurrence_id;
use crate::Result;
use crate::writer::Transaction;
use crate::writer::prepared::{Prepared, Sealed};

/// Records that agree in id, time, type, run and data but differ elsewhere are rare. A client that
/// makes more of them than this gets its own oldest stored again, and cannot slow the log.
const MOST_DIFFERENT: usize = 64;

/// Of a line that is in more files than this, the older records are found by their neighbours.
const MOST_FILES: usize = 256;

/// A file that is imported again meets its records in order, so they are read ahead.
pub(crate) const READ_AHEAD: u64 = 64;

/// What the log knows of an event.
pub(crate) enum Known {
    New,
    Stored(u64),
    Erased,
}

/// A record that equals a new event in all but, perhaps, its file.
#[derive(Clone, Copy)]
pub(crate) struct Equal {
    pub(crate) seq: u64,
    pub(crate) file: Option<FileFingerprint>,
}

impl Equal {
    /// An event that names no file may be from any.
    fn is_duplicated_by(&self, sealed: &Sealed) -> bool {
        self.file.zip(sealed.sent.file).is_none_or(|(stored, new)| stored.is_same_file(&new))
    }
}

/// The records that equal an event.
#[derive(Default)]
pub(crate) struct Equals {
    /// The search ends when it finds this.
    pub(crate) duplicate: Option<Equal>,
    /// Newest first.
    pub(crate) in_other_files: Vec<Equal>,
}

/// Duplicates that came in a row, and whose records are in a row too.
#[derive(Clone, Copy)]
pub(crate) struct Streak {
    pub(crate) last: Equal,
    length: u64,
}

impl Transaction<'_> {
    /// `following` are the events that come after this one in its commit.
    pub(crate) fn recognise(
        &mut self,
        id: &str,
        sealed: &Sealed,
        following: &[&Prepared],
    ) -> Result<Known> {
        let streak = self.recent.streak.take();
        let overlap = self.recent.overlaps.take(sealed);
        if let Some(overlap) = overlap
            && let Some(seq) = self.continue_overlap(overlap, sealed)?
        {
            return Ok(Known::Stored(seq));
        }
        if let Some(streak) = streak.and_then(|streak| self.continue_streak(streak, sealed)) {
            self.recent.streak = Some(streak);
            return Ok(Known::Stored(streak.last.seq));
        }
        let mut equals = self.find_equals(sealed)?;
        if equals.in_other_files.len() == MOST_FILES {
            equals.duplicate = self.find_before(following.first().copied(), sealed)?;
        }
        if let Some(duplicate) = equals.duplicate {
            self.recent.streak = Some(Streak { last: duplicate, length: 1 });
            return Ok(Known::Stored(duplicate.seq));
        }
        if self.was_erased(id, sealed)? {
            self.pass_erased(overlap, sealed);
            return Ok(Known::Erased);
        }
        if let Some(seq) = self.begin_overlap(sealed, &equals.in_other_files, streak, following)? {
            return Ok(Known::Stored(seq));
        }
        self.recognise_repeat(id, sealed)
    }

    /// Release 0.1.0 kept one record for all equal lines with an id, and it names no file.
    fn recognise_repeat(&mut self, id: &str, sealed: &Sealed) -> Result<Known> {
        if sealed.sent.file.is_none() {
            return Ok(Known::New);
        }
        let Some(first_id) = first_occurrence_id(id) else { return Ok(Known::New) };
        let first = sealed.renamed(id, first_id, &self.head.keys);
        Ok(match self.find_equals(&first)?.duplicate {
            Some(Equal { seq, file: None }) => Known::Stored(seq),
            None if self.was_erased(first_id, &first)? => Known::Erased,
            _ => Known::New,
        })
    }

    fn continue_streak(&mut self, streak: Streak, sealed: &Sealed) -> Option<Streak> {
        let read_ahead = streak.length.min(READ_AHEAD);
        let last = self.duplicate_at(streak.last.seq + 1, sealed, read_ahead)?;
        Some(Streak { last, length: streak.length + 1 })
    }

    /// Looks for an event's record just before that of the `next` event.
    fn find_before(&mut self, next: Option<&Prepared>, sealed: &Sealed) -> Result<Option<Equal>> {
        let Some(next) = next.and_then(Prepared::sealed) else { return Ok(None) };
        let Some(after) = self.find_equals(next)?.duplicate else { return Ok(None) };
        Ok(self.duplicate_at(after.seq.saturating_sub(1), sealed, 1))
    }

    fn duplicate_at(&mut self, seq: u64, sealed: &Sealed, read_ahead: u64) -> Option<Equal> {
        let equal = self.equal_at(seq, sealed, Ignored::supplied_for(sealed), read_ahead)?;
        equal.is_duplicated_by(sealed).then_some(equal)
    }

    pub(crate) fn find_equals(&mut self, sealed: &Sealed) -> Result<Equals> {
        let key = if sealed.sent.time { sealed.facts.timed } else { sealed.facts.untimed };
        let mut equals = Equals::default();
        let mut different = 0;
        let mut seen = 0;
        let mut most = MOST_DIFFERENT;
        // The key leaves out the client. Other clients' records count towards no limit, or they
        // could push this one's out of sight.
        loop {
            let candidates = self.candidates(key, most)?;
            for &seq in candidates.iter().skip(seen) {
                match self.likeness(seq, sealed, Ignored::supplied_for(sealed), 1) {
                    Likeness::OtherClient => {}
                    Likeness::Different => different += 1,
                    Likeness::Equal { file } => {
                        let equal = Equal { seq, file };
                        if equal.is_duplicated_by(sealed) {
                            equals.duplicate = Some(equal);
                            return Ok(equals);
                        }
                        equals.in_other_files.push(equal);
                    }
                }
                if different == MOST_DIFFERENT || equals.in_other_files.len() == MOST_FILES {
                    return Ok(equals);
                }
            }
            if candidates.len() < most {
                return Ok(equals);
            }
            seen = most;
            most = most.saturating_mul(4);
        }
    }

    pub(crate) fn equal_at(
        &mut self,
        seq: u64,
        sealed: &Sealed,
        ignored: Ignored,
        read_ahead: u64,
    ) -> Option<Equal> {
        match self.likeness(seq, sealed, ignored, read_ahead) {
            Likeness::Equal { file } => Some(Equal { seq, file }),
            Likeness::OtherClient | Likeness::Different => None,
        }
    }

    fn likeness(&mut self, seq: u64, sealed: &Sealed, ignored: Ignored, ahead: u64) -> Likeness {
        let Some(record) = self.record(seq, ahead) else { return Likeness::Different };
        let Some(stored) = record.body.event() else { return Likeness::Different };
        if (record.header.class == Class::System) != (sealed.class == Class::System) {
            return Likeness::Different;
        }
        match compare(sealed, stored, ignored) {
            Likeness::Equal { .. } if !record.digest_matches() => Likeness::Different,
            likeness => likeness,
        }
    }
}
