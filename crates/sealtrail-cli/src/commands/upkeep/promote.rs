//! `sealtrail promote`

use crate::context::Context;
use crate::exit::Exit;
use crate::terminal::{plain, say};

/// Make this copy of a log the one that takes writes
///
/// The copy must verify and hold everything that the log has signed. The location that took
/// writes until now takes no more, so the history cannot fork.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mv audit /srv/audit && sealtrail promote --log /srv/audit")]
pub(crate) struct Promote {}

impl Promote {
    pub(super) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let log = context.log()?;
        match log.promote()? {
            Some(former) => {
                say!("{} takes writes now, and {} no longer.", log.location(), plain(&former))
            }
            None => say!("{} takes writes already.", log.location()),
        }
        Ok(Exit::Done)
    }
}
