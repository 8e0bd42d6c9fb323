//! `sealtrail replay`.

use std::io::Write;

use anyhow::{Context as _, Result, bail};
use sealtrail::report::Run;
use sealtrail::{Filter, Log};

use crate::context::Context;
use crate::terminal::{counted, plain, say};
use crate::view::{Screen, Timeline};

/// Show one run as a timeline
///
/// Steps are nested by turn and span. Each call stands beside its result, and each request for
/// approval beside its decision.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail replay                 # the latest run
  sealtrail replay 3f2a9c          # the start of an id is enough
  sealtrail replay run-42 --json | jq '.steps[] | select(.unanswered)'")]
pub(crate) struct Args {
    /// The run's id, or the start of it [default: the latest run]
    run: Option<String>,

    /// Also show the source's own bookkeeping: debug `system.event`s and repeated `context.compiled`
    #[arg(long)]
    all: bool,

    /// Print one JSON object: the run's figures, and all of its steps
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let log = context.log()?;
        let run = match &self.run {
            Some(id) => find(&log, id)?,
            None => log.runs(&Filter::new(), Some(1))?.runs.pop().context("the log has no runs")?,
        };
        let steps = log.replay(&run.run_id)?;
        let mut screen = Screen::new();
        if self.json {
            screen.json_text(&format!("{{\"run\":{},\"steps\":[", serde_json::to_string(&run)?))?;
            for (index, step) in steps.enumerate() {
                screen.json_text(if index == 0 { "\n" } else { ",\n" })?;
                screen.json_text(&serde_json::to_string(&step?)?)?;
            }
            screen.json_line("\n]}")?;
            return Ok(screen.flush()?);
        }
        let mut timeline = Timeline::start(&mut screen, &run)?;
        let (mut hidden, mut previous) = (0, String::new());
        for step in steps {
            let step = step?;
            let is_repeat = step.event.kind == "context.compiled" && step.event.summary == previous;
            if (step.is_bookkeeping() || is_repeat) && !self.all {
                hidden += 1;
            } else {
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
}

/// The run of this id, else the only one whose id starts so or that is in the session of this id.
fn find(log: &Log, id: &str) -> Result<Run> {
    if let Some(run) = log.runs(&Filter::new().run(id), Some(1))?.runs.pop() {
        return Ok(run);
    }
    // Tables end a shortened id with an ellipsis, which is easily copied along.
    let start = id.trim_end_matches('…');
    let mut runs = log.runs(&Filter::new().session(id), Some(6))?.runs;
    if runs.is_empty() && !start.is_empty() {
        runs = log.runs(&Filter::new().text(start), None)?.runs;
        runs.retain(|run| run.run_id.starts_with(start));
    }
    if runs.len() > 1 {
        let ids: Vec<_> = runs.iter().take(5).map(|run| plain(&run.run_id)).collect();
        bail!("{id:?} fits several runs; choose one, such as {}", ids.join(", "));
    }
    runs.pop().with_context(|| format!("there is no run {id:?}; `sealtrail runs` lists them"))
}
