//! Commands that get a log back to work.

mod promote;
mod repair;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Repair(repair::Repair),
    Promote(promote::Promote),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Repair(command) => command.run(context),
            Command::Promote(command) => command.run(context),
        }
    }
}
