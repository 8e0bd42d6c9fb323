//! What stands below a run's steps: what it touched, its flags and its cost.

use std::io::{self, Write};

use sealtrail::analysis::{Action, Dollars, Run, Step, Touch, Touched, relative_path};

use crate::terminal::{counted, grouped, plain};
use crate::view::cost::cached_share;
use crate::view::{Cell, Paragraph, Screen, marks, styles};

const LABEL_WIDTH: usize = "Contacted  ".len();
const MOST_NAMES: usize = 12;
const MOST_COMMANDS: usize = 5;

pub(super) struct Ending<'r> {
    run: &'r Run,
    uncut: bool,
    touched: Touched,
    flagged: Vec<Flagged>,
}

/// An action with flags, and the record of its step.
struct Flagged {
    seq: u64,
    action: Action,
}

impl<'r> Ending<'r> {
    pub(super) fn new(run: &'r Run, uncut: bool) -> Ending<'r> {
        Ending { run, uncut, touched: Touched::default(), flagged: Vec::new() }
    }

    pub(super) fn add(&mut self, step: &Step) {
        self.touched.add(step);
        // A command has the flags of all that it does, and so stands for those actions.
        let mut listed = Vec::new();
        for action in &step.actions {
            if action.flags.iter().any(|flag| !listed.contains(flag)) {
                listed.extend(&action.flags);
                self.flagged.push(Flagged { seq: step.event.seq, action: action.clone() });
            }
        }
    }

    pub(super) fn print(&self, screen: &mut Screen) -> io::Result<()> {
        let Run { input_tokens, output_tokens, unpriced_calls, cost_usd, .. } = *self.run;
        let has_tokens = input_tokens > 0 || output_tokens > 0;
        if has_tokens || unpriced_calls > 0 || cost_usd.is_some() || !self.touched.is_empty() {
            writeln!(screen)?;
        }
        self.print_names(screen, "Changed", &self.touched.written)?;
        self.print_names(screen, "Deleted", &self.touched.deleted)?;
        self.print_names(screen, "Read", &self.touched.read)?;
        self.print_commands(screen)?;
        self.print_names(screen, "Contacted", &self.touched.hosts)?;
        self.print_flagged(screen)?;
        if has_tokens {
            self.print_tokens(screen)?;
        }
        self.print_cost(screen)
    }

    fn print_names(&self, screen: &mut Screen, title: &str, touches: &[Touch]) -> io::Result<()> {
        if touches.is_empty() {
            return Ok(());
        }
        let most = if self.uncut { usize::MAX } else { MOST_NAMES };
        let name = |touch: &Touch| match &caveats(touch)[..] {
            [] => self.path(&touch.target).to_owned(),
            caveats => format!("{} ({})", self.path(&touch.target), caveats.join(", ")),
        };
        let mut names = touches.iter().take(most).map(name).collect::<Vec<_>>().join(", ");
        if touches.len() > most {
            names += &format!(" and {} more", grouped((touches.len() - most) as u64));
        }
        Paragraph::after([label(title)]).print(screen, &plain(&names), styles::PLAIN)
    }

    fn print_commands(&self, screen: &mut Screen) -> io::Result<()> {
        let commands = &self.touched.commands;
        let most = if self.uncut { usize::MAX } else { MOST_COMMANDS };
        let mut title = "Ran";
        for command in commands.iter().take(most) {
            let times = (command.count > 1).then(|| counted(command.count, "time"));
            let notes: Vec<_> = times.as_deref().into_iter().chain(caveats(command)).collect();
            let note =
                if notes.is_empty() { String::new() } else { format!("  ({})", notes.join(", ")) };
            self.print_row(screen, &[label(title)], &command.target, Cell::faint(note))?;
            title = "";
        }
        if commands.len() > most {
            let more = format!("and {} more", grouped((commands.len() - most) as u64));
            screen.line(&[label(""), Cell::faint(more)])?;
        }
        Ok(())
    }

    /// No flag is ever left out.
    fn print_flagged(&self, screen: &mut Screen) -> io::Result<()> {
        let mut title = "Flagged";
        for Flagged { seq, action } in &self.flagged {
            let lead = [label(title), marks::of_flags(&action.flags), Cell::blank(2)];
            let target =
                if action.kind.is_on_file() { self.path(&action.target) } else { &action.target };
            self.print_row(screen, &lead, target, Cell::faint(format!("  (record {seq})")))?;
            title = "";
        }
        Ok(())
    }

    /// One row, on which the text gives way to its note. Its step has the whole of it.
    fn print_row(
        &self,
        screen: &mut Screen,
        lead: &[Cell],
        text: &str,
        note: Cell,
    ) -> io::Result<()> {
        let taken: usize = lead.iter().chain([&note]).map(Cell::width).sum();
        let text = Cell::plain(text.trim());
        let text = Cell::plain(text.fitted(screen.width().saturating_sub(taken)));
        screen.line(&[lead, &[text, note]].concat())
    }

    fn print_tokens(&self, screen: &mut Screen) -> io::Result<()> {
        let run = self.run;
        let mut tokens = format!("{} in", grouped(run.input_tokens));
        if let Some(share) = cached_share(run.cached_input_tokens, run.input_tokens) {
            tokens += &format!(" ({share} cached)");
        }
        tokens += &format!(", {} out", grouped(run.output_tokens));
        if run.model_calls > 0 {
            tokens += &format!(", over {}", counted(run.model_calls, "model call"));
        }
        Paragraph::after([label("Tokens")]).print(screen, &tokens, styles::PLAIN)
    }

    fn print_cost(&self, screen: &mut Screen) -> io::Result<()> {
        let unpriced = counted(self.run.unpriced_calls, "model call");
        let cost = match (self.run.cost_usd.map(Dollars), self.run.unpriced_calls) {
            (None, 0) => return Ok(()),
            (None, _) => format!("unknown: no price or no token counts for {unpriced}"),
            (Some(cost), 0) => format!("{cost}, estimated"),
            (Some(cost), _) => format!("{cost}, estimated, without {unpriced} of unknown cost"),
        };
        Paragraph::after([label("Cost")]).print(screen, &cost, styles::PLAIN)
    }

    fn path<'p>(&self, path: &'p str) -> &'p str {
        relative_path(path, self.run.folder.as_deref())
    }
}

fn caveats(touch: &Touch) -> Vec<&'static str> {
    let setbacks = touch.setbacks.iter().map(|setback| setback.as_str());
    setbacks.chain(touch.is_partly_read.then_some(marks::PARTLY_READ)).collect()
}

fn label(title: &str) -> Cell {
    Cell::new(format!("{title:LABEL_WIDTH$}"), styles::STRONG)
}
