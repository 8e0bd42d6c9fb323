//! `sealtrail hook`: the command that a coding agent runs for each thing it does.

mod install;

use std::io::{self, IsTerminal, Read};

use anyhow::{Result, ensure};

use crate::context::Context;
use crate::destination::{Destination, ServerArgs};
use crate::exit::Exit;
use crate::terminal::{explained, plain, say};

const MOST_DRAINED: u64 = 64 << 20;

#[derive(clap::Args)]
#[command(after_help = "\
Without a subcommand it reads one payload of Claude Code, Codex, Gemini CLI or Cursor from stdin.
It prints nothing and exits 0 once that is recorded, else 1. It never blocks the agent.

Examples:
  sealtrail hook install claude-code
  sealtrail hook install cursor --project --dry-run
  sealtrail hook < payload.json")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Option<Action>,

    /// The agent whose hook this is [default: tell by the payload]
    #[arg(long, value_name = "NAME", value_parser = agent_name)]
    agent: Option<String>,

    #[command(flatten)]
    destination: Destination,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add the hook to an agent's settings
    #[command(after_help = "\
The hook gets the --log, --config and --server that you give here.

Examples:
  sealtrail hook install claude-code
  sealtrail hook install codex --project --log ./audit
  sealtrail hook install gemini-cli --server https://audit.example.com --api-key-file ingest.key")]
    Install {
        #[command(flatten)]
        place: install::Place,
        #[command(flatten)]
        server: ServerArgs,
    },
    /// Take the hook out of an agent's settings
    #[command(after_help = "Examples:\n  sealtrail hook uninstall claude-code")]
    Uninstall(install::Place),
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        match self.action {
            Some(Action::Install { place, server }) => {
                let outer = self.destination.remote;
                let server = ServerArgs {
                    server: server.server.or(outer.server),
                    api_key_file: server.api_key_file.or(outer.api_key_file),
                };
                place.install(context, &server)
            }
            Some(Action::Uninstall(place)) => place.uninstall(),
            None => Ok(record(context, &self.destination, self.agent.as_deref()).unwrap_or_else(
                |error| {
                    // Agents show only the first line, and take exit code 2 as "block this action".
                    let cause = explained(&error).split_whitespace().collect::<Vec<_>>().join(" ");
                    say!("sealtrail: not recorded: {}", plain(&cause));
                    Exit::Failed
                },
            )),
        }
    }
}

fn agent_name(name: &str) -> Result<String, &'static str> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    if is_plain && (1..=40).contains(&name.len()) {
        return Ok(name.to_ascii_lowercase());
    }
    Err("expected up to 40 letters, digits and hyphens, such as claude-code")
}

fn record(context: &Context, destination: &Destination, agent: Option<&str>) -> Result<Exit> {
    ensure!(
        !io::stdin().is_terminal(),
        "an agent runs this command; to set that up, run `sealtrail hook install AGENT`"
    );
    // An agent whose write to us fails would report a broken pipe in place of our reason.
    let drain = |_: &_| drop(io::copy(&mut io::stdin().take(MOST_DRAINED), &mut io::sink()));
    let recorder =
        destination.queueing_recorder(context, "hook", io::stdin()).inspect_err(drain)?;
    recorder.record_hook_of(agent, io::stdin().lock())?;
    Ok(Exit::Done)
}
