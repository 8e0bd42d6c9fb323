//! The words of a tool call: what it was about, what it changed and what came of it.

use std::collections::{BTreeSet, HashSet};
use std::io;

use anstyle::Style;
use sealtrail::analysis::{ActionKind, Change, Edit, Step, relative_path};
use sealtrail::json::Kind;
use sealtrail::{Json, JsonRef, catalogue};

use super::body::{Body, ending_words};
use crate::terminal::plain;
use crate::view::tree::Tree;
use crate::view::{Cell, Paragraph, diff, marks, styles};

const FAILURE_LINES: usize = 4;
const OUTPUT_LINES: usize = 2;
/// A change of up to this many lines is shown even in brief.
const SMALL_CHANGE: usize = 6;

/// Where an output says most: a command tells at its end how it went.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    First,
    Last,
}

impl Body<'_> {
    pub(super) fn print_call(&mut self, step: &Step, name: &str) -> io::Result<()> {
        let edits = step.edits();
        let subject = self.subject(step, &edits);
        let mut ending = diff::figures(&edits);
        ending.push(Cell::faint(ending_words(step)));
        let name = Cell::new(name, styles::NAME);
        let mut head = vec![self.margin.first.clone(), marks::of_step(step), name];
        // The subject gives way, so that how the call ended stays in view.
        let taken: usize = head.iter().chain(&ending).map(Cell::width).sum();
        let room = self.screen.width().saturating_sub(taken);
        let one_line = Cell::plain(format!(" {}", subject.trim()).trim_end());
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
        if step.is_partly_read() {
            let warning = format!("! {}: {}", marks::PARTLY_READ, marks::PARTLY_READ_MEANING);
            self.indented().print(self.screen, &warning, styles::WARNING)?;
        }
        Ok(())
    }

    /// What a call was about: its commands, its files, or whatever it was given.
    fn subject(&self, step: &Step, edits: &[Edit]) -> String {
        let commands = step.actions.iter().filter(|action| action.kind == ActionKind::Exec);
        let commands: Vec<_> = commands.map(|action| action.target.as_str()).collect();
        if !commands.is_empty() {
            return commands.join("\n");
        }
        if !edits.is_empty() {
            return edits.iter().map(|edit| self.path(&edit.path)).collect::<Vec<_>>().join(", ");
        }
        match step.arguments().and_then(|arguments| catalogue::main_argument(arguments.root())) {
            Some(main) => self.path(&main).to_owned(),
            None if self.uncut => String::new(),
            None => step.event.input.clone().or(step.last().input.clone()).unwrap_or_default(),
        }
    }

    fn path<'p>(&self, path: &'p str) -> &'p str {
        relative_path(path, self.run.folder.as_deref())
    }

    /// The arguments that neither the subject nor a diff stands for.
    fn print_other_arguments(
        &mut self,
        step: &Step,
        subject: &str,
        edits: &[Edit],
    ) -> io::Result<()> {
        let Some(arguments) = step.arguments().map(Json::root) else { return Ok(()) };
        let lines = edits.iter().flat_map(|edit| &edit.lines);
        let lines: HashSet<_> = lines.map(|line| line.text.as_str()).collect();
        let folder = self.run.folder.as_deref();
        let is_shown = |value: JsonRef<'_>| {
            let words = catalogue::main_argument(value).filter(|_| value.kind() != Kind::Object);
            words.is_some_and(|words| relative_path(&words, folder) == subject)
                || (!lines.is_empty() && is_in_diff(value, &lines))
        };
        let margin = [self.margin.later.clone(), Cell::blank(2)];
        let mut tree = Tree { screen: self.screen, margin: &margin, shown: &HashSet::new() };
        if arguments.kind() != Kind::Object && !is_shown(arguments) {
            return tree.print(arguments, 0);
        }
        let mut others = arguments.entries().filter(|(_, value)| !is_shown(*value));
        others.try_for_each(|(key, value)| {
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
        let error = step.error().map(str::trim_end);
        if self.uncut {
            let output = step.text().filter(|_| !step.unanswered).map(str::trim_end);
            let error = error.filter(|error| !output.is_some_and(|output| output.contains(error)));
            self.print_below(output.unwrap_or_default(), styles::FAINT, usize::MAX)?;
            return self.print_below(error.unwrap_or_default(), styles::BAD, usize::MAX);
        }
        let output = step.bare_output().filter(|_| !step.unanswered).unwrap_or_default();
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

    fn indented(&self) -> Paragraph {
        let margin = [self.margin.later.clone(), Cell::blank(2)];
        Paragraph::after(margin.clone()).with_margin(margin)
    }
}

/// Whether an argument is one that a diff with these `lines` was made from.
fn is_in_diff(argument: JsonRef<'_>, lines: &HashSet<&str>) -> bool {
    let is_shown =
        |line: &str| lines.contains(line) || line.get(1..).is_some_and(|it| lines.contains(it));
    let mut texts = argument.descendants().chain([argument]).filter_map(JsonRef::as_str);
    texts.any(|text| text.lines().filter(|line| line.len() > 1).any(is_shown))
}
