//! Commands that answer questions.

mod completions;
mod man;
mod query;
mod replay;
mod runs;
mod schema;
mod summary;
mod tail;
mod view;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Query(query::Args),
    Tail(tail::Args),
    Runs(runs::Args),
    Replay(replay::Args),
    Summary(summary::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Query(args) => args.run(context),
            Command::Tail(args) => args.run(context),
            Command::Runs(args) => args.run(context),
            Command::Replay(args) => args.run(context),
            Command::Summary(args) => args.run(context),
            Command::Schema(args) => args.run(),
            Command::Completions(args) => args.run(),
            Command::Man(args) => args.run(),
        }?;
        Ok(Exit::Done)
    }
}
