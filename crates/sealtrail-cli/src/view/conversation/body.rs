//! The words of one step.

use std::collections::BTreeSet;
use std::io;

use anstyle::Style;
use sealtrail::Outcome;
use sealtrail::analysis::{ActionKind, Change, Dollars, Edit, Run, Step, relative_path};
use sealtrail::catalogue::{self, Elapsed};

use super::margin::Margin;
use crate::terminal::{counted, grouped, plain};
use crate::view::tree::Tree;
use crate::view::{Cell, Paragraph, Screen, diff, marks, styles};

const MESSAGE_ROWS: usize = 12;
/// A subagent's messages and the instructions of the system are seldom what a reader is after.
const ASIDE_ROWS: usize = 2;
const SENTENCE_ROWS: usize = 3;
const FAILURE_LINES: usize = 4;
const OUTPUT_LINES: usize = 2;
/// A change of up to this many lines is shown even in brief.
const SMALL_CHANGE: usize = 6;
/// Nobody waited for a call that took less than this many milliseconds.
const NOTICEABLE: f64 = 1000.0;

pub(super) struct Body<'a> {
    pub(super) screen: &'a mut Screen,
    pub(super) run: &'a Run,
    pub(super) margin: Margin,
    pub(super) uncut: bool,
    /// The step started the subagent whose steps follow, and which says the result itself.
    pub(super) is_told_by_subagent: bool,
    pub(super) has_cut: bool,
}

/// Where an output says most: a command tells at its end how it went.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    First,
    Last,
}

pub(super) fn is_prompt(step: &Step) -> bool {
    step.event.kind == "message.sent" && step.event.actor_type.as_deref() == Some("user")
}

