//! What each kind of evidence shows and does not show, in words.

pub(crate) use sealtrail_event::text::counted;
use sealtrail_proof::{
    Algorithm, BundleReport, Checkpoint, ConsistencyProof, Endorsement, ProofReport, Record,
    RunReport,
};

use super::{Report, Subject};
use crate::{Timestamp, Verification};

/// More stretches than this are summed up in a sentence; `--json` has them all.
const MAX_RANGES: usize = 12;

/// `record 4`, `records 4-6, 9`.
pub(crate) fn ranges(seqs: &[u64]) -> String {
    let stretches = seqs.chunk_by(|before, after| before.checked_add(1) == Some(*after));
    let mut listed: Vec<_> = stretches
        .take(MAX_RANGES + 1)
        .map(|stretch| match stretch {
            [first, .., last] => format!("{first}-{last}"),
            _ => stretch[0].to_string(),
        })
        .collect();
    if let Some(beyond) = listed.get_mut(MAX_RANGES) {
        "and more".clone_into(beyond);
    }
    format!("record{} {}", if seqs.len() == 1 { "" } else { "s" }, listed.join(", "))
}

fn of_log(checkpoint: Option<&Checkpoint>) -> String {
    checkpoint.map(|it| format!(" of the log {}", it.origin)).unwrap_or_default()
}

impl Report {
    fn tell_trust(&mut self) {
        match self.vouched_by.clone() {
            Some(key) => self.show(format!("The trusted key {key} vouches for the checkpoint.")),
            None => self.limit(
                "Who made it: no trusted key vouches for the checkpoint, so anyone could have. Get the log's key from its owner, and give it with --key.",
            ),
        }
    }

    fn tell_history(&mut self, rotations: &[Endorsement], predecessor: Option<&Checkpoint>) {
        if !rotations.is_empty() {
            let at = ranges(&rotations.iter().map(|it| it.seq).collect::<Vec<_>>());
            self.show(format!("The key was changed at {at}, vouched for by the key before."));
        }
        if let Some(Checkpoint { origin, size, .. }) = predecessor {
            self.limit(format!(
                "The {} of {origin}, the lost log that this one succeeds.",
                counted(*size, "record")
            ));
        }
    }

    fn tell_run(&mut self, run: &RunReport) {
        let RunReport { id, first, last, records, events, completed, gaps, .. } = run;
        let end = match completed {
            Some(seq) => format!("It holds run.completed, in record {seq}."),
            None => "It holds no run.completed.".to_owned(),
        };
        let count = counted(*records, "record");
        let extent = format!("from its first record, {first}, up to record {last}: {count}");
        if gaps.is_empty() {
            self.show(format!("Run {id:?} is whole {extent}. {end}"));
        } else {
            self.show(format!(
                "Run {id:?} has gaps: some of its events could not be recorded, as audit.log_failure says in {}. All that was recorded is here, {extent}. {end}",
                ranges(gaps)
            ));
            self.limit(format!("What run {id:?} did in its gaps."));
        }
        if events < records {
            self.limit(format!(
                "Whether run {id:?} has gaps that are not shown: a record that was withheld or removed may mark one."
            ));
        }
        self.limit(format!(
            "That run {id:?} has no record after {last}: that is only the signer's word."
        ));
        if *events == 0 {
            self.limit(format!(
                "That those records are of run {id:?}: none of its events is disclosed."
            ));
        }
    }

    /// The report on an inclusion proof and the stored line that it was checked against.
    pub fn of_inclusion(found: ProofReport, line: &[u8]) -> Report {
        let record = Record::parse(line).ok();
        let which = record.map_or("a record".to_owned(), |it| format!("record {}", it.header.seq));
        let mut report = Report::of_proof(found, &format!("a proof of {which}"));
        report.records = 1;
        let size = counted(report.size.unwrap_or(0), "record");
        if record.is_some_and(|record| record.body.event().is_some()) {
            report.show(format!("The log held {which}, exactly as given, when it had {size}."));
        } else {
            report.show(format!("The log held the header of {which} when it had {size}."));
            report.limit("What its event was, or why it is absent.");
        }
        report
    }

    /// The report on a consistency proof.
    pub fn of_consistency(found: ProofReport, proof: &ConsistencyProof) -> Report {
        let mut report = Report::of_proof(found, "a checkpoint");
        if report.size != Some(proof.old_size) {
            let (old, new) =
                (counted(proof.old_size, "record"), counted(report.size.unwrap_or(0), "record"));
            report.show(format!(
                "The log at {new} extends the checkpoint at {old}: none of those was changed."
            ));
        }
        report
            .limit("What the records hold. To check a log against a checkpoint, use --checkpoint.");
        report
    }

