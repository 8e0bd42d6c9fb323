//! `sealtrail catch-up`: the work that a hook or the proxy leaves behind, so that no agent waits.

use std::time::Duration;

use anyhow::Result;
use sealtrail::Home;

use crate::context::Context;
use crate::destination::{Destination, seconds};
use crate::exit::Exit;

/// Complete the index and deliver the queued events. Hooks and the proxy start this themselves
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sealtrail catch-up")]
pub(crate) struct Args {
    #[command(flatten)]
    destination: Destination,

    /// While the log or the server is away, try again for so long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, hide = true)]
    retry_for: Option<Duration>,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        // A home folder that its owner has deleted since the hook ran must not come back.
        if !Home::from_env()?.folder().exists() {
            return Ok(Exit::Done);
        }
        self.destination
            .open(context, "catch-up")?
            .catch_up_within(self.retry_for.unwrap_or_default())?;
        Ok(Exit::Done)
    }
}
