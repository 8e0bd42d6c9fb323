//! The commands: one file each, in a folder for each area.

mod answers;
mod capture;
mod demo;
mod evidence;
mod exchange;
mod lifecycle;
mod redaction;
mod serving;
mod stores;
mod upkeep;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Demo(demo::Demo),
    #[command(flatten)]
    Exchange(exchange::Command),
    #[command(flatten)]
    Answers(answers::Command),
    #[command(flatten)]
    Evidence(evidence::Command),
    #[command(flatten)]
    Capture(capture::Command),
    #[command(flatten)]
    Serving(serving::Command),
    #[command(flatten)]
    Redaction(redaction::Command),
    #[command(flatten)]
    Lifecycle(lifecycle::Command),
    #[command(flatten)]
    Upkeep(upkeep::Command),
    #[command(flatten)]
    Stores(stores::Command),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Demo(command) => command.run(),
            Command::Exchange(command) => command.run(context),
            Command::Answers(command) => command.run(context),
            Command::Evidence(command) => command.run(context),
            Command::Capture(command) => command.run(context),
            Command::Serving(command) => command.run(context),
            Command::Redaction(command) => command.run(context),
            Command::Lifecycle(command) => command.run(context),
            Command::Upkeep(command) => command.run(context),
            Command::Stores(command) => command.run(context),
        }
    }
}
