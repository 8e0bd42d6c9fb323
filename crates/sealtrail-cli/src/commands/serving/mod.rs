//! The server and its clients.

mod client;
mod serve;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Serve(serve::Serve),
    #[command(subcommand)]
    Client(client::Client),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Serve(command) => command.run(context),
            Command::Client(command) => command.run(context),
        }
    }
}
