//! What stands above and below a run's steps.

use std::io::{self, Write};

use sealtrail::analysis::{Dollars, Run};
use sealtrail::catalogue::Elapsed;

use crate::terminal::{counted, grouped, plain};
use crate::view::cost::cached_share;
use crate::view::{Cell, Paragraph, Screen, styles};

const LABEL_WIDTH: usize = "Contacted  ".len();

pub(super) fn print_heading(screen: &mut Screen, run: &Run) -> io::Result<()> {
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
    if run.gaps > 0 {
        let gaps = counted(run.gaps, "gap");
        let warning = format!("The record has {gaps}: something could not be recorded.");
        Paragraph::indented(0).print(screen, &warning, styles::WARNING)?;
    }
    Ok(())
}

pub(super) fn print_ending(screen: &mut Screen, run: &Run) -> io::Result<()> {
    writeln!(screen)?;
    print_tokens(screen, run)?;
    print_cost(screen, run)
}

fn print_cost(screen: &mut Screen, run: &Run) -> io::Result<()> {
    let unpriced = counted(run.unpriced_calls, "model call");
    let cost = match (run.cost_usd.map(Dollars), run.unpriced_calls) {
        (None, 0) => return Ok(()),
        (None, _) => format!("unknown, for want of a price or of token counts for {unpriced}"),
        (Some(cost), 0) => format!("{cost}, estimated"),
        (Some(cost), _) => format!("{cost}, estimated, without {unpriced} of unknown cost"),
    };
    labelled("Cost").print(screen, &cost, styles::PLAIN)
}

fn print_tokens(screen: &mut Screen, run: &Run) -> io::Result<()> {
    if run.input_tokens == 0 && run.output_tokens == 0 {
        return Ok(());
    }
    let mut tokens = format!("{} in", grouped(run.input_tokens));
    if let Some(share) = cached_share(run.cached_input_tokens, run.input_tokens) {
        tokens += &format!(" ({share} cached)");
    }
    tokens += &format!(", {} out", grouped(run.output_tokens));
    if run.model_calls > 0 {
        tokens += &format!(", over {}", counted(run.model_calls, "model call"));
    }
    labelled("Tokens").print(screen, &tokens, styles::PLAIN)
}

fn labelled(label: &str) -> Paragraph {
    Paragraph::after([Cell::new(format!("{label:LABEL_WIDTH$}"), styles::STRONG)])
}
