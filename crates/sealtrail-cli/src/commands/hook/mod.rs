//! `sealtrail hook`: the command that a coding agent runs for each thing it does.

mod firing;
mod install;

use anyhow::Result;

pub(crate) use self::firing::Firing;
use crate::context::Context;
use crate::destination::ServerArgs;
use crate::exit::Exit;

#[derive(clap::Args)]
#[command(after_help = "\
Without a subcommand it reads one payload of a coding agent from stdin.
It prints nothing and exits 0 once that is recorded, else 1. It never blocks the agent.

Examples:
  sealtrail hook install claude-code
  sealtrail hook install cursor --project --dry-run
  sealtrail hook < payload.json")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Option<Action>,

    #[command(flatten)]
    firing: Firing,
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
                let outer = self.firing.destination.remote;
                let server = ServerArgs {
                    server: server.server.or(outer.server),
                    api_key_file: server.api_key_file.or(outer.api_key_file),
                };
                place.install(context, &server)
            }
            Some(Action::Uninstall(place)) => place.uninstall(),
            None => Ok(self.firing.run(context)),
        }
    }
}
