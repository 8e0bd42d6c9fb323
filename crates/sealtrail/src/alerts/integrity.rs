//! The alert for a log that fails verification.

use std::collections::BTreeSet;

use sealtrail_proof::Problem;

use super::ledger::Change;
use super::note::Note;
use super::rules::{Rule, Schedule, VERIFICATION_FAILED};
use super::{Alert, Alerts, Delivery, DeliveryStatus, lock};
use crate::Result;

/// How many of a report's problems are remembered as reported.
const MOST_CAUSES: usize = 1000;

impl Alerts {
    /// Raises an alert for the problems that a verification found, unless all were reported before.
    ///
    /// A log may be too damaged to take it. It is then sent at once, and has no `seq`.
    pub fn report_problems(&self, problems: &[Problem]) -> Result<Option<Alert>> {
        let Some(rule) = self.settings.rule(VERIFICATION_FAILED) else { return Ok(None) };
        if problems.is_empty() {
            return Ok(None);
        }
        let causes: BTreeSet<String> = problems.iter().take(MOST_CAUSES).map(cause).collect();
        let now = self.log.now();
        let note = Note::new(rule, now, describe(problems), problems.len() as u64);
        let mut ledger = lock(&self.ledger);
        // Where the log has vanished, as with a disk that is not mounted, none must be started.
        let recorded = self.log.view().and_then(|_| {
            self.log.transact(|tx| {
                ledger.catch_up(&tx.view())?;
                let new: Vec<_> = causes.iter().filter(|c| !ledger.causes.contains(*c)).collect();
                if new.is_empty() {
                    return Ok(None);
                }
                let mut raised = note.raised(tx.append_note(note.to_event())?, rule.schedule, now);
                raised.causes = new.into_iter().cloned().collect();
                let seq = raised.note;
                Change::Raised { alerts: vec![raised], positions: Default::default() }
                    .append(tx)?;
                Ok(Some(seq))
            })
        });
        let is_known = causes.iter().all(|cause| ledger.causes.contains(cause));
        drop(ledger);
        match recorded {
            Ok(seq) => Ok(self.load_all(seq.as_slice())?.pop()),
            Err(_) if is_known => Ok(None),
            Err(_) => Ok(Some(self.send_around_the_log(rule, note.into_alert(now), causes))),
        }
    }

    /// With no log to remember it in, only this process knows that the alert went out.
    fn send_around_the_log(
        &self,
        rule: &Rule,
        mut alert: Alert,
        causes: BTreeSet<String>,
    ) -> Alert {
        let wanted = |name: &str| rule.schedule != Schedule::Never && rule.sends_to(name);
        let attempts = self.send_unrecorded(&alert, &super::delivery::QUICK_RETRIES, wanted);
        if attempts.iter().all(|attempt| attempt.error.is_none()) {
            lock(&self.ledger).causes.extend(causes);
        }
        alert.deliveries.extend(attempts.into_iter().map(|attempt| {
            let status =
                attempt.error.map_or(DeliveryStatus::Delivered, |_| DeliveryStatus::Failed);
            Delivery { channel: attempt.channel, status, attempts: 1 }
        }));
        alert
    }
}

/// What makes two reports speak of the same damage. The wording does not: it moves with the log's size.
fn cause(problem: &Problem) -> String {
    match problem.seq {
        Some(seq) => seq.to_string(),
        None => format!("{:?}", problem.kind).to_ascii_lowercase(),
    }
}

fn describe(problems: &[Problem]) -> String {
    let first: String = problems.iter().take(1).map(Problem::to_string).collect();
    match problems.len() {
        1 => format!("{first}."),
        count => format!("{count} problems; the first: {first}."),
    }
}
