//! Commands that expire, erase and warn.

mod alerts;
mod erase;
mod hold;
mod maintain;
mod wording;

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Expire, compress and archive what is old; verify; send alerts
    Maintain(maintain::Args),
    /// Remove matching events for good, without breaking the proof
    Erase(Box<erase::Args>),
    /// Keep matching events from expiry and erasure
    Hold(hold::Args),
    /// List, acknowledge, watch for and test alerts
    Alerts(alerts::Args),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        match self {
            Command::Maintain(args) => args.run(context),
            Command::Erase(args) => args.run(context),
            Command::Hold(args) => args.run(context),
            Command::Alerts(args) => args.run(context),
        }
    }
}

/// Who the log should say did it.
#[derive(clap::Args)]
struct Operator {
    /// Your name, for the record [default: your login name]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
}

impl Operator {
    fn name(self) -> String {
        let login = ["SUDO_USER", "USER", "LOGNAME", "USERNAME"].map(|key| std::env::var(key).ok());
        let mut names = self.by.into_iter().chain(login.into_iter().flatten());
        names.find(|name| !name.trim().is_empty()).unwrap_or_else(|| "unknown".to_owned())
    }
}
