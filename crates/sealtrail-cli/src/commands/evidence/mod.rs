//! Commands that check and prove.

mod bundle;
mod checkpoint;
mod key;
mod key_args;
mod output;
mod prove;
mod verify;

pub(crate) use key_args::KeyArgs;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Verify(verify::Args),
    Bundle(Box<bundle::Args>),
    Prove(prove::Args),
    Checkpoint(checkpoint::Args),
    Key(key::Args),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Verify(args) => args.run(context),
            Command::Bundle(args) => args.run(context),
            Command::Prove(args) => args.run(context),
            Command::Checkpoint(args) => args.run(context),
            Command::Key(args) => args.run(context),
        }
    }
}
