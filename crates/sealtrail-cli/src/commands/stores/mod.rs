//! Commands that move a log between stores.

mod copy;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Copy(copy::CopyLog),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Copy(command) => command.run(context),
        }
    }
}
