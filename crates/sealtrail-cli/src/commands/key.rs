//! `sealtrail key`

use anyhow::{Context as _, Result};

use crate::context::Context;
use crate::exit::Exit;
use crate::output;
use crate::terminal::say;

/// Show or replace the log's key
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail key show > log.key
  sealtrail key rotate")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print the verifier key, which is public: give it to whoever checks your evidence
    #[command(after_help = "Examples:
  sealtrail key show > log.key
  sealtrail key show --first")]
    Show {
        /// The log's first key, which also verifies evidence from before any rotation
        #[arg(long)]
        first: bool,

        /// The bare Ed25519 key as hex, for other systems' verifiers. It is tied to no log
        #[arg(long)]
        hex: bool,
    },
    /// Sign with a new key from now on, and print it
    ///
    /// The old key vouches for the new one in the log, so keys that you have handed out keep working.
    #[command(after_help = "Examples:
  sealtrail key rotate")]
    Rotate,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let log = context.log()?;
        let key = match self.action {
            Action::Show { first: false, .. } => log.verifier_key()?,
            Action::Show { first: true, .. } => {
                log.verifier_keys()?.into_iter().next().context("the log names no key")?
            }
            Action::Rotate => {
                // A mistyped location must not start a new log.
                log.checkpoint()?;
                let key = log.rotate_key()?;
                say!(
                    "The key is replaced; earlier keys still verify this log. If one was stolen, have its holders use only this one:"
                );
                key
            }
        };
        let is_bare = matches!(self.action, Action::Show { hex: true, .. });
        let key = if is_bare { hex::encode(key.public_key()) } else { key.to_string() };
        output::print(&format!("{key}\n"))?;
        Ok(Exit::Done)
    }
}
