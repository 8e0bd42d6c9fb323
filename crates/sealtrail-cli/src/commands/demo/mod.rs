//! `sealtrail demo`

mod tour;

use crate::exit::Exit;

/// Record a sample run in a scratch log, query it, verify it, and see an edit get caught
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sealtrail demo")]
pub(crate) struct Demo {}

impl Demo {
    pub(crate) fn run(self) -> anyhow::Result<Exit> {
        tour::run(tempfile::Builder::new().prefix("sealtrail-demo-").tempdir()?.path())
    }
}
