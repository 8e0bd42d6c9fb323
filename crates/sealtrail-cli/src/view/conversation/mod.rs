//! A run as what was asked, said, run and changed.

mod body;
mod frame;
mod margin;
mod routine;

use std::io::{self, Write};

use sealtrail::analysis::{Run, Step};

use self::body::Body;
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
    /// When the last step that was shown began.
    previous: Option<i64>,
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
        frame::print_heading(screen, run)?;
        Ok(Conversation {
            margins: Margins::new(screen, run),
            screen,
            run,
            extent,
            routine: Routine::default(),
            previous: None,
            is_after_prompt: false,
            has_cut: false,
        })
    }

    /// Takes the run's next step, with its content.
    pub(crate) fn add(&mut self, step: &Step) -> io::Result<()> {
        if self.routine.includes(step) && !self.extent.every_step {
            self.margins.pass_over(step);
            return Ok(());
        }
        self.print_break(step)?;
        let margin = self.margins.of(self.screen, step)?;
        let mut body = Body {
            screen: self.screen,
            run: self.run,
            margin,
            uncut: self.extent.uncut,
            has_cut: false,
        };
        body.print(step)?;
        self.has_cut |= body.has_cut;
        Ok(())
    }

    /// Prints the ending, and says whether any text was cut.
    pub(crate) fn finish(self) -> io::Result<bool> {
        frame::print_ending(self.screen, self.run)?;
        self.screen.flush()?;
        Ok(self.has_cut)
    }

    /// Sets prompts apart, and gives the time at a later one and after a pause.
    fn print_break(&mut self, step: &Step) -> io::Result<()> {
        let is_prompt = body::is_prompt(step) && step.subagent.is_none();
        let start = step.start.map(|start| start.unix_millis());
        let pause = start.zip(self.previous).map(|(start, previous)| start - previous);
        let is_first = self.previous.is_none();
        self.previous = start.or(self.previous).or(Some(0));
        let is_after_prompt = std::mem::replace(&mut self.is_after_prompt, is_prompt);
        if !is_first && (is_prompt || pause > Some(LONG_PAUSE)) {
            writeln!(self.screen)?;
            let time = format!("── {} ──", self.screen.moment(step.start));
            return self.screen.line(&[Cell::new(time, styles::FAINT)]);
        }
        if is_first || is_after_prompt || self.extent.uncut {
            writeln!(self.screen)?;
        }
        Ok(())
    }
}
