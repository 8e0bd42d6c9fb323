//! The check of a whole log, with a progress bar.

use std::sync::Arc;

use anyhow::Result;
use sealtrail::evidence::read_checkpoint;
use sealtrail::{Location, Verification, VerifyOptions};

use super::Args;
use crate::context::Context;
use crate::terminal::progress_bar;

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
