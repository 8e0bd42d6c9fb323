//! `sealtrail tail`.

use std::time::Duration;

use anyhow::Result;
use sealtrail::Error;

use crate::context::Context;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::near_misses;
use crate::terminal::say;
use crate::view::{EventOutput, Screen};

/// Show the latest events, and follow new ones
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail tail
  sealtrail tail -n 100 --type 'tool.*'
  sealtrail tail -f --severity warn
  sealtrail tail -f -n 0 | jq -r .event.summary")]
pub(crate) struct Args {
    /// How many events to show
    #[arg(short = 'n', long, visible_alias = "limit", value_name = "N", default_value_t = 20)]
    lines: usize,

    /// Go on showing events as they are recorded, by any process
    #[arg(short, long)]
    follow: bool,

    #[command(flatten)]
    output: EventOutput,

    #[command(flatten)]
    filters: FilterArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (filter, log) = (self.filters.to_filter()?, context.log()?);
        let filter = near_misses::with_whole_run_ids(&log, filter)?;
        hashed_calls::note_if_unmatched(&log, &filter)?;
        // Subscribing first leaves no moment in which an event would be missed.
        let subscription = self.follow.then(|| log.subscribe(filter.clone(), None)).transpose()?;
        let mut printer = self.output.printer(Screen::in_zone(self.filters.zone()), self.follow)?;
        let last_shown = match printer.print_latest(&log, &filter, self.lines) {
            Err(error) if self.follow && matches!(error.downcast_ref(), Some(Error::NoLog(_))) => {
                say!("There is no log at {} yet. Waiting for its first event.", log.location());
                None
            }
            printed => printed?,
        };
        printer.flush()?;
        if last_shown.is_none() && !self.follow {
            near_misses::suggest(&log, &filter)?;
        }
        let Some(mut subscription) = subscription else { return Ok(()) };
        let mut patience = Duration::ZERO;
        loop {
            match subscription.next_timeout(patience)? {
                Some(entry) if Some(entry.seq()) <= last_shown => {}
                Some(entry) => {
                    printer.print(&entry)?;
                    patience = Duration::ZERO;
                }
                None => {
                    printer.flush()?;
                    patience = Duration::from_secs(60);
                }
            }
        }
    }
}
