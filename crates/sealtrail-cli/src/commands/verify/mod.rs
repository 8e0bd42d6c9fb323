//! `sealtrail verify`

mod inputs;
mod logs;
mod print;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Context as _, Result, bail, ensure};
use sealtrail::evidence::{
    ConsistencyProof, EvidenceFile, InclusionProof, Report, Verifier, html_report, read_checkpoint,
    read_record,
};
use sealtrail::{Checkpoint, Home, Verdict, VerifierKey};

use self::inputs::Inputs;
use crate::context::Context;
use crate::exit::Exit;
use crate::key_args::{KeyArgs, key_or_file};
use crate::output;
use crate::view::Screen;

/// Check a log, a bundle, a proof, or another system's files
///
/// Without --key, only the home folder's own keys are trusted. A key found inside the evidence never is.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail verify
  sealtrail verify --checkpoint monday.checkpoint
  sealtrail verify r-1.json --key log.key
  sealtrail verify /mnt/backup/log --backup
  sealtrail verify ~/.ari/audit.jsonl ~/.ari/audit-checkpoints.json --hmac-key-file ari.secret

Exit codes:
  0  verified
  1  failed
  2  could not run
  3  consistent, but nothing trusted vouches for it")]
pub(crate) struct Args {
    /// Log folders, bundles, proofs, or other systems' files and folders; - is a bundle or proof on stdin [default: this log]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    keys: KeyArgs,

    /// The log must extend this checkpoint, which was kept elsewhere (repeatable)
    #[arg(long = "checkpoint", value_name = "FILE")]
    checkpoints: Vec<PathBuf>,

    /// The checkpoint must be cosigned by this witness: its key, or a file with it (repeatable)
    #[arg(long = "witness", value_name = "KEY")]
    witnesses: Vec<String>,

    /// The log is a copy that may be older than the newest checkpoint seen
    #[arg(long)]
    backup: bool,

    /// Also check that the log's index agrees with its records
    #[arg(long)]
    deep: bool,

    /// The file with the record that a .tlog-proof is about [default: look it up in this log]
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    /// Also write the report for people on a bundle, if it is verified
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let inputs = Inputs::sort(&self.paths, context)?;
        self.refuse_idle_flags(&inputs)?;
        let mut verifier = self.verifier(context)?;

        let mut reports = Vec::new();
        for location in &inputs.logs {
            let found = logs::verify(&self, location, context)?;
            if found.verdict == Verdict::Verified {
                verifier.learn(&found.rotations);
            }
            reports.push(logs::report(&self, found)?.named(&location.to_string()));
        }
        learn_rotations(&mut verifier, &inputs)?;
        for (name, file) in &inputs.files {
            reports.push(
                self.check_file(file, &verifier, context)
                    .with_context(|| name.clone())?
                    .named(name),
            );
        }
        if !inputs.foreign.is_empty() {
            let mut report = verifier.foreign(&inputs.foreign)?;
            if self.is_for_person() {
                let names: Vec<_> = inputs.foreign.iter().map(|it| it.to_string_lossy()).collect();
                report.headline = format!("{}: {}", names.join(", "), report.headline);
            }
            reports.push(report);
        }

