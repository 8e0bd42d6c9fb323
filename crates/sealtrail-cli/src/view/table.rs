//! Aligned columns that fit the terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{Cell, Screen, styles};

const GAP: usize = 2;
/// Widths are settled from this many rows, so that a table of any length takes little memory.
const SAMPLE: usize = 1000;
/// One long value does not push its neighbours further right than this.
const WIDEST_PADDING: usize = 100;

pub(crate) struct Column {
    title: Cell,
    is_right_aligned: bool,
    /// The width down to which its text may be cut.
    floor: Option<usize>,
    keeps_end: bool,
    /// Columns with a higher number are left out first when there is no room; those with 0 never.
    expendability: u8,
    /// An expendable column that has nothing to show is left out.
    has_text: bool,
    /// `None` once it has been left out.
    width: Option<usize>,
}

impl Column {
    pub(crate) fn left(title: &str) -> Column {
        let title = Cell::new(title, styles::STRONG);
        let width = Some(title.width());
        Column {
            title,
            is_right_aligned: false,
            floor: None,
            keeps_end: false,
            expendability: 0,
            has_text: false,
            width,
        }
    }

    pub(crate) fn right(title: &str) -> Column {
        Column { is_right_aligned: true, ..Column::left(title) }
    }

    pub(crate) fn cut_to(self, floor: usize) -> Column {
        Column { floor: Some(floor), ..self }
    }

    /// For ids and paths, which differ at their ends.
    pub(crate) fn cut_in_middle(self) -> Column {
        Column { keeps_end: true, ..self }
    }

    pub(crate) fn expendable(self, expendability: u8) -> Column {
        Column { expendability, ..self }
    }

    /// Keeps room for rows that have not come yet.
    pub(crate) fn at_least(self, width: usize) -> Column {
        Column { width: self.width.max(Some(width)), has_text: width > 0, ..self }
    }

    fn narrowest(&self) -> Option<usize> {
        Some(self.width?.min(self.floor.unwrap_or(usize::MAX)))
    }
}

enum Row {
    Cells(Vec<Cell>),
    /// A line across all columns.
    Across(Cell),
}

pub(crate) struct Table {
    columns: Vec<Column>,
    /// The rows held back until the widths are settled.
    sample: Option<Vec<Row>>,
    /// What the rows so far stand under.
    heading: String,
    indent: usize,
}

impl Table {
    pub(crate) fn new(columns: impl Into<Vec<Column>>) -> Table {
        Table {
            columns: columns.into(),
            sample: Some(Vec::new()),
            heading: String::new(),
            indent: 0,
        }
    }

    pub(crate) fn indented(self) -> Table {
        Table { indent: 2, ..self }
    }

    /// Prints a whole table, or nothing if there are no rows.
    pub(crate) fn print<R: Into<Vec<Cell>>>(
        mut self,
        screen: &mut Screen,
        rows: impl IntoIterator<Item = R>,
    ) -> io::Result<()> {
        rows.into_iter().try_for_each(|row| self.row(screen, row.into()))?;
        self.flush(screen)
    }

    pub(crate) fn row(&mut self, screen: &mut Screen, row: Vec<Cell>) -> io::Result<()> {
        let Some(sample) = &mut self.sample else { return self.write(screen, &row) };
        for (column, cell) in self.columns.iter_mut().zip(&row) {
            column.width = column.width.max(Some(cell.width().min(WIDEST_PADDING)));
            column.has_text |= !cell.text.is_empty();
        }
        let is_full = sample.len() >= SAMPLE || row.iter().any(|cell| cell.text.len() > 1 << 14);
        sample.push(Row::Cells(row));
        if is_full { self.flush(screen) } else { Ok(()) }
    }

    /// Puts the next row under this heading, unless the row before is under it already.
    pub(crate) fn heading(&mut self, screen: &mut Screen, heading: Cell) -> io::Result<()> {
        if heading.text == self.heading {
            return Ok(());
        }
        self.heading.clone_from(&heading.text);
        self.across(screen, heading)
    }

    /// Adds a line that keeps to no column.
    pub(crate) fn across(&mut self, screen: &mut Screen, line: Cell) -> io::Result<()> {
        let Some(sample) = &mut self.sample else { return screen.line(&[line]) };
        sample.push(Row::Across(line));
        Ok(())
    }

    /// Prints the rows held back. Later ones keep to the same widths.
    pub(crate) fn flush(&mut self, screen: &mut Screen) -> io::Result<()> {
        if let Some(sample) = self.sample.take_if(|sample| !sample.is_empty()) {
            if sample.len() <= SAMPLE && screen.is_terminal() {
                let empty = self.columns.iter_mut().filter(|c| c.expendability > 0 && !c.has_text);
                empty.for_each(|column| column.width = None);
            }
            self.fit(screen.width().saturating_sub(self.indent));
            let titles: Vec<_> = self.columns.iter().map(|column| column.title.clone()).collect();
            if titles.iter().any(|title| title.width() > 0) {
                self.write(screen, &titles)?;
            }
            for row in sample {
                match row {
                    Row::Cells(cells) => self.write(screen, &cells)?,
                    Row::Across(line) => screen.line(&[line])?,
                }
            }
        }
        screen.flush()
    }

    fn fit(&mut self, room: usize) {
        let exceeds = |columns: &[Column], width: fn(&Column) -> Option<usize>| {
            let taken: usize = columns.iter().filter_map(width).map(|width| width + GAP).sum();
            taken.saturating_sub(GAP) > room
        };
        while exceeds(&self.columns, Column::narrowest) {
            let shown = self.columns.iter_mut().filter(|column| column.width.is_some());
            let expendable = shown.filter(|column| column.expendability > 0);
            let Some(column) = expendable.max_by_key(|column| column.expendability) else { break };
            column.width = None;
        }
        // Each gives way in proportion to its floor, so the one that matters most stays widest.
        while exceeds(&self.columns, |column| column.width) {
            let cuttable = self.columns.iter_mut().filter(|c| c.width > c.narrowest());
            let excess = |column: &&mut Column| Some(column.width? * 100 / column.floor?.max(1));
            let Some(column) = cuttable.max_by_key(excess) else { break };
            column.width = column.width.map(|width| width - 1);
        }
    }

    fn write(&self, screen: &mut Screen, row: &[Cell]) -> io::Result<()> {
        let last = self.columns.iter().rposition(|column| column.width.is_some());
        let (mut room, mut owed) = (screen.width(), self.indent);
        for (at, (column, cell)) in self.columns.iter().zip(row).enumerate() {
            let Some(width) = column.width else { continue };
            let is_cut = screen.is_terminal() && column.floor.is_some() && Some(at) != last;
            let text = match is_cut {
                true if column.keeps_end => cell.fitted_by_middle(width),
                true => cell.fitted(width),
                false => cell.fitted(usize::MAX),
            };
            let padding = width.saturating_sub(text.width());
            owed += if column.is_right_aligned { padding } else { 0 };
            // Spaces are written only once text follows them, so no line ends in any.
            if !text.is_empty() && owed < room {
                let shown = Cell { text: text.into_owned(), style: cell.style };
                write!(screen, "{:owed$}", "")?;
                screen.paint(&shown.fitted(room - owed), shown.style)?;
                (room, owed) = ((room - owed).saturating_sub(shown.width()), 0);
            }
            owed += GAP + if column.is_right_aligned { 0 } else { padding };
        }
        writeln!(screen)
    }
}
