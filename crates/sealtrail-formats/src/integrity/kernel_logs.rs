//! ARI's kernel keeps one log in two files that may overlap, and its checkpoints in a third.

use super::evidence::KernelStretch;
use super::{Evidence, HexHash, Judgement, Keys};

/// One log, from its first event on.
#[derive(Default)]
struct KernelLog {
    hashes: Vec<HexHash>,
    /// The positions that each of its files holds.
    files: Vec<std::ops::Range<usize>>,
    /// How many events a trusted checkpoint covers.
    signed: usize,
}

impl KernelLog {
    /// The position at which `stretch` starts, if it is part of this log.
    fn position_of(&self, stretch: &KernelStretch) -> Option<usize> {
        match &stretch.follows {
            None => (self.hashes.first() == stretch.hashes.first()).then_some(0),
            Some(hash) => Some(self.hashes.iter().rposition(|known| *known == hash.as_str())? + 1),
        }
    }

    /// Adds `stretch` at `start`, unless it contradicts the events already there.
    fn join(&mut self, start: usize, stretch: &KernelStretch) -> bool {
        let known = self.hashes.get(start..).unwrap_or_default();
        let agrees = known.iter().zip(&stretch.hashes).all(|(known, new)| known == new);
        if agrees {
            self.hashes.extend(stretch.hashes.iter().skip(known.len()));
            self.files.push(start..start + stretch.hashes.len());
        }
        agrees
    }
}

pub(super) fn judge(files: &[(String, Evidence)], keys: &Keys, judgement: &mut Judgement) {
    let mut logs = assemble(files, judgement);
    let has_logs = !logs.is_empty();
    for (file, evidence) in files {
        for checkpoint in &evidence.checkpoints {
            let line = checkpoint.signature.line;
            let is_trusted = judgement.check(file, &checkpoint.signature, keys);
            let starts_right = |log: &&mut KernelLog| {
                log.hashes.first().is_some_and(|first| *first == checkpoint.first.as_str())
            };
            let Some(log) = logs.iter_mut().find(starts_right) else {
                if has_logs {
                    judgement.find(
                        file,
                        line,
                        "the checkpoint names another first event than the log has",
                    );
                } else {
                    judgement.caveat("Checkpoints were not compared with their log: give audit.json and audit.jsonl too.");
                }
                continue;
            };
            let count = usize::try_from(checkpoint.count).unwrap_or(usize::MAX);
            match log.hashes.get(count.wrapping_sub(1)) {
                None => judgement.find(file, line, &format!(
                    "the checkpoint covers {count} events, but the log has {}: its end was cut off, or audit.jsonl was not given",
                    log.hashes.len()
                )),
                Some(head) if *head != checkpoint.head.as_str() => judgement.find(file, line, &format!(
                    "event {count} of the log is not the one that the checkpoint covers: the history was rewritten"
                )),
                Some(_) if is_trusted => log.signed = log.signed.max(count),
                Some(_) => {}
            }
        }
    }
    for log in logs {
        let signed =
            log.files.iter().map(|file| file.end.min(log.signed).saturating_sub(file.start));
        judgement.signed += signed.sum::<usize>() as u64;
        if log.signed > 0 && log.signed < log.hashes.len() {
            judgement.caveat(&format!(
                "No checkpoint covers the events after number {}; anyone could have rewritten them.",
                log.signed
            ));
        }
    }
}

fn assemble(files: &[(String, Evidence)], judgement: &mut Judgement) -> Vec<KernelLog> {
    let stretches =
        files.iter().filter_map(|(file, evidence)| Some((file, evidence.kernel.as_ref()?)));
    let mut waiting: Vec<_> = stretches.collect();
    let mut logs: Vec<KernelLog> = Vec::new();
    loop {
        let before = waiting.len();
        waiting.retain(|(file, stretch)| {
            match logs.iter_mut().find_map(|log| Some((log.position_of(stretch)?, log))) {
                Some((start, log)) => {
                    if !log.join(start, stretch) {
                        judgement.find(file, stretch.line, "this file and another hold different events at the same place in the chain");
                    }
                }
                None if stretch.follows.is_none() => {
                    let mut log = KernelLog::default();
                    log.join(0, stretch);
                    logs.push(log);
                }
                None => return true,
            }
            false
        });
        if waiting.len() == before {
            break;
        }
    }
    for (file, stretch) in waiting {
        if logs.is_empty() {
            judgement.caveat("The chain begins before these events, as it does in an audit.jsonl without its audit.json.");
        } else {
            judgement.find(file, stretch.line, "the hash chain goes on from an event that is in none of the files: events were removed or changed");
        }
    }
    logs
}
