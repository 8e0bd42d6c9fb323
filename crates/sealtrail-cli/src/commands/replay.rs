//! `sealtrail replay`.

use std::io::Write;

use anyhow::{Context as _, Result};
use sealtrail::analysis::{Run, Step};
use sealtrail::{Filter, Log};

use crate::context::Context;
use crate::run_names;
use crate::terminal::{counted, say};
use crate::view::{Conversation, Extent, Paragraph, Screen, Timeline, styles};
use crate::zone::ZoneArg;

const HOW_TO_SEE_MORE: &str =
    "\n--full cuts nothing. `sealtrail show NUMBER` has one step in full.";

/// Tell one run: what was asked, said, run and changed, and what it cost
///
/// A terminal gets the conversation, each step after the number that `sealtrail show` takes. A
/// pipe gets the timeline: every step on one line, nested by turn and span.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail replay                 # the latest run
  sealtrail replay 3f2a9c          # the start of an id is enough
  sealtrail replay --full | less   # nothing cut, with diffs
  sealtrail replay run-42 --json | jq '.steps[] | select(.unanswered)'")]
pub(crate) struct Args {
    /// The run's id, or the start of it [default: the latest run]
    run: Option<String>,

    /// The same as RUN
    #[arg(long = "run", value_name = "ID", conflicts_with = "run")]
    named_run: Option<String>,

    /// Cut nothing: whole messages, arguments and outputs, and edits as diffs
    #[arg(long)]
    full: bool,

    /// Also show each model call, and the source's own bookkeeping
    #[arg(long)]
    all: bool,

    /// How to print [default: conversation on a terminal or with --full, else timeline]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Print one JSON object: the run's figures, and all of its steps
    #[arg(long, conflicts_with = "format")]
    json: bool,

    #[command(flatten)]
    zone: ZoneArg,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Conversation,
    Timeline,
    Json,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let log = context.log()?;
        let run = match self.run.as_ref().or(self.named_run.as_ref()) {
            Some(name) => run_names::find(&log, name)?,
            None => log.runs(&Filter::new(), Some(1))?.runs.pop().context("the log has no runs")?,
        };
        let mut screen = Screen::in_zone(self.zone.get());
        match self.format(&screen) {
            Format::Json if self.full => print_json(screen, &run, log.conversation(&run.run_id)?),
            Format::Json => print_json(screen, &run, log.replay(&run.run_id)?),
            Format::Timeline => {
                anyhow::ensure!(
                    !self.full,
                    "a timeline is always brief; leave out --format or --full"
                );
                print_timeline(screen, &log, &run, self.all)
            }
            Format::Conversation => {
                let extent = Extent { every_step: self.all, uncut: self.full };
                let mut conversation = Conversation::start(&mut screen, &run, extent)?;
                for step in log.conversation(&run.run_id)? {
                    conversation.add(step?)?;
                }
                if conversation.finish()? && screen.is_terminal() {
                    Paragraph::indented(0).print(&mut screen, HOW_TO_SEE_MORE, styles::FAINT)?;
                }
                Ok(screen.flush()?)
            }
        }
    }

    fn format(&self, screen: &Screen) -> Format {
        match self.format {
            Some(format) => format,
            None if self.json => Format::Json,
            None if self.full || screen.is_terminal() => Format::Conversation,
            None => Format::Timeline,
        }
    }
}

fn print_json(
    mut screen: Screen,
    run: &Run,
    steps: impl Iterator<Item = sealtrail::Result<Step>>,
) -> Result<()> {
    screen.json_text(&format!("{{\"run\":{},\"steps\":[", serde_json::to_string(run)?))?;
    for (index, step) in steps.enumerate() {
        screen.json_text(if index == 0 { "\n" } else { ",\n" })?;
        screen.json_text(&serde_json::to_string(&step?)?)?;
    }
    screen.json_line("\n]}")?;
    Ok(screen.flush()?)
}

fn print_timeline(mut screen: Screen, log: &Log, run: &Run, shows_all: bool) -> Result<()> {
    let steps = log.replay(&run.run_id)?;
    let mut timeline = Timeline::start(&mut screen, run)?;
    let mut hidden = 0;
    let mut previous = String::new();
    // The depths of the hidden steps around this one, for which it is not indented.
    let mut hidden_around: Vec<usize> = Vec::new();
    for step in steps {
        let mut step = step?;
        hidden_around.truncate(hidden_around.partition_point(|depth| *depth < step.depth));
        let is_repeat = step.event.kind == "context.compiled" && step.event.summary == previous;
        if (step.is_bookkeeping() || is_repeat) && !shows_all {
            hidden += 1;
            hidden_around.push(step.depth);
        } else {
            step.depth -= hidden_around.len();
            timeline.print(&step)?;
            previous = step.event.summary;
        }
    }
    screen.flush()?;
    if hidden > 0 {
        say!("\nLeft out: {}. --all shows everything.", counted(hidden, "bookkeeping event"));
    }
    Ok(())
}
