//! Checking a whole log: its lines are hashed on all cores, and judged in order.

use std::collections::HashMap;
use std::sync::Arc;

use sealtrail_proof::{
    CheckedLine, Checkpoint, LogChecker, LogReport, Note, Peek, Problem, ProblemKind, Tag, Trust,
    Verdict, VerifierKey,
};

use crate::entry::parse_event;
use crate::index::{self, Fields};
use crate::keys::Identity;
use crate::store::{Extent, Part, Records, lines};
use crate::view::{Site, View};
use crate::{Error, Result, parallel};

/// A removal that runs meanwhile makes a check start again, this often at most.
const ATTEMPTS: usize = 8;

/// What to hold a log against. By default: the keys and the checkpoint in the home folder.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// If there are any, only these keys are trusted.
    pub keys: Vec<VerifierKey>,
    /// Signed checkpoints that the log must extend, each after a name for problems to use.
    pub checkpoints: Vec<(String, String)>,
    /// Each must have cosigned a checkpoint that the log extends: the one that the server kept,
    /// or one of [`checkpoints`](Self::checkpoints).
    pub witnesses: Vec<VerifierKey>,
    /// The log is meant to be an older copy.
    pub backup: bool,
    /// Also checks the `parent` links and the index against the records.
    pub deep: bool,
    /// Is told how many records are done, and how many there are.
    pub progress: Option<Arc<dyn Fn(u64, u64) + Send + Sync>>,
}

/// What the check of a log found. It derefs to the [`LogReport`], which has the `verdict`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The verdict, the counts and the problems.
    pub report: LogReport,
    /// How many records all the witnesses that were asked for have vouched for.
    pub witnessed: Option<u64>,
}

impl std::ops::Deref for Verification {
    type Target = LogReport;

    fn deref(&self) -> &LogReport {
        &self.report
    }
}

impl Verification {
    /// Whether nothing is wrong and a trusted key vouches for the log.
    pub fn is_verified(&self) -> bool {
        self.verdict == Verdict::Verified
    }
}

impl Site {
    pub(crate) fn verify(&self, options: &VerifyOptions) -> Result<Verification> {
        let mut attempt = 0;
        loop {
            let (note, found) = self.verify_once(options)?;
            attempt += 1;
            let is_overtaken = note.is_none()
                || found
                    .problems
                    .iter()
                    .any(|problem| problem.kind == ProblemKind::NoticePastCheckpoint);
            if !is_overtaken || attempt == ATTEMPTS || self.store().checkpoint()? == note {
                return Ok(found);
            }
        }
    }

    fn verify_once(&self, options: &VerifyOptions) -> Result<(Option<String>, Verification)> {
        let read = |note: &Option<String>| Checkpoint::read_unverified(note.as_deref()?).ok();
        let origin = read(&self.store().checkpoint()?).map(|checkpoint| checkpoint.origin);
        let own =
            origin.as_deref().map(|origin| self.home().identity(origin)).transpose()?.flatten();
        let expected = self.home().expected_at(self.location(), origin.as_deref())?;
        let expected = expected.filter(|expected| Some(&expected.origin) != origin.as_ref());
        // These come first, so that a writer at work cannot put them ahead of the log's own.
        let mut earlier = options.checkpoints.clone();
        for identity in own.iter().chain(&expected).filter(|_| !options.backup) {
            earlier.extend(
                identity.remembered()?.map(|(note, _)| ("the remembered checkpoint".into(), note)),
            );
        }
        if !options.witnesses.is_empty() {
            earlier.extend(
                self.cosigned_checkpoint()?.map(|note| ("the cosigned checkpoint".into(), note)),
            );
        }
        let note = self.store().checkpoint()?;

        let known = own.as_ref().or(expected.as_ref());
        let mut trust = known.map_or_else(|| Ok(Trust::default()), Identity::trust)?;
        if !options.keys.is_empty() {
            trust = trust.with_only_keys(options.keys.iter().cloned());
        }
        let mut checker = LogChecker::new(note.as_deref(), trust);
        earlier.iter().for_each(|(name, note)| checker.must_extend(note, name));
        let notes: Vec<&String> = earlier.iter().map(|(_, note)| note).chain(&note).collect();
        let witnessed = check_witnesses(&options.witnesses, &notes, &mut checker);

        let size = read(&note).map_or(u64::MAX, |checkpoint| checkpoint.size);
        let records = self.store().records(&Extent { size, secret: None })?;
        let parts = records.parts()?;
        let mut links = Links::default();
        let deep = options.deep.then_some(own.as_ref());
        parallel::ordered(
            &parts,
            |part| read_part(&*records, part, deep),
            |part, read| {
                for (line, number) in read.lines.into_iter().zip(1..) {
                    checker.push(line, &part.name, number);
                }
                for (link, number) in read.links.iter().zip(1..=part.seqs.end - part.seqs.start) {
                    let problem = link.as_ref().and_then(|link| links.check(link));
                    problem.into_iter().for_each(|problem| {
                        checker.report(problem.in_file(&part.name, Some(number)))
                    });
                }
                match read.error {
                    Some(error @ Error::Database(_)) => return Err(error),
                    Some(error) => checker.report(
                        Problem::new(ProblemKind::Unreadable, error.to_string())
                            .in_file(&part.name, None),
                    ),
                    None => {}
                }
                options.progress.iter().for_each(|progress| progress(part.seqs.end, size));
                Ok(())
            },
        )?;
        let mut report = checker.finish()?;
        if note.is_none() && parts.is_empty() {
            report.problems.retain(|problem| problem.kind == ProblemKind::History);
            let text = format!("there is no log at {}", self.location());
            report.problems.insert(0, Problem::new(ProblemKind::Missing, text));
        }
        if options.deep && report.problems.is_empty() {
            report.problems = self.check_aids(&*records)?;
            report.verdict =
                if report.problems.is_empty() { report.verdict } else { Verdict::Failed };
        }
        Ok((note, Verification { report, witnessed }))
    }

