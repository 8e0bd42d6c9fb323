//! `sealtrail checkpoint`

use anyhow::Result;

use crate::context::Context;
use crate::exit::Exit;
use crate::output;

/// Print the log's signed checkpoint
///
/// Keep it where the log's writer cannot reach. It later shows whether anything up to this point was
/// rewritten, even by someone who holds the key.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail checkpoint > monday.checkpoint
  sealtrail verify --checkpoint monday.checkpoint")]
pub(crate) struct Args {}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        output::print(&context.log()?.checkpoint()?)?;
        Ok(Exit::Done)
    }
}
