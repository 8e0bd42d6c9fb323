//! The commands: one file each, in a folder for each area.

mod answers;
mod capture;
mod evidence;
mod exchange;
mod lifecycle;
mod redaction;
mod serving;
mod stores;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    #[command(flatten)]
    Answers(answers::Command),
    #[command(flatten)]
    Capture(capture::Command),
    #[command(flatten)]
    Evidence(evidence::Command),
    #[command(flatten)]
    Exchange(exchange::Command),
    #[command(flatten)]
    Lifecycle(lifecycle::Command),
    #[command(flatten)]
    Redaction(redaction::Command),
    #[command(flatten)]
    Serving(serving::Command),
    #[command(flatten)]
    Stores(stores::Command),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Answers(command) => command.run(context),
            Command::Capture(command) => command.run(context),
            Command::Evidence(command) => command.run(context),
            Command::Exchange(command) => command.run(context),
            Command::Lifecycle(command) => command.run(context),
            Command::Redaction(command) => command.run(context),
            Command::Serving(command) => command.run(context),
            Command::Stores(command) => command.run(context),
        }
    }
}
