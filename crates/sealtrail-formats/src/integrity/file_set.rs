//! Judging files together: chains that span them, checkpoints and signatures.

use std::collections::HashSet;

use super::{Evidence, Finding, Judgement, Keys, kernel_logs};

/// The evidence of several files, in any order.
#[derive(Debug, Default)]
pub struct FileSet {
    files: Vec<(String, Evidence)>,
    /// The last hashes of the chains in files that are known but not judged.
    neighbours: Vec<Evidence>,
}

impl FileSet {
    /// Adds a file to be judged.
    pub fn add(&mut self, name: impl Into<String>, evidence: Evidence) {
        self.files.push((name.into(), evidence));
    }

    /// Adds a file that is not judged itself, but from which a chain of the others may go on.
    pub fn add_neighbour(&mut self, evidence: Evidence) {
        self.neighbours.push(evidence);
    }

    /// The file and line of each chain that goes on from an event in none of the files.
    pub fn loose_ends(&self) -> Vec<(&str, u64)> {
        let all = self.files.iter().map(|(_, evidence)| evidence).chain(&self.neighbours);
        let heads: HashSet<&str> = all
            .flat_map(|evidence| evidence.heads.values())
            .flat_map(|head| [head.claimed.as_str(), head.computed.as_str()])
            .collect();
        let mut loose = Vec::new();
        for (name, evidence) in &self.files {
            let unmet =
                evidence.continuations.iter().filter(|(_, hash)| !heads.contains(hash.as_str()));
            loose.extend(unmet.map(|(line, _)| (name.as_str(), *line)));
        }
        loose
    }

    /// Judges the files with the keys that the user trusts.
    pub fn judge(&self, keys: &Keys) -> Judgement {
        let mut judgement = Judgement::default();
        for (file, line) in self.loose_ends() {
            judgement.find(file, line, "the hash chain goes on from an event that is not here: earlier events were removed, or the file before this one is missing");
        }
        for (file, evidence) in &self.files {
            judgement.events += evidence.events;
            evidence.caveats.iter().for_each(|caveat| judgement.caveat(caveat));
            judge_coverage(file, evidence, &mut judgement);
            for signature in &evidence.signatures {
                if judgement.check(file, signature, keys) {
                    judgement.signed += signature.events;
                }
            }
        }
        kernel_logs::judge(&self.files, keys, &mut judgement);
        judgement
    }
}

fn judge_coverage(file: &str, evidence: &Evidence, judgement: &mut Judgement) {
    const UNHASHED: &str = "the event has no hash, although others in the file do";
    let file_has_hashes =
        evidence.tallies.iter().any(|tally| tally.any_hashed) || !evidence.checkpoints.is_empty();
    for tally in &evidence.tallies {
        let Some(line) = tally.first_unhashed else { continue };
        if tally.any_hashed {
            judgement.find(file, line, UNHASHED);
        } else if file_has_hashes {
            judgement.strays.push(Finding {
                file: file.to_owned(),
                line,
                problem: UNHASHED.to_owned(),
            });
        } else {
            judgement.caveat(&format!(
                "These {} events carry no hash or signature that could be checked: they are well formed, but a change to them would not show.",
                tally.format
            ));
        }
    }
}