    fn of_proof(found: ProofReport, what: &str) -> Report {
        let headline = format!("{what}{}", of_log(found.checkpoint.as_ref()));
        let report = Report::new(Subject::Proof, found.verdict, headline, found.problems);
        let mut report = report.under(found.checkpoint.as_ref(), found.vouched_by);
        report.tell_trust();
        report
    }
}

impl From<Verification> for Report {
    fn from(Verification { report: log, witnessed }: Verification) -> Report {
        let headline =
            format!("{}{}", counted(log.records, "record"), of_log(log.checkpoint.as_ref()));
        let report = Report::new(Subject::Log, log.verdict, headline, log.problems);
        let mut report = report.under(log.checkpoint.as_ref(), log.vouched_by);
        (report.records, report.removed) = (log.records, log.removed);
        report.show("Every record is as the checkpoint covers it, and none is missing.");
        report.tell_trust();
        report.tell_history(&log.rotations, log.predecessor.as_ref());
        if let Some(size) = witnessed {
            report.show(format!(
                "Each witness asked for has cosigned the first {}.",
                counted(size, "record")
            ));
        }
        if log.removed > 0 {
            report.show(format!(
                "{} erased or expired, each under a signed notice.",
                counted(log.removed, "event")
            ));
        }
        if log.removal_pending > 0 {
            let pending = counted(log.removal_pending, "event");
            report
                .notes
                .push(format!("Removal pending for {pending}: `sealtrail maintain` finishes it."));
        }
        if log.unsigned_lines > 0 {
            report.notes.push(format!(
                "{} past the checkpoint, unsigned and no part of the log: a writer is at work or has crashed, or somebody else wrote there.",
                counted(log.unsigned_lines, "line")
            ));
        }
        report
    }
}

impl From<BundleReport> for Report {
    fn from(bundle: BundleReport) -> Report {
        let mut headline = format!(
            "a bundle of {}{}",
            counted(bundle.records, "record"),
            of_log(bundle.checkpoint.as_ref())
        );
        let with_gaps = bundle.runs.iter().filter(|run| !run.gaps.is_empty()).count();
        if with_gaps > 0 {
            headline = format!("{headline}, with gaps in {}", counted(with_gaps as u64, "run"));
        }
        let report = Report::new(Subject::Bundle, bundle.verdict, headline, bundle.problems);
        let mut report = report.under(bundle.checkpoint.as_ref(), bundle.vouched_by);
        (report.records, report.removed) = (bundle.records, bundle.removed.len() as u64);

        let size = counted(report.size.unwrap_or(0), "record");
        report.show(format!(
            "{}, exactly as the log held {} when it had {size}.",
            counted(bundle.events, "event"),
            if bundle.events == 1 { "it" } else { "them" }
        ));
        report.tell_trust();
        match bundle.signature.map(|signature| (signature.alg, bundle.signature_trusted)) {
            Some((Algorithm::HmacSha256, true)) => {
                report.show("The bundle was signed with the shared secret.");
                report.limit("Who signed the bundle: anyone who has the secret could have.");
            }
            Some((Algorithm::HmacSha256, false)) => {
                report.limit("That the bundle is as it was signed: give the shared secret with --hmac-key-file.");
            }
            Some((_, true)) => report.show("The bundle as a whole is signed by a trusted key."),
            _ => {}
        }
        for (witness, seconds) in &bundle.cosigned {
            let time = Timestamp::from_unix_nanos(i128::from(*seconds) * 1_000_000_000);
            let at = time.map(|time| format!(" at {time}")).unwrap_or_default();
            let name = Some(witness.name().to_owned()).filter(|name| !name.is_empty());
            report.show(format!(
                "The witness {} cosigned the checkpoint{at}.",
                name.unwrap_or_else(|| witness.to_string())
            ));
        }
        bundle.runs.iter().for_each(|run| report.tell_run(run));
        if bundle.runs.is_empty() {
            report.limit(
                "That it is complete: it is a selection, and the log may hold other such events.",
            );
        }
        for (erased, how) in [(true, "Erased"), (false, "Expired")] {
            let removed = bundle.removed.iter().filter(|it| it.erased == erased);
            let seqs: Vec<_> = removed.map(|it| it.seq).collect();
            if !seqs.is_empty() {
                report.show(format!(
                    "{how} under a signed notice: {} ({}).",
                    counted(seqs.len() as u64, "event"),
                    ranges(&seqs)
                ));
            }
        }
        if !bundle.withheld.is_empty() {
            let count = counted(bundle.withheld.len() as u64, "event");
            report.limit(format!("What was withheld: {count} ({}).", ranges(&bundle.withheld)));
        }
        report.tell_history(&bundle.rotations, bundle.predecessor.as_ref());
        report.notes.extend(bundle.content_hash.iter().map(|hash| format!("Content hash: {hash}")));
        Report {
            content_hash: bundle.content_hash,
            runs: Some(bundle.runs),
            withheld: Some(bundle.withheld),
            ..report
        }
    }
}
