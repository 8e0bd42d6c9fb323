use std::collections::BTreeMap;

use super::findings::Findings;
use super::line::{CheckedLine, Content, Facts};
use super::order::{Order, Standing};
use super::removals::Removals;
use crate::key_chain::KeyChain;
use crate::{
    Checkpoint, Class, Endorsement, Frontier, Hash, Note, Problem, ProblemKind, SystemRecord,
    Trust, UpgradeNeeded, Verdict, VerifierKey,
};

/// What the check of a whole log found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LogReport {
    /// The conclusion.
    pub verdict: Verdict,
    /// The log's checkpoint, if it could be read.
    pub checkpoint: Option<Checkpoint>,
    /// The records found under the checkpoint, system and removed ones included.
    pub records: u64,
    /// Those whose event was erased or has expired.
    pub removed: u64,
    /// Those that a notice covers but that still hold their event.
    pub removal_pending: u64,
    /// Lines past the checkpoint, which are no part of the log.
    pub unsigned_lines: u64,
    /// The trusted key that vouches for the log.
    pub vouched_by: Option<VerifierKey>,
    /// The changes of key, in order.
    pub rotations: Vec<Endorsement>,
    /// The last checkpoint of the lost log that this one succeeds.
    pub predecessor: Option<Checkpoint>,
    /// All that is wrong, in log order.
    pub problems: Vec<Problem>,
}

/// A checkpoint that the log must match, and what to call it.
#[derive(Debug)]
struct Pinned {
    name: String,
    note: String,
    checkpoint: Checkpoint,
}

/// Checks a whole log, given line by line in order.
///
/// ```
/// use sealtrail_proof::{CheckedLine, LogChecker, Trust, Verdict};
///
/// # let (checkpoint, segment) = (None, Vec::<u8>::new());
/// let mut checker = LogChecker::new(checkpoint, Trust::default());
/// for (line, number) in segment.split_inclusive(|byte| *byte == b'\n').zip(1..) {
///     checker.push(CheckedLine::new(line), "segment.jsonl", number);
/// }
/// assert_eq!(checker.finish()?.verdict, Verdict::Failed, "an empty log never verifies");
/// # Ok::<(), sealtrail_proof::UpgradeNeeded>(())
/// ```
#[derive(Debug)]
pub struct LogChecker {
    trust: Trust,
    own: Option<Pinned>,
    earlier: Vec<Pinned>,
    /// The root at each size that a checkpoint names, once reached with no header in doubt.
    roots: BTreeMap<u64, Option<Hash>>,
    order: Order,
    tree: Frontier,
    removals: Removals,
    findings: Findings,
    keys: Option<KeyChain>,
    /// A rotation may have been among the records that could not be read.
    keys_in_doubt: bool,
    loss_accepted: bool,
    upgrade: Option<(u64, UpgradeNeeded)>,
    records: u64,
    removed: u64,
    unsigned_lines: u64,
}

impl LogChecker {
    /// Starts on a log whose signed checkpoint is `checkpoint`; `None` if it has none, which is a problem.
    pub fn new(checkpoint: Option<&str>, trust: Trust) -> Self {
        let mut checker = Self {
            trust,
            own: None,
            earlier: Vec::new(),
            roots: BTreeMap::new(),
            order: Order::new(None),
            tree: Frontier::new(),
            removals: Removals::default(),
            findings: Findings::default(),
            keys: None,
            keys_in_doubt: false,
            loss_accepted: false,
            upgrade: None,
            records: 0,
            removed: 0,
            unsigned_lines: 0,
        };
        match checkpoint {
            Some(note) => checker.own = checker.pin(note, "the checkpoint"),
            None => checker.fail(
                ProblemKind::Checkpoint,
                "the checkpoint is missing, so nothing vouches for any record",
            ),
        }
        checker.order = Order::new(checker.own.as_ref().map(|own| own.checkpoint.size));
        checker
    }

    /// Demands that the log extend another signed checkpoint. Call it before the first line.
    /// `name` stands for it in problems, such as "the remembered checkpoint".
    pub fn must_extend(&mut self, checkpoint: &str, name: &str) {
        let pinned = self.pin(checkpoint, name);
        self.earlier.extend(pinned);
    }

    /// Adds a problem that only the caller can see, such as a file that cannot be read.
    pub fn report(&mut self, problem: Problem) {
        self.findings.add(problem);
    }

    /// Takes the next line, which stands in `file` at line `number`.
    pub fn push(&mut self, line: CheckedLine, file: &str, number: u64) {
        let place = self.findings.place(file, number);
        match self.order.push(line, place, &mut self.findings) {
            Standing::Next(record) => self.accept(record),
            Standing::Rejected => {}
            Standing::Unsigned => self.unsigned_lines += 1,
        }
    }

