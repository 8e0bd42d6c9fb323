//! The check of a whole log, with a progress bar.

use std::sync::Arc;

use anyhow::Result;
use sealtrail::evidence::{Report, read_checkpoint};
use sealtrail::{Checkpoint, Home, Location, Verdict, Verification, VerifyOptions};

use super::Args;
use crate::context::Context;
use crate::terminal::{counted, progress_bar};

pub(super) fn verify(args: &Args, location: &Location, context: &Context) -> Result<Verification> {
    let mut options = VerifyOptions::default();
    (options.keys, options.witnesses) = (args.keys.keys()?, args.witnesses()?);
    (options.backup, options.deep) = (args.backup, args.deep);
    for file in &args.checkpoints {
        options
            .checkpoints
            .push((format!("the checkpoint in {}", file.display()), read_checkpoint(file)?));
    }
    let bar = progress_bar("Verifying", 1);
    options.progress = Some(Arc::new(move |done, all| {
        bar.set_length(all);
        bar.set_position(done);
    }));
    Ok(context.options()?.open(location.clone())?.verify_with(&options)?)
}

/// Adds what depends on the verifier rather than on the log: whether an older copy would have shown.
pub(super) fn report(args: &Args, found: Verification) -> Result<Report> {
    let mut report = Report::from(found);
    if let (Verdict::Verified, Some(origin)) = (report.verdict, &report.origin)
        && (args.backup || !Home::from_env()?.trust(origin)?.has_keys())
    {
        let limit = "That no newer records were cut off: an older copy of the log verifies too. --checkpoint sets a floor.";
        report.limits.push(limit.to_owned());
    }
    if report.verdict != Verdict::Failed && args.is_for_person() {
        for file in &args.checkpoints {
            let size = Checkpoint::read_unverified(&read_checkpoint(file)?)?.size;
            let (file, records) = (file.display(), counted(size, "record"));
            report.shows.push(format!("The log extends the checkpoint in {file}, of {records}."));
        }
    }
    Ok(report)
}
