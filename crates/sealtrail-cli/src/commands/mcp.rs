//! `sealtrail mcp`.

use anyhow::Result;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Args)]
#[command(after_help = "\
An MCP client starts this command. Its tools only read.

Examples:
  claude mcp add sealtrail -- sealtrail mcp
  codex mcp add sealtrail -- sealtrail mcp --log /var/log/agents")]
pub(crate) struct Args {}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        sealtrail_server::mcp::serve_stdio(context.log()?)?;
        Ok(Exit::Done)
    }
}
