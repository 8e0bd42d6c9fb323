//! A run's steps as bars, turn by turn.

use std::iter::Peekable;

use maud::{Markup, html};
use sealtrail::analysis::Step;
use sealtrail::html::label;
use sealtrail::text::counted;

use crate::web::widgets::{bar, elapsed, event_link};

/// Deeper spans are listed at this depth.
const DEEPEST: usize = 8;

/// With more steps than this, the turns start folded.
const MOST_OPEN: usize = 60;

/// The kinds of step that have a colour, by the start of their type.
const KINDS: [&str; 4] = ["model", "tool", "approval", "message"];

/// A stretch of time, in milliseconds since 1970.
#[derive(Clone, Copy, Default)]
struct Stretch {
    start: f64,
    end: f64,
}

impl Stretch {
    fn of(step: &Step) -> Option<Stretch> {
        let start = step.start.or(step.event.time)?.unix_millis() as f64;
        Some(Stretch { start, end: start + step.duration_ms.unwrap_or(0.0).max(0.0) })
    }

    fn with(self, other: Stretch) -> Stretch {
        Stretch { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// From 0 at its start to 1 at its end.
    fn place(self, time: f64) -> f64 {
        (time - self.start) / (self.end - self.start).max(1.0)
    }
}

/// Each turn has its own scale, or the wait for a person would shrink all else to nothing.
pub(super) fn timeline(steps: &[&Step], folder: Option<&str>) -> Markup {
    let turns: Vec<_> = steps.chunk_by(|left, right| left.turn == right.turn).collect();
    let is_open = steps.len() <= MOST_OPEN;
    html! {
        @for turn in turns {
            @let whole = turn.iter().copied().filter_map(Stretch::of).reduce(Stretch::with).unwrap_or_default();
            @let number = turn.first().and_then(|step| step.turn);
            @let rows = list(&mut turn.iter().copied().peekable(), 0, whole, folder);
            @if number.is_none() && turn.len() <= 2 { (rows) } @else {
                details.turn open[is_open] {
                    summary {
                        @if let Some(number) = number { b { "Turn " (number) } " " }
                        span.dim { (counted(turn.len() as u64, "step")) ", " (elapsed(whole.end - whole.start)) }
                    }
                    (rows)
                }
            }
        }
    }
}

/// The steps up to the next that is less deep than `depth`.
fn list<'a>(
    steps: &mut Peekable<impl Iterator<Item = &'a Step>>,
    depth: usize,
    whole: Stretch,
    folder: Option<&str>,
) -> Markup {
    html! {
        ol.waterfall {
            @while let Some(step) = steps.next_if(|step| step.depth.min(DEEPEST) >= depth) {
                @let inner = step.depth + 1;
                @if steps.peek().is_some_and(|next| next.depth.min(DEEPEST) >= inner) {
                    li { details open {
                        summary { (row(step, whole, label(step, folder))) }
                        (list(steps, inner, whole, folder))
                    } }
                } @else {
                    li { (row(step, whole, event_link(step.last().seq, label(step, folder)))) }
                }
            }
        }
    }
}

fn row(step: &Step, whole: Stretch, label: Markup) -> Markup {
    let kind = KINDS.into_iter().find(|kind| step.event.kind.starts_with(kind));
    let class = if step.is_failure() { "failed" } else { kind.unwrap_or("other") };
    html! {
        span.step {
            span.level.grow.(class) { (label) }
            @match Stretch::of(step).filter(|_| whole.end > whole.start) {
                Some(own) => (bar(class, whole.place(own.start), whole.place(own.end))),
                None => span {},
            }
            span.number.dim { @if let Some(millis) = step.duration_ms { (elapsed(millis)) } }
        }
    }
}