    /// Gives the verdict, unless only a later release can.
    pub fn finish(mut self) -> Result<LogReport, UpgradeNeeded> {
        self.order.finish(&mut self.findings);
        self.keys_in_doubt |= !self.order.intact;
        let (own, earlier) = (self.own.take(), std::mem::take(&mut self.earlier));
        let sealed = own.as_ref().is_some_and(|own| self.check_own(own));
        let size = own.as_ref().map_or(self.records, |own| own.checkpoint.size);
        if self.records == 0 && size == 0 {
            self.fail(ProblemKind::Missing, "the log holds no records; even a new log holds one");
        }
        if own.is_some() {
            self.removals.finish(size, &mut self.findings);
        }
        for pinned in &earlier {
            self.check_earlier(pinned, own.as_ref(), sealed);
        }
        let vouched_by = self.check_trust(size);
        let predecessor = self.check_loss();
        let mut problems = self.findings.into_problems();
        // A forger must not turn "failed" into "upgrade". Only another format may change how records are hashed.
        let is_foreign =
            |problem: &Problem| matches!(problem.kind, ProblemKind::Key | ProblemKind::History);
        let is_genuine = sealed && !problems.iter().any(is_foreign);
        if let Some((_, upgrade)) = self.upgrade.filter(|(seq, _)| is_genuine || *seq == 0) {
            return Err(upgrade);
        }
        // Damage hides the checks that depend on it. Should it ever go unreported, the log still fails.
        if problems.is_empty() && (!sealed || self.keys_in_doubt) {
            let text = "the records could not be matched with the signed checkpoint";
            problems.push(Problem::new(ProblemKind::Changed, text));
        }
        Ok(LogReport {
            verdict: Verdict::of(&problems, vouched_by.is_some()),
            checkpoint: own.map(|own| own.checkpoint),
            records: self.records,
            removed: self.removed,
            removal_pending: self.removals.pending,
            unsigned_lines: self.unsigned_lines,
            vouched_by,
            rotations: self.keys.map(|keys| keys.rotations).unwrap_or_default(),
            predecessor,
            problems,
        })
    }

    fn fail(&mut self, kind: ProblemKind, text: impl Into<String>) {
        self.findings.add(Problem::new(kind, text));
    }

    fn pin(&mut self, note: &str, name: &str) -> Option<Pinned> {
        let checkpoint = Checkpoint::read_unverified(note)
            .inspect_err(|error| {
                self.fail(ProblemKind::Checkpoint, format!("{name} cannot be read: {error}"))
            })
            .ok()?;
        self.roots.insert(checkpoint.size, None);
        Some(Pinned { name: name.to_owned(), note: note.to_owned(), checkpoint })
    }

    fn accept(&mut self, Facts { seq, class, leaf, content, .. }: Facts) {
        self.records += 1;
        if self.order.intact {
            self.tree.push(leaf);
            if let Some(root) = self.roots.get_mut(&self.tree.size()) {
                *root = Some(self.tree.root());
            }
        }
        self.removals.saw(seq, class);
        let (kind, wrong) = match content {
            Content::System(system) => match *system {
                Ok(system) => return self.accept_system(seq, system),
                Err(error) => {
                    (ProblemKind::Unreadable, format!("is a malformed system record: {error}"))
                }
            },
            Content::WrongDigest => {
                (ProblemKind::Changed, "was changed: its event does not match its digest".into())
            }
            Content::Unterminated => {
                (ProblemKind::Changed, "was cut short: its line does not end".into())
            }
            Content::Absent => {
                (ProblemKind::Removal, "has lost its event and names no removal notice".into())
            }
            Content::RemovedBy(_) if class == Class::System => (
                ProblemKind::Removal,
                "is marked as removed, but system records are never removed".into(),
            ),
            _ if seq == 0 => (ProblemKind::Changed, NOT_CREATED.into()),
            Content::RemovedBy(notice) if notice <= seq => (
                ProblemKind::Removal,
                format!("is marked as removed by record {notice}, which does not come after it"),
            ),
            Content::RemovedBy(notice) => {
                self.removed += 1;
                self.removals.claim(seq, notice);
                return self.removals.settle(seq, None, &mut self.findings);
            }
            Content::Event => return self.removals.settle(seq, None, &mut self.findings),
        };
        self.keys_in_doubt |= class == Class::System;
        self.findings.add_for(seq, kind, format!("record {seq} {wrong}"));
    }

