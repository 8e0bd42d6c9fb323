//! The check of a bundle, in the order of `docs/format.md`.

use std::collections::BTreeMap;

use super::document::signed_message;
use super::runs::{self, EventFacts, Member};
use super::signature::Signers;
use super::{Bundle, BundleReport, Manifest, ProvenRecord, Removal};
use crate::key_chain::KeyChain;
use crate::{
    Body, Checkpoint, Class, Note, Problem, ProblemKind, Record, SystemRecord, Trust,
    UpgradeNeeded, Verdict, verify_inclusion,
};

type Support = BTreeMap<u64, SystemRecord>;

impl Bundle {
    /// Checks everything, and lists every problem.
    pub fn check(&self, trust: &Trust) -> Result<BundleReport, UpgradeNeeded> {
        let content = self.content();
        let mut check = Check { report: BundleReport::empty(), derived: Manifest::default() };
        check.read_checkpoint(&content.checkpoint);
        let support = check.support(&content.support);
        let keys = check.keys(&support, &content.checkpoint, trust);
        let members = check.records(&content.records, &support);
        check.signature(self, keys.as_ref(), trust);

        let Check { mut report, derived } = check;
        report.problems.extend(content.manifest.differences(&derived));
        report.runs = runs::follow_all(&content.manifest.runs, members, &mut report.problems);
        report.withheld = derived.withheld;
        report.problems.sort_by_key(|problem| problem.seq.unwrap_or(u64::MAX));
        let is_trusted = report.vouched_by.is_some() && report.signature_trusted;
        report.verdict = Verdict::of(&report.problems, is_trusted);
        for record in support.into_values() {
            // A forger must not turn "failed" into "upgrade".
            if let (SystemRecord::Unsupported(upgrade), []) = (record, &report.problems[..]) {
                return Err(upgrade);
            }
        }
        Ok(report)
    }
}

struct Check {
    report: BundleReport,
    /// The manifest's lists, as the records give them.
    derived: Manifest,
}

impl Check {
    fn fail(&mut self, kind: ProblemKind, text: impl Into<String>) {
        self.report.problems.push(Problem::new(kind, text));
    }

    fn fail_record(&mut self, seq: u64, kind: ProblemKind, wrong: &str) {
        self.report.problems.push(Problem::new(kind, format!("record {seq} {wrong}")).at_seq(seq));
    }

    fn read_checkpoint(&mut self, note: &str) {
        match Checkpoint::read_unverified(note) {
            Ok(checkpoint) => self.report.checkpoint = Some(checkpoint),
            Err(error) => {
                self.fail(
                    ProblemKind::Checkpoint,
                    format!("the checkpoint cannot be read: {error}"),
                );
            }
        }
    }

