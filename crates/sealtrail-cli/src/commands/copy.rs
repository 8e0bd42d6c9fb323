//! `sealtrail copy`

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sealtrail::Error;
use sealtrail::transfer::{Copied, Copier};

use crate::context::Context;
use crate::exit::Exit;
use crate::signals::stop_on_signal;
use crate::terminal::{grouped, plain, progress_bar, say};

/// The pause before a follower tries a database again.
const RETRY: Duration = Duration::from_secs(2);

/// Copy the log to another folder or database, byte for byte
///
/// Every record is checked against the signed checkpoint on its way. Run it again to resume, or to
/// add what is new; events that were erased or have expired since are removed from the copy too.
/// The copy takes no other writes until `sealtrail promote`.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail copy /mnt/backup/audit
  sealtrail copy sqlite:audit.db
  sealtrail copy postgres://sealtrail@db.example.com/audit --follow")]
pub(crate) struct CopyLog {
    /// A folder, sqlite:FILE or postgres://...
    #[arg(value_name = "DEST", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    destination: String,

    /// Keep the copy up to date until it is promoted, or until Ctrl-C
    #[arg(short, long)]
    follow: bool,

    /// Print {"copied":…,"removed":…,"records":…}
    #[arg(long)]
    json: bool,
}

impl CopyLog {
    pub(super) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let (log, copy) = (context.log()?, context.options()?.open(&self.destination)?);
        let bar = progress_bar("Copying", 0);
        let mut copier = Copier::new(&log, &copy).progress(|done, all| {
            if bar.position() == 0 {
                bar.set_position(done);
                bar.reset_eta();
            }
            bar.set_length(all);
            bar.set_position(done);
        });
        let mut outcome = copier.run();
        bar.finish_and_clear();
        if self.follow {
            outcome = match outcome {
                Err(Error::NoLog(_)) => Ok(Copied::default()),
                outcome => outcome,
            };
            if outcome.is_ok() {
                let stop = stop_on_signal()?;
                say!("{} is up to date, and follows {}.", copy.location(), log.location());
                outcome = follow(&mut copier, &stop);
            }
        }
        let done = match outcome {
            Err(error @ Error::Damaged(_)) => {
                say!("Stopped, as {}", plain(&error.to_string()));
                return Ok(Exit::Failed);
            }
            outcome => outcome?,
        };
        if self.json {
            writeln!(std::io::stdout(), "{}", serde_json::to_string(&done)?)?;
        } else {
            let [copied, removed, records] = [done.copied, done.removed, done.records].map(grouped);
            say!(
                "{}: {records} records, {copied} of them new; {removed} events removed.",
                copy.location()
            );
        }
        Ok(Exit::Done)
    }
}

fn follow(copier: &mut Copier<'_>, stop: &AtomicBool) -> sealtrail::Result<Copied> {
    loop {
        match copier.follow(stop) {
            Err(error @ (Error::Database(_) | Error::Busy(_))) if !stop.load(Ordering::Relaxed) => {
                say!("{}; trying again", plain(&error.to_string()));
                std::thread::sleep(RETRY);
            }
            outcome => return outcome,
        }
    }
}
