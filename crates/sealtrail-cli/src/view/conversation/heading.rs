//! What stands above a run's steps.

use std::io;

use sealtrail::analysis::Run;
use sealtrail::catalogue::Elapsed;

use crate::terminal::{counted, plain};
use crate::view::{Cell, Paragraph, Screen, styles};

pub(super) fn print(screen: &mut Screen, run: &Run) -> io::Result<()> {
    let status = Cell::of_status(run.status);
    let name = Cell::new(format!("Run {}", run.run_id), styles::STRONG);
    let name =
        Cell::new(name.fitted(screen.width().saturating_sub(status.width() + 2)), name.style);
    screen.line(&[name, Cell::blank(2), status])?;
    let who = [run.actor.clone(), run.project.as_ref().map(|project| format!("in {project}"))];
    let who = who.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let facts = [
        (!who.is_empty()).then_some(who),
        Some(screen.moment_with_zone(run.start)),
        Some(Elapsed(run.duration_ms).to_string()),
        run.forked_from.as_ref().map(|parent| format!("forked from {parent}")),
        (run.sources.len() > 1).then(|| format!("seen by {}", run.sources.join(" and "))),
    ];
    let facts = facts.into_iter().flatten().collect::<Vec<_>>().join(", ");
    Paragraph::indented(0).print(screen, &plain(&facts), styles::FAINT)?;
    if let Some(unfinished) = run.unfinished {
        Paragraph::indented(0).print(screen, unfinished.meaning(), styles::WARNING)?;
    }
    if run.gaps > 0 {
        let gaps = counted(run.gaps, "gap");
        let warning = format!("The record has {gaps}: something could not be recorded.");
        Paragraph::indented(0).print(screen, &warning, styles::WARNING)?;
    }
    Ok(())
}
