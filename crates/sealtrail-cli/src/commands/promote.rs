//! `sealtrail promote`

use sealtrail::transfer::PromoteOptions;

use crate::context::Context;
use crate::exit::Exit;
use crate::terminal::{plain, say};

/// Make this copy of a log the one that takes writes
///
/// The copy must verify and hold everything that the log has signed. The location that took
/// writes until now takes no more, so the history cannot fork.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mv audit /srv/audit && sealtrail promote --log /srv/audit
  sealtrail copy sqlite:audit.db && sealtrail promote --log sqlite:audit.db
  sealtrail promote --log postgres://new/audit --from postgres://sealtrail@old/audit")]
pub(crate) struct Promote {
    /// The database that took writes until now, if it needs a user, a password or TLS settings
    #[arg(long, value_name = "LOCATION")]
    from: Option<String>,

    /// Go on although that database cannot be retired; nothing must write there ever again
    #[arg(long)]
    force: bool,
}

impl Promote {
    pub(super) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let log = context.log()?;
        let mut options = PromoteOptions::default();
        (options.from, options.force) = (self.from.map(Into::into), self.force);
        match log.promote_with(&options)? {
            Some(former) => {
                say!("{} takes writes now, and {} no longer.", log.location(), plain(&former))
            }
            None => say!("{} takes writes already.", log.location()),
        }
        Ok(Exit::Done)
    }
}
