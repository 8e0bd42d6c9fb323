//! JSON for a person: one value a line, under its key.

use std::collections::HashSet;
use std::io;

use sealtrail::JsonRef;
use sealtrail::json::Kind;

use super::{Cell, Paragraph, Screen, styles};

const STEP: usize = 2;
/// Deeper values are indented no further, so that they stay in view.
const DEEPEST_INDENT: usize = 32;
/// A value starts on a line of its own after a key that is wider than this.
const WIDEST_KEY: usize = 32;
/// A shorter text is repeated, since that is easier to read than a pointer to it.
const SHORTEST_REPEAT: usize = 120;

pub(super) struct Tree<'a> {
    pub(super) screen: &'a mut Screen,
    /// Stands before each row.
    pub(super) margin: &'a [Cell],
    /// The texts that were printed above.
    pub(super) shown: &'a HashSet<String>,
}

impl Tree<'_> {
    /// Prints the members of an object or a list, or else the value itself.
    pub(super) fn print(&mut self, value: JsonRef<'_>, indent: usize) -> io::Result<()> {
        if !has_members(value) {
            return self.print_leaf(self.paragraph(indent, Cell::default()), value);
        }
        for (key, member) in value.entries() {
            self.print_member(&format!("{}:", key.to_text()), member, indent)?;
        }
        for (index, item) in value.items().enumerate() {
            let label = if has_members(item) { format!("[{index}]") } else { "-".to_owned() };
            self.print_member(&label, item, indent)?;
        }
        Ok(())
    }

    pub(super) fn print_member(
        &mut self,
        label: &str,
        value: JsonRef<'_>,
        indent: usize,
    ) -> io::Result<()> {
        let key = Cell::faint(format!("{label} "));
        let is_one_line = !has_members(value) && !value.to_text().trim_end().contains('\n');
        if is_one_line && key.width() <= WIDEST_KEY && indent + key.width() <= self.room() / 2 {
            return self.print_leaf(self.paragraph(indent, key), value);
        }
        self.paragraph(indent, Cell::default()).print(
            self.screen,
            key.text.trim_end(),
            key.style,
        )?;
        self.print(value, (indent + STEP).min(DEEPEST_INDENT).min(self.room() / 2))
    }

    fn room(&self) -> usize {
        self.screen.width().saturating_sub(self.margin.iter().map(Cell::width).sum())
    }

    fn paragraph(&self, indent: usize, key: Cell) -> Paragraph {
        let later = [self.margin, &[Cell::blank(indent + key.width())]].concat();
        Paragraph::after([self.margin, &[Cell::blank(indent), key]].concat()).with_margin(later)
    }

    fn print_leaf(&mut self, mut paragraph: Paragraph, value: JsonRef<'_>) -> io::Result<()> {
        let text = value.to_text();
        if text.len() >= SHORTEST_REPEAT && self.shown.contains(&*text) {
            return paragraph.print(self.screen, "(as above)", styles::FAINT);
        }
        match value.kind() {
            Kind::String if text.is_empty() => paragraph.print(self.screen, "\"\"", styles::FAINT),
            Kind::String => paragraph.print(self.screen, &text, styles::PLAIN),
            _ => paragraph.print(self.screen, &text, styles::NAME),
        }
    }
}

fn has_members(value: JsonRef<'_>) -> bool {
    value.entries().next().is_some() || value.items().next().is_some()
}
