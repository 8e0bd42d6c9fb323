//! Commands that watch agents, and answer them.

mod destination;
mod hook;
mod mcp;
mod proxy;

pub(crate) use self::destination::ServerArgs;
use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Record what a coding agent does, or set that up
    Hook(hook::Args),
    /// Record the tool calls that go to an MCP server
    Proxy(proxy::Args),
    /// Let an agent ask this log what happened, as an MCP server on stdio
    Mcp(mcp::Args),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Hook(args) => args.run(context),
            Command::Proxy(args) => args.run(context),
            Command::Mcp(args) => args.run(context),
        }
    }
}
