//! One record in full: what was said or done first, then every field.

use std::collections::HashSet;
use std::io::{self, Write};

use anyhow::Result;
use sealtrail::analysis::{ActionKind, Moment, Step};
use sealtrail::evidence::RemovedRecord;
use sealtrail::{Entry, Json};

use super::tree::Tree;
use super::{Cell, Paragraph, Screen, diff, marks, styles};
use crate::terminal::plain;

const INDENT: usize = 2;
const KIND_WIDTH: usize = "network  ".len();
/// The heading has these, and the payload has a section of its own.
const SHOWN_APART: [&str; 3] = ["type", "summary", "data"];

/// Prints an event, with the `steps` that it is part of.
pub(crate) fn print_event(screen: &mut Screen, entry: &Entry, steps: &[Step]) -> Result<()> {
    let event = entry.event()?;
    let style = match event.outcome {
        Some(outcome) => styles::of_outcome(outcome),
        None => styles::of_severity(event.severity.unwrap_or_default()),
    };
    let outcome = event.outcome.map(|outcome| format!(", {outcome}")).unwrap_or_default();
    let heading = Cell::new(format!("Record {}  ", entry.seq()), styles::STRONG);
    Paragraph::after([heading]).print(
        screen,
        &plain(&format!("{}{outcome}", event.kind)),
        style,
    )?;
    let when = screen.moment_with_zone(event.time);
    let run = event.run_id.map(|run| format!(", in run {run}")).unwrap_or_default();
    Paragraph::indented(0).print(screen, &plain(&(when + &run)), styles::FAINT)?;
    let summary = event.summary.unwrap_or_default();
    Paragraph::indented(0).print(screen, &plain(&summary), styles::PLAIN)?;

    let mut page = Page { screen, seq: entry.seq(), shown: HashSet::new() };
    steps.iter().try_for_each(|step| page.print_step(step))?;
    Ok(page.print_fields(entry, &entry.json()?)?)
}

pub(crate) fn print_removed(screen: &mut Screen, removed: &RemovedRecord) -> Result<()> {
    let RemovedRecord { seq, class, notice, .. } = removed;
    let fate = if removed.erased { "erased" } else { "expired" };
    screen.line(&[
        Cell::new(format!("Record {seq}  "), styles::STRONG),
        Cell::new(fate, styles::WARNING),
    ])?;
    let recorded = screen.moment_with_zone(removed.recorded);
    let announced = screen.moment_with_zone(Some(notice.recorded()));
    let text = format!(
        "An event of the class {class} was recorded here on {recorded}. \
         It is gone. Its header stays, so the log still verifies.\n\n\
         Record {}, of {announced}, is the notice: {}",
        notice.seq(),
        plain(&notice.event()?.summary.unwrap_or_default()),
    );
    Ok(Paragraph::indented(0).print(screen, &text, styles::PLAIN)?)
}

struct Page<'s> {
    screen: &'s mut Screen,
    seq: u64,
    /// The texts that were printed already, which the payload holds too.
    shown: HashSet<String>,
}

impl Page<'_> {
    fn print_step(&mut self, step: &Step) -> io::Result<()> {
        if step.event.kind == "message.sent" {
            let speaker = step.event.actor.as_ref().or(step.event.actor_type.as_ref());
            let title = speaker.map_or("Message".to_owned(), |name| format!("Message from {name}"));
            return self.print_text(&title, &step.event, step.text());
        }
        if let Some(arguments) = step.arguments() {
            self.print_title("Input", Some(&step.event))?;
            self.tree().print(arguments.root(), INDENT)?;
            let texts = arguments.root().entries().filter_map(|(_, value)| value.as_str());
            self.shown.extend(texts.map(String::from));
        }
        for edit in step.edits() {
            self.print_title(&format!("Change to {}", edit.path), None)?;
            let margin = [Cell::blank(INDENT)];
            edit.lines.iter().try_for_each(|line| diff::print_line(self.screen, &margin, line))?;
        }
        let is_call = step.answer.is_some() || step.arguments().is_some();
        self.print_text(if is_call { "Output" } else { "Text" }, step.last(), step.text())?;
        let error = step.error().filter(|error| Some(*error) != step.text());
        self.print_text("Error", step.last(), error)?;
        self.print_actions(step)
    }

    fn print_actions(&mut self, step: &Step) -> io::Result<()> {
        if step.actions.iter().all(|action| action.kind == ActionKind::Call) {
            return Ok(());
        }
        self.print_title("Actions", None)?;
        for action in &step.actions {
            let kind = Cell::faint(format!("  {:KIND_WIDTH$}", action.kind));
            let mut paragraph = Paragraph::after([kind]);
            let is_repeat = action.target.contains('\n') && self.shown.contains(&action.target);
            let target = if is_repeat { "(as above)" } else { &action.target };
            paragraph.print(self.screen, target, styles::PLAIN)?;
            for flag in &action.flags {
                let name = marks::of_flags(&[*flag]);
                let meaning = format!("{}: {}", name.text, flag.meaning());
                paragraph.print(self.screen, &meaning, styles::WARNING)?;
            }
        }
        Ok(())
    }

    fn print_text(&mut self, title: &str, source: &Moment, text: Option<&str>) -> io::Result<()> {
        let Some(text) = text else { return Ok(()) };
        self.print_title(title, Some(source))?;
        self.shown.insert(text.to_owned());
        Paragraph::indented(INDENT).print(self.screen, text.trim_end(), styles::PLAIN)
    }

    /// Names the record that the section comes from, if that is the other half of a call.
    fn print_title(&mut self, title: &str, source: Option<&Moment>) -> io::Result<()> {
        let title = match source {
            Some(source) if source.seq != self.seq => format!("{title} (record {})", source.seq),
            _ => title.to_owned(),
        };
        writeln!(self.screen)?;
        Paragraph::indented(0).print(self.screen, &plain(&title), styles::STRONG)
    }

    fn print_fields(&mut self, entry: &Entry, event: &Json) -> io::Result<()> {
        self.print_title("Fields", None)?;
        for (key, value) in event.root().entries() {
            let key = key.to_text();
            if !SHOWN_APART.contains(&&*key) {
                self.tree().print_member(&format!("{key}:"), value, INDENT)?;
            }
        }
        if let Some(data) = event.get("data") {
            self.print_title("Data", None)?;
            self.tree().print(data, INDENT)?;
        }
        let recorded = self.screen.moment_with_zone(Some(entry.recorded()));
        let footer = format!(
            "\nRecorded {recorded}, in the class {}. It matches the log's checkpoint.",
            entry.class()
        );
        Paragraph::indented(0).print(self.screen, &footer, styles::FAINT)
    }

    fn tree(&mut self) -> Tree<'_> {
        Tree { screen: self.screen, margin: &[], shown: &self.shown }
    }
}