    fn accept_system(&mut self, seq: u64, system: SystemRecord) {
        // An unknown critical record may be a new kind of notice; the answer is then "upgrade" anyway.
        self.removals.settle(seq, system.notice(), &mut self.findings);
        match system {
            SystemRecord::Unsupported(upgrade) => {
                self.upgrade.get_or_insert((seq, upgrade));
            }
            SystemRecord::Created(created) if seq == 0 => self.keys = Some(KeyChain::new(created)),
            _ if seq == 0 => {
                self.findings.add_for(0, ProblemKind::Changed, format!("record 0 {NOT_CREATED}"))
            }
            SystemRecord::Created(_) => {
                self.findings.add_for(
                    seq,
                    ProblemKind::Misplaced,
                    format!("record {seq} starts a log inside this one"),
                );
            }
            SystemRecord::KeyRotated(rotated) => {
                if let Some(Err(problem)) =
                    self.keys.as_mut().map(|keys| keys.rotate(seq, &rotated))
                {
                    if self.order.intact && !self.keys_in_doubt {
                        self.findings.add_for(seq, problem.kind, problem.problem);
                    }
                    self.keys_in_doubt = true;
                }
            }
            SystemRecord::LossAccepted => self.loss_accepted = true,
            SystemRecord::Erased(_) | SystemRecord::Expired(_) | SystemRecord::Other => {}
        }
    }

    /// Whether the records hash to the checkpoint's root; `None` if a reported problem keeps that from being known.
    fn root_matches(&self, checkpoint: &Checkpoint) -> Option<bool> {
        Some(self.roots.get(&checkpoint.size).copied()?? == checkpoint.root)
    }

    /// What is wrong with a checkpoint's origin or signature, as far as the keys are known.
    fn signer_fault(&self, pinned: &Pinned) -> Option<String> {
        let keys = self.keys.as_ref()?;
        if self.keys_in_doubt && keys.created.origin == pinned.checkpoint.origin {
            return None;
        }
        keys.check_signer(&pinned.checkpoint, &Note::parse(&pinned.note).ok()?).err()
    }

    /// Returns whether the log's own checkpoint holds.
    fn check_own(&mut self, own: &Pinned) -> bool {
        if let Ok(note) = Note::parse(&own.note) {
            self.trust.missing_cosignatures(&note).for_each(|problem| self.findings.add(problem));
        }
        if let Some(fault) = self.signer_fault(own) {
            self.fail(ProblemKind::Checkpoint, format!("the checkpoint does not hold: {fault}"));
            return false;
        }
        let matches = self.root_matches(&own.checkpoint);
        if matches == Some(false) && self.order.intact {
            let text = "the records do not hash to the signed root: the last one was changed, \
                        or an earlier one was and the hashes after it were recomputed";
            self.findings.add_for(
                own.checkpoint.size.saturating_sub(1),
                ProblemKind::Changed,
                text,
            );
        }
        matches == Some(true)
    }

    fn check_earlier(&mut self, pinned: &Pinned, own: Option<&Pinned>, sealed: bool) {
        let Pinned { name, checkpoint: Checkpoint { size, origin, .. }, .. } = pinned;
        let own = own.map(|own| &own.checkpoint);
        let reached = own.map_or(self.records, |own| own.size);
        let text = if let Some(other) = own.map(|own| &own.origin).filter(|other| *other != origin)
        {
            format!(
                "{name} belongs to the log {origin:?}, but this is {other:?}: another log stands in its place"
            )
        } else if *size > reached {
            format!(
                "{name} covers {size} records, but this log has {reached}: it was cut short, or an older copy was put back"
            )
        } else if !sealed {
            return;
        } else if let Some(fault) = self.signer_fault(pinned) {
            format!("{name} does not hold: {fault}")
        } else if self.root_matches(&pinned.checkpoint) == Some(false) {
            format!(
                "the first {size} records are not those that {name} covers: history was rewritten and signed again"
            )
        } else {
            return;
        };
        self.fail(ProblemKind::History, text);
    }

    fn check_trust(&mut self, size: u64) -> Option<VerifierKey> {
        match self.keys.as_ref()?.voucher(size, &self.trust) {
            Ok(key) => key,
            Err(_) if self.keys_in_doubt => None,
            Err(problem) => {
                self.findings.add(problem);
                None
            }
        }
    }

    fn check_loss(&mut self) -> Option<Checkpoint> {
        let predecessor =
            Checkpoint::read_unverified(self.keys.as_ref()?.created.predecessor.as_ref()?).ok();
        if !self.loss_accepted {
            let lost = predecessor
                .as_ref()
                .map(|lost| format!(" ({:?}, {} records)", lost.origin, lost.size));
            let text = format!(
                "this log succeeds one that was lost{}; find out why, then run `sealtrail repair --accept-loss`",
                lost.unwrap_or_default()
            );
            self.findings.add_for(0, ProblemKind::Loss, text);
        }
        predecessor
    }
}

const NOT_CREATED: &str = "is not the `sealtrail.created` record that starts every log";
