//! `sealtrail tail`.

use std::time::Duration;

use anyhow::Result;
use sealtrail::{Error, Filter, Log, Scan};

use crate::context::Context;
use crate::filters::FilterArgs;
use crate::terminal::say;
use crate::view::{EventOutput, EventPrinter, Screen};

/// If the events to show take more than this, they are read a second time rather than kept.
const MOST_HELD_BYTES: usize = 16 << 20;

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
        // Subscribing first leaves no moment in which an event would be missed.
        let subscription = self.follow.then(|| log.subscribe(filter.clone(), None)).transpose()?;
        let mut printer = self.output.printer(Screen::new(), self.follow)?;
        let last_shown = match print_latest(&log, &filter, self.lines, &mut printer) {
            Err(error) if self.follow && matches!(error.downcast_ref(), Some(Error::NoLog(_))) => {
                say!("There is no log at {} yet. Waiting for its first event.", log.location());
                None
            }
            printed => printed?,
        };
        printer.flush()?;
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

/// Gives the position of the last event printed.
fn print_latest(
    log: &Log,
    filter: &Filter,
    count: usize,
    printer: &mut EventPrinter,
) -> Result<Option<u64>> {
    let (mut held, mut bytes, mut oldest) = (Vec::new(), 0, None);
    for entry in log.scan(filter, Scan::new().reverse())?.take(count) {
        let entry = entry?;
        bytes += entry.line().len();
        if held.is_empty() || bytes <= MOST_HELD_BYTES {
            held.push(entry);
        } else {
            oldest = Some(entry.seq());
        }
    }
    if let Some((oldest, first_held)) = oldest.zip(held.last()) {
        let mut earlier = Scan::new().before(first_held.seq());
        if let Some(previous) = oldest.checked_sub(1) {
            earlier = earlier.after(previous);
        }
        log.scan(filter, earlier)?.try_for_each(|entry| printer.print(&entry?))?;
    }
    held.iter().rev().try_for_each(|entry| printer.print(entry))?;
    Ok(held.first().map(|entry| entry.seq()))
}
