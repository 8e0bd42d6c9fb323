//! Text of many lines, inside a margin.

use std::borrow::Cow;
use std::io::{self, Write};

use anstyle::Style;

use super::wrap::{self, LongWords};
use super::{Cell, Screen};
use crate::terminal::plain;

/// Text gets this much room, however wide the margin is.
const NARROWEST: usize = 8;
const BULLETS: [&str; 3] = ["- ", "* ", "+ "];

/// Wraps on a terminal, and never cuts. Each row starts with the margin, so that no line of an
/// event can pass for one of ours.
pub(crate) struct Paragraph {
    /// Stands before the first row.
    lead: Option<Vec<Cell>>,
    /// Stands before the others.
    margin: Vec<Cell>,
    long_words: LongWords,
}

impl Paragraph {
    /// Later rows are indented as far as `lead` reaches.
    pub(crate) fn after(lead: impl Into<Vec<Cell>>) -> Paragraph {
        let lead = lead.into();
        let margin = vec![Cell::blank(lead.iter().map(Cell::width).sum())];
        Paragraph { lead: Some(lead), margin, long_words: LongWords::Break }
    }

    pub(crate) fn indented(columns: usize) -> Paragraph {
        Paragraph::after([Cell::blank(columns)])
    }

    pub(crate) fn with_margin(self, margin: impl Into<Vec<Cell>>) -> Paragraph {
        Paragraph { margin: margin.into(), ..self }
    }

    pub(crate) fn keeping_words(self) -> Paragraph {
        Paragraph { long_words: LongWords::Keep, ..self }
    }

    /// Prints all of `text`. A further call goes on below it.
    pub(crate) fn print(
        &mut self,
        screen: &mut Screen,
        text: &str,
        style: Style,
    ) -> io::Result<()> {
        self.print_start(screen, text, style, usize::MAX).map(drop)
    }

    /// Prints at most `most_rows` rows, and says how many lines are missing or incomplete.
    pub(crate) fn print_start(
        &mut self,
        screen: &mut Screen,
        text: &str,
        style: Style,
        most_rows: usize,
    ) -> io::Result<usize> {
        let margin_width: usize = self.margin.iter().map(Cell::width).sum();
        let room = screen.width().saturating_sub(margin_width).max(NARROWEST);
        let mut lines = if text.is_empty() { "\n".lines() } else { text.lines() };
        let mut printed = 0;
        while let Some(line) = lines.next() {
            let line = harmless(line);
            let (opening, words) = line.split_at(opening_length(&line, room));
            let mut opening = Cow::Borrowed(opening);
            for row in wrap::rows(words, room - opening.len(), self.long_words) {
                if printed == most_rows {
                    return Ok(1 + lines.count());
                }
                self.print_row(screen, &format!("{opening}{row}"), style)?;
                opening = " ".repeat(opening.len()).into();
                printed += 1;
            }
        }
        Ok(0)
    }

    fn print_row(&mut self, screen: &mut Screen, row: &str, style: Style) -> io::Result<()> {
        let lead = self.lead.take();
        let before = lead.as_ref().unwrap_or(&self.margin);
        let is_blank = row.is_empty() && before.iter().all(|cell| cell.text.trim().is_empty());
        if !is_blank {
            before.iter().try_for_each(|cell| screen.paint(&cell.text, cell.style))?;
            screen.paint(row, style)?;
        }
        writeln!(screen)
    }
}

fn harmless(line: &str) -> Cow<'_, str> {
    if line.contains('\t') {
        plain(&line.replace('\t', "    ")).into_owned().into()
    } else {
        plain(line)
    }
}

/// The length of a line's indentation and bullet, which its later rows keep clear of.
fn opening_length(line: &str, room: usize) -> usize {
    let words = line.trim_start_matches(' ');
    let bullet = BULLETS.iter().find(|bullet| words.starts_with(**bullet));
    let length = line.len() - words.len() + bullet.map_or(0, |bullet| bullet.len());
    if length <= room / 2 { length } else { 0 }
}