        let mut report = Report::of_all(reports);
        report.notes.extend(
            inputs.passed_over.iter().map(|path| format!("{}: not checked", path.display())),
        );
        let printed = if self.json {
            output::print(&(serde_json::to_string(&report)? + "\n"))
        } else {
            print::report(&report, &mut Screen::new()).map_err(Into::into)
        };
        // A closed pipe ends a command quietly, which must not turn a failure into success.
        match report.verdict {
            Verdict::Verified => printed.map(|()| Exit::Done),
            Verdict::Failed => Ok(Exit::Failed),
            Verdict::Untrusted => Ok(Exit::Untrusted),
        }
    }

    /// A person is told more than the lines that programs know.
    fn is_for_person(&self) -> bool {
        !self.json && io::stdout().is_terminal()
    }

    /// A demand that nothing would be held to must not pass in silence.
    fn refuse_idle_flags(&self, inputs: &Inputs) -> Result<()> {
        let any = |is: fn(&EvidenceFile) -> bool| inputs.files.iter().any(|(_, file)| is(file));
        let has_log = !inputs.logs.is_empty();
        ensure!(
            self.checkpoints.is_empty()
                || has_log
                || any(|file| matches!(
                    file,
                    EvidenceFile::Consistency(_) | EvidenceFile::Damaged(_)
                )),
            "--checkpoint applies to a log, or to a proof from `sealtrail prove --extends`"
        );
        ensure!(
            self.witnesses.is_empty() || inputs.foreign.is_empty(),
            "--witness applies to Sealtrail's own logs, bundles and proofs"
        );
        ensure!(has_log || !(self.deep || self.backup), "--deep and --backup apply to a log");
        ensure!(
            self.record.is_none()
                || any(|file| matches!(
                    file,
                    EvidenceFile::Inclusion(_) | EvidenceFile::Damaged(_)
                )),
            "--record applies to a .tlog-proof"
        );
        ensure!(
            self.html.is_none()
                || (matches!(&self.paths[..], [path] if !path.is_dir())
                    && any(|file| matches!(
                        file,
                        EvidenceFile::Bundle(_) | EvidenceFile::Damaged(_)
                    ))),
            "--html applies to one bundle"
        );
        Ok(())
    }

    fn witnesses(&self) -> Result<Vec<VerifierKey>> {
        self.witnesses.iter().map(|text| key_or_file("--witness", text)).collect()
    }

    fn verifier(&self, context: &Context) -> Result<Verifier> {
        let verifier = match Home::from_env() {
            Ok(home) => Verifier::new().home(home, &context.config()?)?,
            // An auditor's machine need not have a place for one.
            Err(_) => Verifier::new(),
        };
        let verifier = self.keys.keys()?.into_iter().fold(verifier, Verifier::key);
        let verifier = self.keys.secrets()?.into_iter().fold(verifier, Verifier::secret);
        Ok(self.witnesses()?.into_iter().fold(verifier, Verifier::witness))
    }

    fn check_file(
        &self,
        file: &EvidenceFile,
        verifier: &Verifier,
        context: &Context,
    ) -> Result<Report> {
        Ok(match file {
            EvidenceFile::Bundle(bundle) => {
                let found = verifier.bundle(bundle)?;
                if let (Some(page), Verdict::Verified, [path]) =
                    (&self.html, found.verdict, &self.paths[..])
                {
                    output::write(
                        page,
                        &html_report(
                            bundle,
                            &path.file_name().unwrap_or_default().to_string_lossy(),
                        )?,
                    )?;
                }
                found.into()
            }
            EvidenceFile::Inclusion(proof) => {
                let line = self.record_for(proof, context)?;
                Report::of_inclusion(verifier.inclusion(proof, line.as_bytes())?, line.as_bytes())
            }
            EvidenceFile::Consistency(proof) => Report::of_consistency(
                verifier.consistency(proof, &self.older_checkpoint()?)?,
                proof,
            ),
            EvidenceFile::Checkpoint(note) => {
                // Every checkpoint extends itself, so this checks its signatures alone.
                let own = Checkpoint::read_unverified(note)?;
                let proof = ConsistencyProof {
                    old_size: own.size,
                    hashes: Vec::new(),
                    checkpoint: note.clone(),
                };
                Report::of_consistency(verifier.consistency(&proof, &own)?, &proof)
            }
            EvidenceFile::Damaged(problem) => Report::damaged(problem.clone()),
        })
    }

    fn record_for(&self, proof: &InclusionProof, context: &Context) -> Result<String> {
        if let Some(file) = &self.record {
            return Ok(read_record(file, proof.index)?);
        }
        let origin =
            |note: &str| Checkpoint::read_unverified(note).ok().map(|checkpoint| checkpoint.origin);
        let is_its_log = |log: &sealtrail::Log| {
            log.checkpoint().is_ok_and(|own| origin(&own) == origin(&proof.checkpoint))
        };
        match context.log().ok().filter(is_its_log) {
            Some(log) => Ok(log.prove(proof.index)?.1),
            None => bail!(
                "a proof does not hold its record: give record {} with --record FILE",
                proof.index
            ),
        }
    }

    fn older_checkpoint(&self) -> Result<Checkpoint> {
        let [file] = &self.checkpoints[..] else {
            bail!(
                "this proves that a log extends one earlier checkpoint: give that with --checkpoint FILE"
            )
        };
        Ok(Checkpoint::read_unverified(&read_checkpoint(file)?)?)
    }
}

/// A rotation that one bundle shows holds against all the others, in whatever order they were named.
fn learn_rotations(verifier: &mut Verifier, inputs: &Inputs) -> Result<()> {
    let uninformed = verifier.clone();
    for (_, file) in inputs.files.iter().filter(|_| inputs.files.len() > 1) {
        if let EvidenceFile::Bundle(bundle) = file {
            let found = uninformed.bundle(bundle)?;
            if found.verdict == Verdict::Verified {
                verifier.learn(&found.rotations);
            }
        }
    }
    Ok(())
}
