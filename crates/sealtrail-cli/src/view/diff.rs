//! What a call changed in a file.

use std::io;

use anstyle::Style;
use sealtrail::analysis::{Change, DiffLine, Edit};

use super::{Cell, Paragraph, Screen, styles};

/// Such as `+2 -1`, after a gap.
pub(super) fn figures(edits: &[Edit]) -> Vec<Cell> {
    let mut cells = Vec::new();
    for change in [Change::Added, Change::Removed] {
        let count: usize = edits.iter().map(|edit| edit.count(change)).sum();
        if count > 0 {
            let gap = if cells.is_empty() { "  " } else { " " };
            cells.push(Cell::new(format!("{gap}{}{count}", change.sign()), style(change)));
        }
    }
    cells
}

/// A line with its sign, for one row.
pub(super) fn cell(line: &DiffLine) -> Cell {
    Cell::new(format!("{}{}", line.change.sign(), line.text), style(line.change))
}

fn style(change: Change) -> Style {
    match change {
        Change::Added => styles::GOOD,
        Change::Removed => styles::BAD,
        Change::Hunk => styles::NAME,
        Change::Kept => styles::FAINT,
    }
}

/// Prints a line with its sign, uncut.
pub(super) fn print_line(screen: &mut Screen, margin: &[Cell], line: &DiffLine) -> io::Result<()> {
    let style = style(line.change);
    let sign = Cell::new(line.change.sign(), style);
    let later = [margin, &[Cell::blank(sign.width())]].concat();
    Paragraph::after([margin, &[sign]].concat()).with_margin(later).print(screen, &line.text, style)
}
