//! Redaction as a filter.

mod filter;
mod input;
mod redact;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Redact(redact::Redact),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Redact(command) => command.run(context),
        }
    }
}
