//! The words of one step.

use std::io;

use anstyle::Style;
use sealtrail::Outcome;
use sealtrail::analysis::{Dollars, Run, Step};
use sealtrail::catalogue::Elapsed;

use super::margin::Margin;
use crate::terminal::{counted, grouped, plain};
use crate::view::{Cell, Paragraph, Screen, marks, styles};

const MESSAGE_ROWS: usize = 12;
/// A subagent's messages and the instructions of the system are seldom what a reader is after.
const ASIDE_ROWS: usize = 2;
const SENTENCE_ROWS: usize = 3;
/// Nobody waited for a call that took less than this many milliseconds.
const NOTICEABLE: f64 = 1000.0;

pub(super) struct Body<'a> {
    pub(super) screen: &'a mut Screen,
    pub(super) run: &'a Run,
    pub(super) margin: Margin,
    pub(super) uncut: bool,
    /// The step started the subagent whose steps follow, and which says the result itself.
    pub(super) is_told_by_subagent: bool,
    /// The step before failed with the same words, as a call does with the span around it.
    pub(super) repeats_error: bool,
    pub(super) has_cut: bool,
}

pub(super) fn is_prompt(step: &Step) -> bool {
    step.event.kind == "message.sent" && step.event.actor_type.as_deref() == Some("user")
}

fn is_failed_end(step: &Step) -> bool {
    matches!(step.event.kind.as_str(), "run.completed" | "turn.completed" | "agent.completed")
        && step.event.outcome == Some(Outcome::Failed)
}

impl Body<'_> {
    pub(super) fn print(&mut self, step: &Step) -> io::Result<()> {
        let name = step.event.resource.as_ref().or(step.last().resource.as_ref());
        match (step.event.kind.split('.').next(), name, step.text()) {
            (Some("message"), _, Some(text)) => self.print_message(step, text)?,
            (Some("tool" | "kernel" | "span"), Some(name), _) => self.print_call(step, name)?,
            (Some("model"), Some(name), _) => self.print_model_call(step, name)?,
            _ if is_failed_end(step) => self.print_failed_end(step)?,
            _ => self.print_summary(step)?,
        }
        for difference in &step.differences {
            self.print_below(&difference.to_string(), styles::WARNING, SENTENCE_ROWS)?;
        }
        Ok(())
    }

    fn print_message(&mut self, step: &Step, text: &str) -> io::Result<()> {
        let is_system = step.event.actor_type.as_deref() == Some("system");
        let is_aside = is_system || step.subagent.is_some();
        let (mark, style) = match is_prompt(step) {
            true => ("› ", styles::STRONG),
            false => ("• ", if is_aside { styles::FAINT } else { styles::PLAIN }),
        };
        let actor = step.event.actor.as_deref();
        let speaker = match actor {
            _ if is_system => Some("system"),
            _ if step.subagent.is_some() || actor == self.run.actor.as_deref() => None,
            Some("user") => None,
            _ => actor,
        };
        let said = match speaker {
            Some(speaker) => format!("{}: {}", plain(speaker), text.trim()),
            None => text.trim().to_owned(),
        };
        let rows = if is_aside { ASIDE_ROWS } else { MESSAGE_ROWS };
        self.print_text(self.opening(Cell::new(mark, style)), &said, style, rows)
    }

    fn print_model_call(&mut self, step: &Step, name: &str) -> io::Result<()> {
        let last = step.last();
        let usage = match last.input_tokens.zip(last.output_tokens) {
            _ if step.event.kind == "model.cache_hit" => ", from the cache".to_owned(),
            Some((sent, got)) => format!(", {} tokens in, {} out", grouped(sent), grouped(got)),
            None => String::new(),
        };
        let cost = last.cost_usd.map(|cost| format!(", {}", Dollars(cost))).unwrap_or_default();
        let words = Cell::faint(format!("{name}{usage}{cost}{}", ending_words(step)));
        self.screen.line(&[self.margin.first.clone(), marks::of_step(step), words])?;
        self.print_error(step)
    }

    /// Its summary would repeat the heading.
    fn print_failed_end(&mut self, step: &Step) -> io::Result<()> {
        let subject = match step.event.kind.as_str() {
            "run.completed" => "The run",
            "turn.completed" => "The turn",
            _ => step.event.actor.as_deref().unwrap_or("The agent"),
        };
        let is_interrupted = step.error() == Some("interrupted");
        let verb = if is_interrupted { "was interrupted" } else { "failed" };
        let words = Cell::new(format!("{subject} {verb}."), styles::BAD);
        self.screen.line(&[self.margin.first.clone(), marks::of_step(step), words])?;
        if is_interrupted { Ok(()) } else { self.print_error(step) }
    }

    fn print_error(&mut self, step: &Step) -> io::Result<()> {
        match step.error() {
            Some(error) if self.uncut || !self.repeats_error => {
                self.print_below(error.trim(), styles::BAD, SENTENCE_ROWS)
            }
            _ => Ok(()),
        }
    }

    fn print_summary(&mut self, step: &Step) -> io::Result<()> {
        let mark = marks::of_step(step);
        let answer_style = mark.style;
        let mut summary = plain(&step.event.summary).into_owned();
        if step.unanswered {
            summary += "  (no decision)";
        }
        let style = styles::of_severity(step.event.severity);
        self.print_text(self.opening(mark), &summary, style, SENTENCE_ROWS)?;
        if let Some(answer) = &step.answer {
            self.print_below(&plain(&answer.summary), answer_style, SENTENCE_ROWS)?;
        }
        let whole = step.error().or(step.text()).filter(|_| self.uncut);
        let unsaid = whole.filter(|text| !step.last().summary.contains(text.trim()));
        self.print_below(unsaid.unwrap_or_default().trim_end(), styles::FAINT, usize::MAX)
    }

    pub(super) fn print_below(
        &mut self,
        text: &str,
        style: Style,
        most_rows: usize,
    ) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let later = &self.margin.later;
        let paragraph = Paragraph::after([later.clone(), Cell::faint("  └ ")])
            .with_margin([later.clone(), Cell::blank(4)]);
        self.print_text(paragraph, text, style, most_rows)
    }

    fn print_text(
        &mut self,
        mut paragraph: Paragraph,
        text: &str,
        style: Style,
        most_rows: usize,
    ) -> io::Result<()> {
        let most_rows = if self.uncut { usize::MAX } else { most_rows };
        let left_out = paragraph.print_start(self.screen, text, style, most_rows)?;
        if left_out > 0 {
            self.has_cut = true;
            let note = format!("… {}", counted(left_out as u64, "more line"));
            paragraph.print(self.screen, &note, styles::FAINT)?;
        }
        Ok(())
    }

    fn opening(&self, mark: Cell) -> Paragraph {
        Paragraph::after([self.margin.first.clone(), mark])
            .with_margin([self.margin.later.clone(), Cell::blank(2)])
    }
}

/// What its sign leaves unsaid about how a call ended.
pub(super) fn ending_words(step: &Step) -> String {
    let state = match step.last().outcome {
        _ if step.unanswered => Some("no result".to_owned()),
        Some(outcome @ (Outcome::Blocked | Outcome::RateLimited)) => Some(outcome.to_string()),
        _ => None,
    };
    let duration = step.duration_ms.filter(|millis| *millis >= NOTICEABLE);
    let words: Vec<_> =
        state.into_iter().chain(duration.map(|it| Elapsed(it).to_string())).collect();
    if words.is_empty() { String::new() } else { format!("  ({})", words.join(", ")) }
}