    /// The records of one list that can be read and stand in order, each checked against the tree.
    fn proven<'b>(&mut self, list: &str, entries: &'b [ProvenRecord]) -> Vec<Record<'b>> {
        let mut records: Vec<Record<'b>> = Vec::with_capacity(entries.len());
        for (index, ProvenRecord { line, proof }) in entries.iter().enumerate() {
            let record = match Record::parse(line.as_bytes()) {
                Ok(record) => record,
                Err(error) => {
                    let text = format!("`{list}[{index}]` is not a record: {error}");
                    self.fail(ProblemKind::Unreadable, text);
                    continue;
                }
            };
            let seq = record.header.seq;
            if !record.digest_matches() {
                let wrong = "was changed: its event does not match its digest";
                self.fail_record(seq, ProblemKind::Changed, wrong);
            }
            if let Some(Checkpoint { size, root, .. }) = &self.report.checkpoint
                && !verify_inclusion(&record.leaf_hash(), seq, *size, proof, root)
            {
                let wrong = "is not in the signed log: it or its proof was changed, or it comes from another log";
                self.fail_record(seq, ProblemKind::Changed, wrong);
            }
            if records.last().is_some_and(|before| before.header.seq >= seq) {
                self.fail_record(seq, ProblemKind::Misplaced, "is repeated or out of order");
            } else {
                records.push(record);
            }
        }
        records
    }

    fn support(&mut self, entries: &[ProvenRecord]) -> Support {
        let mut support = Support::new();
        for Record { header, body, .. } in self.proven("support", entries) {
            let event = body.event().filter(|_| header.class == Class::System);
            match event.and_then(|event| SystemRecord::parse(event).ok()) {
                Some(record) => drop(support.insert(header.seq, record)),
                None => {
                    let wrong = "is given as support, but is not a whole system record";
                    self.fail_record(header.seq, ProblemKind::Unreadable, wrong);
                }
            }
        }
        support
    }

    fn keys(&mut self, support: &Support, note: &str, trust: &Trust) -> Option<KeyChain> {
        let report = &mut self.report;
        let keys = KeyChain::from_records(support.iter().map(|(seq, record)| (*seq, record)));
        let keys = keys.map_err(|problem| report.problems.push(problem)).ok()?;
        if let (Some(checkpoint), Ok(note)) = (&report.checkpoint, Note::parse(note)) {
            report.problems.extend(trust.missing_cosignatures(&note));
            report.cosigned = trust.cosignatures(&note);
            match keys.judge(checkpoint, &note, trust) {
                Ok(key) => report.vouched_by = key,
                Err(problem) => report.problems.push(problem),
            }
        }
        let predecessor = keys.created.predecessor.as_deref();
        report.predecessor = predecessor.and_then(|note| Checkpoint::read_unverified(note).ok());
        report.first_key = Some(keys.created.key.clone());
        report.rotations.clone_from(&keys.rotations);
        Some(keys)
    }

    fn records(&mut self, entries: &[ProvenRecord], support: &Support) -> BTreeMap<u64, Member> {
        if entries.is_empty() {
            self.fail(ProblemKind::Missing, "the bundle holds no records, so it proves nothing");
        }
        let mut members = BTreeMap::new();
        for record in self.proven("records", entries) {
            let event = self.event_of(&record, support);
            members.insert(record.header.seq, Member { header: record.header, event });
        }
        self.report.records = members.len() as u64;
        members
    }

    /// Counts a record as disclosed, removed or withheld.
    fn event_of(&mut self, record: &Record<'_>, support: &Support) -> Option<EventFacts> {
        let seq = record.header.seq;
        match record.body {
            Body::Event(event) => {
                let Ok(event) = serde_json::from_slice::<EventFacts>(event) else {
                    self.fail_record(seq, ProblemKind::Unreadable, "holds no readable event");
                    return None;
                };
                self.report.events += 1;
                self.derived.list(seq, &event.kind);
                return Some(event);
            }
            Body::RemovedBy(notice) => match support.get(&notice) {
                Some(named) => self.removal(record, notice, named),
                None => self.derived.withheld.push(seq),
            },
            Body::Withheld => self.derived.withheld.push(seq),
        }
        None
    }

    fn removal(&mut self, record: &Record<'_>, notice: u64, named: &SystemRecord) {
        let seq = record.header.seq;
        if notice > seq && named.notice().is_some_and(|it| it.covers(seq, record.header.class)) {
            let erased = matches!(named, SystemRecord::Erased(_));
            self.report.removed.push(Removal { seq, notice, erased });
        } else {
            let wrong =
                format!("is marked as removed by record {notice}, which did not order that");
            self.fail_record(seq, ProblemKind::Removal, &wrong);
        }
    }

    fn signature(&mut self, bundle: &Bundle, keys: Option<&KeyChain>, trust: &Trust) {
        if bundle.stated_hash != bundle.actual_hash {
            let text =
                "the bundle was changed after it was signed: it does not match its `content_hash`";
            self.fail(ProblemKind::Changed, text);
        }
        let is_vouched_for = self.report.vouched_by.is_some();
        let log = keys.zip(self.report.checkpoint.as_ref());
        let log =
            log.map(|(keys, checkpoint)| Signers { keys, size: checkpoint.size, is_vouched_for });
        match bundle.signature.check(signed_message(&bundle.stated_hash).as_bytes(), log, trust) {
            Ok(is_trusted) => self.report.signature_trusted = is_trusted,
            Err(fault) => {
                self.fail(
                    ProblemKind::Signature,
                    format!("the bundle's signature does not hold: {fault}"),
                );
            }
        }
        self.report.content_hash = Some(bundle.actual_hash.clone());
        self.report.signature = Some(bundle.signature.clone());
    }
}
