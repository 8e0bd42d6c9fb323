//! `sealtrail show`.

use std::io::Write;

use anyhow::Result;
use sealtrail::analysis::{Step, conversation_of};
use sealtrail::evidence::StoredRecord;
use sealtrail::{Entry, Log};

use crate::context::Context;
use crate::view::{Screen, TextOrJson, record};
use crate::zone::ZoneArg;

/// Show one record in full
///
/// A message, or a call's input and output, comes first; then every field. The record is checked
/// against the log's checkpoint. One whose event was erased or has expired says so.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail show 4211              # a number from replay, query or an alert
  sealtrail show 0                 # how the log began
  sealtrail show 4211 --json | jq .event.data")]
pub(crate) struct Args {
    /// The record's position in the log
    #[arg(value_parser = position)]
    seq: u64,

    #[command(flatten)]
    output: TextOrJson,

    #[command(flatten)]
    zone: ZoneArg,
}

/// Numbers are shown with commas here and there, and are copied with them.
fn position(text: &str) -> Result<u64, &'static str> {
    let digits = text.trim_start_matches('#').replace(',', "");
    digits.parse().or(Err("expected a record's number; for a run, use `sealtrail replay`"))
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let log = context.log()?;
        let stored = log.record_at(self.seq)?;
        let mut screen = Screen::in_zone(self.zone.get());
        match &stored {
            _ if self.output.is_json() => screen.json_line(stored.line())?,
            StoredRecord::Present(entry) => {
                record::print_event(&mut screen, entry, &steps_with(&log, entry)?)?;
            }
            StoredRecord::Removed(removed) => record::print_removed(&mut screen, removed)?,
        }
        Ok(screen.flush()?)
    }
}

/// The steps that a record is part of. A call has its other half elsewhere in its run.
fn steps_with(log: &Log, entry: &Entry) -> Result<Vec<Step>> {
    let event = entry.event()?;
    if let Some(run) = event.run_id.filter(|_| event.kind.starts_with("tool.")) {
        let has_record = |step: &Step| {
            [step.event.seq, step.last().seq].contains(&entry.seq())
                || step.other_records.contains(&entry.seq())
        };
        // Damage elsewhere in the run is no reason to hold back a record that is sound.
        if let Some(step) = log.conversation(&run)?.filter_map(Result::ok).find(has_record) {
            return Ok(vec![step]);
        }
    }
    Ok(conversation_of(std::slice::from_ref(entry)))
}
