//! `sealtrail proxy`: stands between an MCP client and a server that speaks on stdio.

mod child;
mod relay;

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use std::{env, io, thread};

use anyhow::{Context as _, Result};
use sealtrail::capture::McpSession;

use self::child::Server;
use self::relay::Relay;
use crate::context::Context;
use crate::destination::Destination;
use crate::exit::Exit;

/// Programs that only start the server, whose name says nothing about it.
#[rustfmt::skip]
const LAUNCHERS: &[&str] = &[
    "npx", "bunx", "uvx", "uv", "pipx", "pnpm", "node", "bun", "deno", "python", "python3", "run",
    "dlx",
];

/// How often the proxy makes sure that somebody is delivering the queue.
const QUEUE_CHECK: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[command(after_help = "\
Put it in front of the server's command in your MCP client's settings.

Examples:
  sealtrail proxy -- npx -y @modelcontextprotocol/server-filesystem .
  sealtrail proxy --name orders --fail-closed -- python orders.py")]
pub(crate) struct Args {
    /// Answer a call with an error, and do not pass it on, when it cannot be recorded
    #[arg(long)]
    fail_closed: bool,

    /// The server's name in the log [default: from its command]
    #[arg(long)]
    name: Option<String>,

    /// The run that the events belong to [default: the agent's, or a new one]
    #[arg(long, value_name = "ID")]
    run: Option<String>,

    #[command(flatten)]
    destination: Destination,

    /// The MCP server's command
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let words: Vec<String> =
            self.command.iter().map(|word| word.to_string_lossy().into_owned()).collect();
        let session = McpSession::new(self.name.unwrap_or_else(|| server_name(&words)), self.run);
        let session = session.claude_code_session(env::var("CLAUDE_CODE_SESSION_ID").ok());
        // A queued call is not in the log yet, and whoever fails closed wants it there first.
        let recorder = if self.fail_closed {
            Ok(self.destination.recorder(context, "proxy")?)
        } else {
            self.destination.queueing_recorder(context, "proxy", io::empty())
        };
        let (server, input, output) = Server::start(&self.command).with_context(|| {
            format!("cannot start {}", words.first().map_or("", String::as_str))
        })?;
        let relay = Arc::new(Relay::start(recorder, session, &words, self.fail_closed));

        // Nobody joins this one: the client may keep our stdin open after the server has gone.
        let requests = Arc::clone(&relay);
        thread::spawn(move || requests.to_server(io::stdin().lock(), input));
        let (replies, drained) = (Arc::clone(&relay), server.drained());
        thread::spawn(move || {
            if let Err(error) = replies.to_client(output) {
                tracing::debug!(%error, "the MCP server's replies are no longer passed on");
            }
            drained();
        });

        let queue = Arc::clone(&relay);
        thread::spawn(move || {
            loop {
                thread::sleep(QUEUE_CHECK);
                queue.resume_catching_up();
            }
        });

        let end = server.wait()?;
        relay.finish(end);
        Ok(Exit::Passed(u8::try_from(end.exit_code).unwrap_or(1)))
    }
}

fn server_name(command: &[String]) -> String {
    let mut names = command
        .iter()
        .filter(|word| !word.starts_with('-'))
        .filter_map(|word| Path::new(word).file_stem()?.to_str());
    let name = names.clone().find(|name| !LAUNCHERS.contains(name)).or(names.next_back());
    name.and_then(|name| name.split('@').next()).unwrap_or("server").to_owned()
}
