//! `sealtrail prove`

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use sealtrail::evidence::{EvidenceError, Trust, read_checkpoint};
use sealtrail::{Checkpoint, Log, Verdict};

use crate::context::Context;
use crate::exit::Exit;
use crate::output;
use crate::terminal::{plain, say};

/// Prove that one record is in the log, or that the log extends an earlier checkpoint
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail prove 42 -o 42.tlog-proof --record 42.jsonl
  sealtrail verify 42.tlog-proof --record 42.jsonl --key log.key
  sealtrail prove --extends monday.checkpoint -o since-monday.proof
  sealtrail verify since-monday.proof --checkpoint monday.checkpoint --key log.key")]
pub(crate) struct Args {
    /// The record's position in the log
    #[arg(required_unless_present = "extends")]
    seq: Option<u64>,

    /// Also write the record to this file: a .tlog-proof does not hold it
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    /// Prove instead that nothing under this checkpoint has changed, disclosing no record
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seq", "record"])]
    extends: Option<PathBuf>,

    /// Where to write the proof
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let log = context.log()?;
        if let Some(file) = &self.extends {
            return self.consistency(&log, file);
        }
        let (proof, line) = log.prove(self.seq.context("give a record's position")?)?;
        if let Some(file) = &self.record {
            output::write(file, &format!("{line}\n"))?;
        }
        output::write(&self.output, &proof.to_string())?;
        Ok(Exit::Done)
    }

    fn consistency(&self, log: &Log, file: &Path) -> Result<Exit> {
        let old = Checkpoint::read_unverified(&read_checkpoint(file)?)?;
        let fault = match log.prove_consistency(old.size) {
            Err(error @ EvidenceError::NoSuchRecord { .. }) => error.to_string(),
            proof => {
                let proof = proof?;
                let report = proof.check(&old, &Trust::default());
                if report.verdict != Verdict::Failed {
                    return output::write(&self.output, &proof.to_string()).map(|()| Exit::Done);
                }
                report.problems.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
            }
        };
        say!("sealtrail: {} is not in this log's past: {}", file.display(), plain(&fault));
        Ok(Exit::Failed)
    }
}
