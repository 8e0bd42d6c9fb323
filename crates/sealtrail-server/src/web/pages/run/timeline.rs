//! A run's steps as bars, turn by turn.

use std::iter::Peekable;

use maud::{Markup, html};
use sealtrail::analysis::Step;
use sealtrail::html::{is_frame, label, starts_exchange};
use sealtrail::text::counted;

use crate::web::widgets::{Grouped, bar, elapsed, event_link, marked};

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

/// A step that is shown.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    step: &'a Step,
    /// How many of the spans around it are shown.
    depth: usize,
    /// It calls the model that the call before it did.
    has_same_model: bool,
}

pub(super) fn rows(steps: &[Step], shows_bookkeeping: bool) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    let mut shown_around: Vec<usize> = Vec::new();
    let mut model = None;
    for step in steps {
        while shown_around.pop_if(|depth| *depth >= step.depth).is_some() {}
        let is_marker = is_frame(step) && step.span_id.is_none() && !step.is_failure();
        if !shows_bookkeeping && (is_marker || step.is_bookkeeping()) {
            continue;
        }
        let resource = step.last().resource.as_deref();
        let has_same_model =
            step.event.kind.starts_with("model.") && model.replace(resource) == Some(resource);
        rows.push(Row { step, depth: shown_around.len().min(DEEPEST), has_same_model });
        shown_around.push(step.depth);
    }
    rows
}

/// Each turn has its own scale, or the wait for a person would shrink all else to nothing.
pub(super) fn timeline(rows: &[Row<'_>], folder: Option<&str>) -> Markup {
    let has_prompts = rows.iter().any(|row| starts_exchange(row.step));
    let goes_on = |row: &Row<'_>, next: &Row<'_>| match next.depth {
        0 if has_prompts => !starts_exchange(next.step),
        0 => row.step.turn == next.step.turn,
        _ => true,
    };
    let turns: Vec<_> = rows.chunk_by(goes_on).collect();
    html! {
        @for turn in &turns {
            @let stretches = turn.iter().filter_map(|row| Stretch::of(row.step));
            @let whole = stretches.reduce(Stretch::with).unwrap_or_default();
            @let steps = list(&mut turn.iter().copied().peekable(), 0, whole, folder);
            @if turns.len() == 1 && rows.len() <= MOST_OPEN { (steps) } @else {
                details.turn open[rows.len() <= MOST_OPEN] {
                    summary {
                        span.grow { @if let Some(first) = turn.first() { (title(first.step, folder)) } }
                        span.number.dim { (counted(turn.len() as u64, "step")) ", " (elapsed(whole.end - whole.start)) }
                    }
                    (steps)
                }
            }
        }
    }
}

fn title(first: &Step, folder: Option<&str>) -> Markup {
    match (first.event.output.as_deref().filter(|_| starts_exchange(first)), first.turn) {
        (Some(prompt), _) => marked(prompt),
        (None, Some(number)) => html! { "Turn " (number) },
        (None, None) => label(first, folder),
    }
}

/// The rows up to the next that is less deep than `depth`.
fn list<'a>(
    rows: &mut Peekable<impl Iterator<Item = Row<'a>>>,
    depth: usize,
    whole: Stretch,
    folder: Option<&str>,
) -> Markup {
    html! {
        ol.waterfall {
            @while let Some(row) = rows.next_if(|row| row.depth >= depth) {
                @if rows.peek().is_some_and(|next| next.depth > row.depth) {
                    li { details open {
                        summary { (line(row.step, whole, words(row, folder))) }
                        (list(rows, row.depth + 1, whole, folder))
                    } }
                } @else {
                    li { (line(row.step, whole, event_link(row.step.last().seq, words(row, folder)))) }
                }
            }
        }
    }
}

fn words(row: Row<'_>, folder: Option<&str>) -> Markup {
    let last = row.step.last();
    match (last.input_tokens, last.output_tokens) {
        (Some(input), Some(output)) if row.has_same_model => {
            html! { span.dim { (Grouped(input)) " tokens in, " (Grouped(output)) " out" } }
        }
        _ => label(row.step, folder),
    }
}

fn line(step: &Step, whole: Stretch, label: Markup) -> Markup {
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
