//! What stands left of a step: its record's number, its time, and what it lies within.

use std::io;

use sealtrail::analysis::{Run, Step};

use crate::view::{Cell, Screen};

/// Deeper steps are drawn at this depth, so that their text stays in view.
const DEEPEST: usize = 6;
const GUIDE: &str = "│ ";

pub(super) struct Margin {
    /// Before the step's first row.
    pub(super) first: Cell,
    /// Before its other rows.
    pub(super) later: Cell,
}

pub(super) struct Margins {
    number_width: usize,
    has_clock: bool,
    /// The depths of the shown steps that the next one may lie within.
    open: Vec<usize>,
    /// The subagent of the step before.
    subagent: Option<String>,
}

impl Margins {
    pub(super) fn new(screen: &Screen, run: &Run) -> Margins {
        Margins {
            number_width: run.last_seq.to_string().len(),
            has_clock: !screen.is_narrow(),
            open: Vec::new(),
            subagent: None,
        }
    }

    /// Takes a step that is not shown. What lies within it is not indented for it.
    pub(super) fn pass_over(&mut self, step: &Step) {
        self.open.truncate(self.open.partition_point(|depth| *depth < step.depth));
    }

    /// The margin of the next step. Where a subagent takes over, its name is printed first.
    pub(super) fn of(&mut self, screen: &mut Screen, step: &Step) -> io::Result<Margin> {
        self.pass_over(step);
        let depth = self.open.len().max(usize::from(step.subagent.is_some()));
        self.open.push(step.depth);
        let deepest = DEEPEST.min(screen.width() / 16).max(1);
        let guides = GUIDE.repeat(depth.min(deepest));

        let mut label = format!("{:>1$}  ", step.event.seq, self.number_width);
        if self.has_clock {
            label += &format!("{:8}  ", screen.clock(step.start));
        }
        let blank = " ".repeat(label.len());
        let subagent = step.subagent_id.as_ref().or(step.subagent.as_ref());
        if subagent != self.subagent.as_ref() {
            self.subagent = subagent.cloned();
            if let Some(name) = &step.subagent {
                let outer = guides.strip_suffix(GUIDE).unwrap_or_default();
                let corner = Cell::faint(format!("{blank}{outer}┌ subagent "));
                screen.line(&[corner, Cell::faint(short_name(name))])?;
            }
        }
        Ok(Margin { first: Cell::faint(label + &guides), later: Cell::faint(blank + &guides) })
    }
}

/// Where a subagent has no name but a random id, the start of that tells it from the others.
fn short_name(name: &str) -> &str {
    let is_id = name.len() > 16 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
    if is_id { &name[..8] } else { name }
}
