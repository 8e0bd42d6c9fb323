//! A run's steps, one to a line, as a pipe gets them.

use std::io::{self, Write};

use sealtrail::catalogue::Elapsed;
use sealtrail::report::{Run, RunStatus, Step};
use sealtrail::{Outcome, Severity};

use super::{Cell, Screen, marks, styles};
use crate::terminal::{counted, grouped};

/// Deeper spans are drawn at this depth, so that their text stays in view.
const DEEPEST: usize = 12;
const CLOCK_WIDTH: usize = "14:32:15  ".len();

pub(crate) struct Timeline<'s> {
    screen: &'s mut Screen,
    day: String,
    /// `None` before the first step.
    turn: Option<Option<u32>>,
    latest_turn: u32,
}

impl<'s> Timeline<'s> {
    /// Prints the heading.
    pub(crate) fn start(screen: &'s mut Screen, run: &Run) -> io::Result<Timeline<'s>> {
        let by = run.actor.as_ref().map(|actor| format!(" by {actor}")).unwrap_or_default();
        let ending = match run.status {
            RunStatus::Open => Cell::default(),
            RunStatus::Ok => Cell::new(", succeeded", styles::GOOD),
            RunStatus::Failed => Cell::new(", failed", styles::BAD),
        };
        let start = screen.moment(run.start);
        let name = Cell::new(format!("Run {}", run.run_id), styles::STRONG);
        screen.line(&[name, Cell::plain(by), ending])?;
        let when = screen.moment_with_zone(run.start);
        screen.line(&[Cell::faint(format!("{when}, {}", Elapsed(run.duration_ms)))])?;
        let origins = [
            run.project.as_ref().map(|project| format!("in {project}")),
            run.forked_from.as_ref().map(|parent| format!("forked from {parent}")),
            (run.sources.len() > 1).then(|| format!("seen by {}", run.sources.join(", "))),
        ];
        let origins: Vec<_> = origins.into_iter().flatten().collect();
        if !origins.is_empty() {
            screen.line(&[Cell::faint(origins.join("; "))])?;
        }
        let figures = [
            (run.events, "event"),
            (run.tool_calls, "tool call"),
            (run.model_calls, "model call"),
            (run.input_tokens.saturating_add(run.output_tokens), "token"),
            (run.failures, "failure"),
        ];
        let figures = figures.into_iter().filter(|(count, _)| *count > 0);
        let figures: Vec<_> = figures.map(|(count, thing)| counted(count, thing)).collect();
        screen.line(&[Cell::faint(figures.join(", "))])?;
        if run.gaps > 0 {
            let gaps = counted(run.gaps, "gap");
            let warning = format!("The record has {gaps}: something could not be recorded.");
            screen.line(&[Cell::new(warning, styles::WARNING)])?;
        }
        let day = start.get(..10).unwrap_or_default().to_owned();
        Ok(Timeline { screen, day, turn: None, latest_turn: 0 })
    }

    pub(crate) fn print(&mut self, step: &Step) -> io::Result<()> {
        let time = self.screen.moment(step.start);
        let (day, clock) = time.split_once(' ').unwrap_or_default();
        self.print_headings(step.turn, day)?;
        let guides = "│ ".repeat(step.depth.min(DEEPEST));
        let Wording { subject, detail, result } = wording(step);
        let lead = [Cell::faint(format!("{clock:CLOCK_WIDTH$}{guides}")), marks::of_step(step)];
        let ending = Cell::faint(ending(step));
        // The detail gives way, so that how the step ended stays in view.
        let taken = lead.iter().chain([&subject, &ending]).map(Cell::width).sum::<usize>();
        let room = self.screen.width().saturating_sub(taken);
        let detail = Cell::new(detail.fitted(room), detail.style);
        self.screen.line(&[&lead[..], &[subject, detail, ending]].concat())?;
        let differences =
            step.differences.iter().map(|it| Cell::new(it.to_string(), styles::WARNING));
        for line in result.into_iter().chain(differences) {
            self.screen.line(&[Cell::faint(format!("{:CLOCK_WIDTH$}{guides}  └ ", "")), line])?;
        }
        Ok(())
    }

    fn print_headings(&mut self, turn: Option<u32>, day: &str) -> io::Result<()> {
        if self.turn.replace(turn) != Some(turn) {
            writeln!(self.screen)?;
            if let Some(turn) = turn {
                let again = if turn <= self.latest_turn { ", continued" } else { "" };
                self.latest_turn = self.latest_turn.max(turn);
                let heading = format!("Turn {turn}{again}");
                self.screen.line(&[Cell::new(heading, styles::STRONG)])?;
            }
        }
        if self.day != day {
            day.clone_into(&mut self.day);
            self.screen.line(&[Cell::faint(day)])?;
        }
        Ok(())
    }
}

struct Wording {
    subject: Cell,
    detail: Cell,
    /// Goes on a line of its own.
    result: Option<Cell>,
}

/// Calls and messages, which make up most of a run, are put more briefly than their summaries.
fn wording(step: &Step) -> Wording {
    let (event, last) = (&step.event, step.last());
    let spaced = |text: Option<&String>| text.map(|text| format!(" {text}")).unwrap_or_default();
    let error = last.error.as_ref().map(|error| Cell::new(error, marks::of_step(step).style));
    let resource = event.resource.as_ref().or(last.resource.as_ref());
    match (event.kind.split('.').next(), resource, &event.output) {
        (Some("tool" | "kernel" | "span"), Some(name), _) => Wording {
            subject: Cell::new(name, styles::NAME),
            detail: Cell::plain(spaced(event.input.as_ref().or(last.input.as_ref()))),
            result: error.or(last.output.as_ref().filter(|_| !step.unanswered).map(Cell::faint)),
        },
        (Some("model"), Some(name), _) => {
            let usage = match last.input_tokens.zip(last.output_tokens) {
                _ if event.kind == "model.cache_hit" => " (from the cache)".to_owned(),
                Some((sent, got)) => {
                    format!(" ({} tokens in, {} out)", grouped(sent), grouped(got))
                }
                None => String::new(),
            };
            Wording { subject: Cell::faint(name), detail: Cell::faint(usage), result: error }
        }
        (Some("message"), _, text @ Some(_)) => Wording {
            subject: Cell::new(
                format!("{}:", event.actor.as_deref().unwrap_or("message")),
                styles::STRONG,
            ),
            detail: Cell::plain(spaced(text.as_ref())),
            result: None,
        },
        (family, ..) => {
            let is_routine = matches!(family, Some("context" | "turn" | "checkpoint"));
            let is_faint = is_routine && event.severity == Severity::Info;
            let style = if is_faint { styles::FAINT } else { styles::of_severity(event.severity) };
            let result = step
                .answer
                .as_ref()
                .map(|answer| Cell::new(&answer.summary, marks::of_step(step).style));
            Wording { subject: Cell::default(), detail: Cell::new(&event.summary, style), result }
        }
    }
}

/// What the wording leaves unsaid about how a step ended.
fn ending(step: &Step) -> String {
    let is_call = ["tool.", "kernel.", "model.", "span."]
        .iter()
        .any(|start| step.event.kind.starts_with(start));
    let is_approval =
        step.event.kind.starts_with("approval.") || step.event.kind.starts_with("agent.");
    let mishap = step
        .last()
        .outcome
        .filter(|outcome| is_call && !matches!(outcome, Outcome::Ok | Outcome::Allowed));
    match (mishap, step.duration_ms.filter(|_| is_call || step.answer.is_some())) {
        _ if step.unanswered && is_approval => "  (no decision)".to_owned(),
        _ if step.unanswered => "  (no result)".to_owned(),
        (Some(outcome), Some(millis)) => format!("  ({outcome}, {})", Elapsed(millis)),
        (Some(outcome), None) => format!("  ({outcome})"),
        (None, Some(millis)) => format!("  ({})", Elapsed(millis)),
        (None, None) => String::new(),
    }
}
