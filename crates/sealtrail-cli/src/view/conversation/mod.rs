//! A run as what was asked, said, run and changed.

mod body;
mod call;
mod ending;
mod heading;
mod margin;
mod routine;

use std::io::{self, Write};

use sealtrail::analysis::{Run, Step};

use self::body::Body;
use self::ending::Ending;
use self::margin::Margins;
use self::routine::Routine;
use super::{Cell, Screen, styles};

/// After a pause of this many milliseconds the time is shown again.
const LONG_PAUSE: i64 = 5 * 60 * 1000;

/// How much of a run is shown.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    /// Also the model calls and the bookkeeping.
    pub(crate) every_step: bool,
    /// Messages, arguments, outputs and diffs from their first line to their last.
    pub(crate) uncut: bool,
}

pub(crate) struct Conversation<'s> {
    screen: &'s mut Screen,
    run: &'s Run,
    extent: Extent,
    routine: Routine,
    margins: Margins,
    ending: Ending<'s>,
    /// The step to print next, once it is known what follows it.
    waiting: Option<Step>,
    /// The span of the whole run, which comes first among the steps but tells of their end.
    closing: Option<Step>,
    /// When the last step that was shown began.
    previous: Option<i64>,
    /// What went wrong in it.
    previous_error: Option<String>,
    has_prompt: bool,
    is_after_prompt: bool,
    has_cut: bool,
}

impl<'s> Conversation<'s> {
    /// Prints the heading.
    pub(crate) fn start(
        screen: &'s mut Screen,
        run: &'s Run,
        extent: Extent,
    ) -> io::Result<Conversation<'s>> {
        heading::print(screen, run)?;
        Ok(Conversation {
            margins: Margins::new(screen, run),
            screen,
            run,
            extent,
            routine: Routine::default(),
            ending: Ending::new(run, extent.uncut),
            waiting: None,
            closing: None,
            has_prompt: false,
            previous: None,
            is_after_prompt: false,
            previous_error: None,
            has_cut: false,
        })
    }

    /// Takes the run's next step, with its content.
    pub(crate) fn add(&mut self, step: Step) -> io::Result<()> {
        self.ending.add(&step);
        let is_passed_over = self.routine.includes(&step) && !self.extent.every_step;
        let is_inner = step.subagent.is_some();
        if is_passed_over && !step.sources.is_empty() && !is_inner {
            // A coding agent's bookkeeping holds no other step, and must not hide what follows.
            return Ok(());
        }
        self.print_waiting(is_inner)?;
        let is_runs_span = step.event.kind == "run.completed" && step.span_id.is_some();
        if is_passed_over {
            self.margins.pass_over(&step);
        } else if is_runs_span && step.depth == 0 && self.closing.is_none() {
            self.margins.pass_over(&step);
            self.closing = Some(step);
        } else {
            self.waiting = Some(step);
        }
        Ok(())
    }

    /// Prints the ending, and says whether any text was cut.
    pub(crate) fn finish(mut self) -> io::Result<bool> {
        self.print_waiting(false)?;
        self.waiting = self.closing.take();
        self.print_waiting(false)?;
        self.ending.print(self.screen)?;
        self.screen.flush()?;
        Ok(self.has_cut)
    }

    fn print_waiting(&mut self, subagent_follows: bool) -> io::Result<()> {
        let Some(step) = self.waiting.take() else { return Ok(()) };
        self.print_break(&step)?;
        let margin = self.margins.of(self.screen, &step)?;
        let mut body = Body {
            screen: self.screen,
            run: self.run,
            margin,
            uncut: self.extent.uncut,
            is_told_by_subagent: subagent_follows && step.subagent.is_none(),
            repeats_error: step.span_id.is_some()
                && step.error().is_some()
                && step.error() == self.previous_error.as_deref(),
            has_cut: false,
        };
        body.print(&step)?;
        self.has_cut |= body.has_cut;
        self.previous_error = step.error().map(str::to_owned);
        Ok(())
    }

    /// Sets prompts apart, and gives the time at a later one and after a pause.
    fn print_break(&mut self, step: &Step) -> io::Result<()> {
        let is_prompt = body::is_prompt(step) && step.subagent.is_none();
        let start = step.start.map(|start| start.unix_millis());
        let pause = start.zip(self.previous).map(|(start, previous)| start - previous);
        let is_first = self.previous.is_none();
        self.previous = start.or(self.previous).or(Some(0));
        let is_after_prompt = std::mem::replace(&mut self.is_after_prompt, is_prompt);
        let is_later_prompt = is_prompt && self.has_prompt;
        self.has_prompt |= is_prompt;
        if !is_first && (is_later_prompt || pause > Some(LONG_PAUSE)) {
            writeln!(self.screen)?;
            let time = format!("── {} ──", self.screen.moment(step.start));
            return self.screen.line(&[Cell::new(time, styles::FAINT)]);
        }
        if is_first || is_prompt || is_after_prompt || self.extent.uncut {
            writeln!(self.screen)?;
        }
        Ok(())
    }
}