    /// Compares the index, and whatever the store keeps to speed up searches, with the records.
    fn check_aids(&self, records: &dyn Records) -> Result<Vec<Problem>> {
        let (view, mut faults) = (self.view()?, records.check_aids()?);
        let Some(keys) = &view.keys else { return Ok(to_problems(faults)) };
        for (at, table) in view.tables.iter().enumerate() {
            let is_outdated = |view: &View| -> Result<bool> {
                let marks = view.marks()?;
                Ok(table.blocks()?.list.iter().any(|block| {
                    marks.iter().any(|mark| mark.outdates(&block.seqs, block.settled))
                }))
            };
            let audit = || {
                let audit = |is_outdated| {
                    index::audit(
                        table,
                        index::edge_of(&view.tables[..at]),
                        &*view.records,
                        keys.index.hasher,
                        is_outdated,
                    )
                };
                // A removal may also have begun since the view was taken.
                Ok(audit(is_outdated(&view)?)? || (is_outdated(&self.view()?)? && audit(true)?))
            };
            match audit() {
                // A table that cannot be read hides nothing: it has been dropped, and is rebuilt.
                Ok(true) | Err(Error::IndexDamaged) => {}
                Ok(false) => faults.push(format!(
                    "the index of records {} to {} does not match them; `sealtrail repair` rebuilds it",
                    table.seqs().start,
                    table.seqs().end - 1
                )),
                Err(error) => return Err(error),
            }
        }
        Ok(to_problems(faults))
    }
}

fn to_problems(faults: Vec<String>) -> Vec<Problem> {
    faults.into_iter().map(|fault| Problem::new(ProblemKind::Changed, fault)).collect()
}

/// The least that every witness has cosigned among `notes`, all of which the log must extend.
fn check_witnesses(
    witnesses: &[VerifierKey],
    notes: &[&String],
    checker: &mut LogChecker,
) -> Option<u64> {
    let mut cosigned = |witness: &VerifierKey| {
        let is_cosigned =
            |note: &&&String| Note::parse(note).is_ok_and(|note| note.cosigned_at(witness).is_ok());
        let sizes = notes
            .iter()
            .filter(is_cosigned)
            .filter_map(|note| Checkpoint::read_unverified(note).ok());
        let size = sizes.map(|checkpoint| checkpoint.size).max();
        if size.is_none() {
            let text = format!("the witness {witness} has cosigned no checkpoint of this log");
            checker.report(Problem::new(ProblemKind::Checkpoint, text));
        }
        size
    };
    witnesses.iter().map(&mut cosigned).min().flatten()
}

#[derive(Default)]
struct ReadPart {
    lines: Vec<CheckedLine>,
    links: Vec<Option<Link>>,
    error: Option<Error>,
}

/// `deep` holds the identity, if the home folder has it, when links are to be checked.
fn read_part(records: &dyn Records, part: &Part, deep: Option<Option<&Identity>>) -> ReadPart {
    let mut read = ReadPart::default();
    let outcome = records.read_part(part, &mut |chunk| {
        for line in lines(chunk) {
            read.lines.push(CheckedLine::new(line));
            read.links.extend(deep.map(|identity| Link::of(line, identity)));
        }
        // Far more lines than the segment can hold records: it is no segment of ours.
        match read.lines.len() > 1 << 21 {
            true => Err(Error::Invalid("it has more lines than any segment can hold".into())),
            false => Ok(()),
        }
    });
    ReadPart { error: outcome.err(), ..read }
}

struct Link {
    seq: u64,
    run: Option<Tag>,
    parent: Option<u64>,
    is_mistagged: bool,
}

impl Link {
    fn of(line: &[u8], identity: Option<&Identity>) -> Option<Link> {
        let record = Peek::parse(line).ok()?;
        let is_mistagged = record.body.event().and_then(parse_event).is_some_and(|event| {
            let run = Fields::of_json(&event).run;
            match (identity, record.run()) {
                (_, None) => !run.is_empty(),
                (None, Some(_)) => run.is_empty(),
                (Some(identity), Some(tag)) => identity.run_tag(&run) != tag,
            }
        });
        Some(Link { seq: record.seq, run: record.run(), parent: record.parent, is_mistagged })
    }
}

/// The last record of each run so far.
#[derive(Default)]
struct Links(HashMap<Tag, u64>);

impl Links {
    fn check(&mut self, link: &Link) -> Option<Problem> {
        let Link { seq, parent, .. } = *link;
        let last = link.run.and_then(|run| self.0.insert(run, seq));
        let name = |seq: Option<u64>| seq.map_or("none".into(), |seq| format!("record {seq}"));
        let text = if link.is_mistagged {
            format!("record {seq} is filed under another run than its event names")
        } else if parent != last {
            format!(
                "record {seq} names {} as its run's previous record, but that is {}",
                name(parent),
                name(last)
            )
        } else {
            return None;
        };
        Some(Problem::new(ProblemKind::Misplaced, text).at_seq(seq))
    }
}
