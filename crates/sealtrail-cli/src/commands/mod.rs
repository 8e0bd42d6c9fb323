//! The commands, one file or folder each. What several of them share lies beside this folder.

mod actions;
mod alerts;
mod append;
mod bundle;
mod catch_up;
mod checkpoint;
mod client;
mod completions;
mod copy;
mod demo;
mod erase;
mod export;
mod hold;
mod hook;
mod import;
mod key;
mod maintain;
mod man;
mod mcp;
mod promote;
mod prove;
mod proxy;
mod query;
mod redact;
mod repair;
mod replay;
mod runs;
mod schema;
mod serve;
mod setup;
mod show;
mod status;
mod summary;
mod tail;
mod usage;
mod verify;

pub(crate) use self::hook::Firing;
use crate::context::Context;
use crate::exit::Exit;

// A new command also needs a group in `help.rs`.
#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Setup(setup::Args),
    Status(status::Args),
    Demo(demo::Demo),
    Append(append::Append),
    Import(import::Import),
    Export(export::Export),
    Query(query::Args),
    Tail(tail::Args),
    Runs(runs::Args),
    Replay(replay::Args),
    Show(show::Args),
    Summary(summary::Args),
    Actions(actions::Args),
    Usage(usage::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Man(man::Args),
    Verify(verify::Args),
    Bundle(Box<bundle::Args>),
    Prove(prove::Args),
    Checkpoint(checkpoint::Args),
    Key(key::Args),
    /// Record what a coding agent does, or set that up
    Hook(hook::Args),
    /// Record the tool calls that go to an MCP server
    Proxy(proxy::Args),
    /// Let an agent ask this log what happened, as an MCP server on stdio
    Mcp(mcp::Args),
    Serve(serve::Serve),
    #[command(subcommand)]
    Client(client::Client),
    Redact(redact::Redact),
    /// Expire, compress and archive what is old; verify; send alerts
    Maintain(maintain::Args),
    /// Remove matching events for good, without breaking the proof
    Erase(Box<erase::Args>),
    /// Keep matching events from expiry and erasure
    Hold(hold::Args),
    /// List, acknowledge, watch for and test alerts
    Alerts(alerts::Args),
    Repair(repair::Repair),
    Promote(promote::Promote),
    Copy(copy::CopyLog),
    #[command(hide = true)]
    CatchUp(catch_up::Args),
}

impl Command {
    pub(crate) fn is_server(&self) -> bool {
        matches!(self, Command::Serve(_))
    }

    /// These others use no log of the user's, or are run by an agent.
    pub(crate) fn warns_of_pitfalls(&self) -> bool {
        use Command::{CatchUp, Completions, Demo, Hook, Man, Mcp, Proxy, Schema};
        !matches!(
            self,
            Demo(_)
                | Schema(_)
                | Completions(_)
                | Man(_)
                | Hook(_)
                | Proxy(_)
                | Mcp(_)
                | CatchUp(_)
        )
    }

    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Setup(args) => args.run(context),
            Command::Status(args) => args.run(context),
            Command::Demo(args) => args.run(),
            Command::Append(args) => args.run(context),
            Command::Import(args) => args.run(context),
            Command::Export(args) => args.run(context),
            Command::Query(args) => args.run(context).map(|()| Exit::Done),
            Command::Tail(args) => args.run(context).map(|()| Exit::Done),
            Command::Runs(args) => args.run(context).map(|()| Exit::Done),
            Command::Replay(args) => args.run(context).map(|()| Exit::Done),
            Command::Show(args) => args.run(context).map(|()| Exit::Done),
            Command::Summary(args) => args.run(context).map(|()| Exit::Done),
            Command::Actions(args) => args.run(context).map(|()| Exit::Done),
            Command::Usage(args) => args.run(context).map(|()| Exit::Done),
            Command::Schema(args) => args.run().map(|()| Exit::Done),
            Command::Completions(args) => args.run().map(|()| Exit::Done),
            Command::Man(args) => args.run().map(|()| Exit::Done),
            Command::Verify(args) => args.run(context),
            Command::Bundle(args) => args.run(context),
            Command::Prove(args) => args.run(context),
            Command::Checkpoint(args) => args.run(context),
            Command::Key(args) => args.run(context),
            Command::Hook(args) => args.run(context),
            Command::Proxy(args) => args.run(context),
            Command::Mcp(args) => args.run(context),
            Command::Serve(args) => args.run(context),
            Command::Client(args) => args.run(context),
            Command::Redact(args) => args.run(context),
            Command::Maintain(args) => args.run(context),
            Command::Erase(args) => args.run(context),
            Command::Hold(args) => args.run(context),
            Command::Alerts(args) => args.run(context),
            Command::Repair(args) => args.run(context),
            Command::Promote(args) => args.run(context),
            Command::Copy(args) => args.run(context),
            Command::CatchUp(args) => args.run(context),
        }
    }
}
