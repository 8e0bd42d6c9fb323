//! `sealtrail repair`

use crate::context::Context;
use crate::exit::Exit;
use crate::terminal::{grouped, plain, say};

/// Recover from a crash and rebuild the index, or give up a lost log
///
/// It never changes a signed record, so it cannot make a tampered log verify.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail repair                 quarantine unsigned bytes, rebuild the index
  sealtrail repair --accept-loss   set a broken log aside and start a successor")]
pub(crate) struct Repair {
    /// Move a log that fails `verify` into quarantine, and go on in a successor that names it
    #[arg(long)]
    accept_loss: bool,
}

impl Repair {
    pub(super) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let log = context.log()?;
        if self.accept_loss {
            match log.accept_loss()? {
                Some(lost) => say!(
                    "The loss of {} ({} records) is on the record. Recording goes on under the key\n{}",
                    plain(&lost.origin),
                    grouped(lost.size),
                    log.verifier_key()?
                ),
                None => say!("The log verifies, so there is no loss to accept."),
            }
            return Ok(Exit::Done);
        }
        let repair = log.repair()?;
        if repair.restored_checkpoint {
            say!("Restored the checkpoint from the home folder; the records match it.");
        }
        if repair.quarantined > 0 {
            say!("Moved unsigned bytes from the end of the log into quarantine.");
        }
        say!("Rebuilt the index. The log takes writes; `sealtrail verify` checks its records.");
        Ok(Exit::Done)
    }
}