impl Body<'_> {
    pub(super) fn print(&mut self, step: &Step) -> io::Result<()> {
        let name = step.event.resource.as_ref().or(step.last().resource.as_ref());
        match (step.event.kind.split('.').next(), name, step.text()) {
            (Some("message"), _, Some(text)) => self.print_message(step, text)?,
            (Some("tool" | "kernel" | "span"), Some(name), _) => self.print_call(step, name)?,
            (Some("model"), Some(name), _) => self.print_model_call(step, name)?,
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

    fn print_call(&mut self, step: &Step, name: &str) -> io::Result<()> {
        let edits = step.edits();
        let subject = self.subject(step, &edits);
        let mut ending = diff::figures(&edits);
        ending.push(Cell::faint(ending_words(step)));
        let name = Cell::new(format!("{name} "), styles::NAME);
        let mut head = vec![self.margin.first.clone(), marks::of_step(step), name];
        // The subject gives way, so that how the call ended stays in view.
        let taken: usize = head.iter().chain(&ending).map(Cell::width).sum();
        let room = self.screen.width().saturating_sub(taken);
        let one_line = Cell::plain(subject.trim());
        let fits = one_line.width() <= room && !subject.trim().contains('\n');
        if fits || !self.uncut {
            head.push(Cell::plain(one_line.fitted(room)));
            self.has_cut |= !fits;
        }
        self.screen.line(&[head, ending].concat())?;
        if self.uncut {
            if !fits {
                self.indented().print(self.screen, &subject, styles::PLAIN)?;
            }
            self.print_other_arguments(step, &subject, &edits)?;
        }
        self.print_flags(step)?;
        self.print_edits(&edits)?;
        self.print_result(step, !edits.is_empty())
    }

    fn print_flags(&mut self, step: &Step) -> io::Result<()> {
        let flags: BTreeSet<_> = step.actions.iter().flat_map(|action| &action.flags).collect();
        for flag in flags {
            let name = marks::of_flags(&[*flag]);
            let meaning = Cell::new(format!(": {}", flag.meaning()), styles::WARNING);
            self.screen.line(&[self.margin.later.clone(), Cell::blank(2), name, meaning])?;
        }
        Ok(())
    }

    /// What a call was about: its files, its command, or whatever it was given.
    fn subject(&self, step: &Step, edits: &[Edit]) -> String {
        if !edits.is_empty() {
            return edits.iter().map(|edit| self.path(&edit.path)).collect::<Vec<_>>().join(", ");
        }
        let main =
            step.arguments().and_then(|arguments| catalogue::main_argument(arguments.root()));
        match main {
            Some(main) => self.path(&main).to_owned(),
            None if self.uncut => String::new(),
            None => step.event.input.clone().or(step.last().input.clone()).unwrap_or_default(),
        }
    }

    fn path<'p>(&self, path: &'p str) -> &'p str {
        relative_path(path, self.run.folder.as_deref())
    }

    /// A diff stands for the arguments that it was made from.
    fn print_other_arguments(
        &mut self,
        step: &Step,
        subject: &str,
        edits: &[Edit],
    ) -> io::Result<()> {
        let Some(arguments) = step.arguments().filter(|_| edits.is_empty()) else { return Ok(()) };
        let margin = [self.margin.later.clone(), Cell::blank(2)];
        let is_subject = |text: &str| self.path(text) == subject;
        let mut members = arguments.root().entries().peekable();
        if members.peek().is_none() {
            if !subject.is_empty() || arguments.text() == "{}" {
                return Ok(());
            }
            return Tree { screen: self.screen, margin: &margin, shown: &[] }
                .print(arguments.root(), 0);
        }
        let others: Vec<_> = members.filter(|(_, value)| !is_subject(&value.to_text())).collect();
        let mut tree = Tree { screen: self.screen, margin: &margin, shown: &[] };
        others.into_iter().try_for_each(|(key, value)| {
            tree.print_member(&format!("{}:", key.to_text()), value, 0)
        })
    }

    fn print_edits(&mut self, edits: &[Edit]) -> io::Result<()> {
        let is_change = |change: Change| matches!(change, Change::Added | Change::Removed);
        let lines = edits.iter().flat_map(|edit| &edit.lines);
        let is_small = lines.filter(|line| is_change(line.change)).count() <= SMALL_CHANGE;
        if !self.uncut && !is_small {
            self.has_cut = true;
            return Ok(());
        }
        let margin = [self.margin.later.clone(), Cell::blank(2)];
        for edit in edits {
            if edits.len() > 1 {
                let path = plain(self.path(&edit.path));
                self.indented().print(self.screen, &path, styles::STRONG)?;
            }
            for line in &edit.lines {
                if self.uncut {
                    diff::print_line(self.screen, &margin, line)?;
                } else if is_change(line.change) {
                    self.screen.line(&[&margin[..], &[diff::cell(line)]].concat())?;
                }
            }
        }
        Ok(())
    }

    fn print_result(&mut self, step: &Step, is_edit: bool) -> io::Result<()> {
        let last = step.last();
        let trouble = marks::of_trouble(last.outcome, last.severity);
        let output = step.text().filter(|_| !step.unanswered).map(str::trim_end);
        let error = step.error().map(str::trim_end);
        if self.uncut {
            let error = error.filter(|error| !output.is_some_and(|output| output.contains(error)));
            self.print_below(output.unwrap_or_default(), styles::FAINT, usize::MAX)?;
            return self.print_below(error.unwrap_or_default(), styles::BAD, usize::MAX);
        }
        let output = output.unwrap_or_default();
        let has = |kind: ActionKind| step.actions.iter().any(|action| action.kind == kind);
        let is_on_files = step.actions.iter().any(|action| action.kind.is_on_file());
        let end = if has(ActionKind::Exec) { End::Last } else { End::First };
        match trouble {
            Some(mark) => self.print_lines(error.unwrap_or(output), mark.style, end, FAILURE_LINES),
            None if is_edit || self.is_told_by_subagent => Ok(()),
            None if end == End::Last => self.print_lines(output, styles::FAINT, end, OUTPUT_LINES),
            // What a file holds is no news, and neither is that it was written.
            None if is_on_files => Ok(()),
            None => self.print_lines(output, styles::FAINT, end, 1),
        }
    }

    /// Some lines from one end of an output, each cut to its row.
    fn print_lines(&mut self, output: &str, style: Style, end: End, most: usize) -> io::Result<()> {
        let lines = || output.lines().map(str::trim).filter(|line| !line.is_empty());
        let surplus = lines().count().saturating_sub(most);
        self.has_cut |= surplus > 0;
        let skipped = if end == End::Last { surplus } else { 0 };
        let mut corner = if skipped > 0 { "  ⋮ " } else { "  └ " };
        for (line, number) in lines().skip(skipped).take(most).zip(1..) {
            let goes_on = end == End::First && surplus > 0 && number == most;
            let text =
                Cell::new(if goes_on { format!("{line} …") } else { line.to_owned() }, style);
            self.screen.line(&[self.margin.later.clone(), Cell::faint(corner), text])?;
            corner = "    ";
        }
        Ok(())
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
        self.print_below(step.error().unwrap_or_default(), styles::BAD, SENTENCE_ROWS)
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

    fn print_below(&mut self, text: &str, style: Style, most_rows: usize) -> io::Result<()> {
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

    fn indented(&self) -> Paragraph {
        let margin = [self.margin.later.clone(), Cell::blank(2)];
        Paragraph::after(margin.clone()).with_margin(margin)
    }
}

/// What its sign leaves unsaid about how a call ended.
fn ending_words(step: &Step) -> String {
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
