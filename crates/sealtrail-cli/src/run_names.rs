//! Finding a run by what a person typed or copied of its id.

use anyhow::{Context as _, Result, bail};
use sealtrail::analysis::Run;
use sealtrail::{Filter, Log};

use crate::terminal::plain;

/// An id's end names its run only if it has this many characters.
const SHORTEST_END: usize = 4;

/// The run of this id, else the only one that the name fits.
pub(crate) fn find(log: &Log, name: &str) -> Result<Run> {
    if let Some(run) = log.runs(&Filter::new().run(name), Some(1))?.runs.pop() {
        return Ok(run);
    }
    let mut runs = log.runs(&Filter::new().session(name), Some(6))?.runs;
    if runs.is_empty() {
        runs = abbreviated(log, name)?;
    }
    if runs.len() > 1 {
        let ids: Vec<_> = runs.iter().take(5).map(|run| plain(&run.run_id)).collect();
        bail!("{name:?} fits several runs; choose one, such as {}", ids.join(", "));
    }
    runs.pop().with_context(|| format!("there is no run {name:?}; `sealtrail runs` lists them"))
}

/// The runs whose ids start so, else those whose ids end so.
pub(crate) fn abbreviated(log: &Log, name: &str) -> Result<Vec<Run>> {
    // Tables put an ellipsis for what they leave out of an id, which is easily copied along.
    let (start, end) = name.split_once('…').unwrap_or((name, ""));
    let longer = if start.len() >= end.len() { start } else { end };
    if longer.is_empty() {
        return Ok(Vec::new());
    }
    let mut runs = log.runs(&Filter::new().text(longer), None)?.runs;
    let fits = |run: &Run| run.run_id.starts_with(start) && run.run_id.ends_with(end);
    if runs.iter().any(fits) || name.len() < SHORTEST_END {
        runs.retain(fits);
    } else {
        runs.retain(|run| run.run_id.ends_with(name));
    }
    Ok(runs)
}
