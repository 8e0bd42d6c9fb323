//! CSV that a spreadsheet reads as text.

use std::borrow::Cow;
use std::io;

use super::Screen;
use crate::terminal::plain;

pub(crate) struct Sheet(csv::Writer<Screen>);

impl Sheet {
    pub(crate) fn new(screen: Screen, titles: &[impl AsRef<str>]) -> io::Result<Sheet> {
        let mut sheet = Sheet(csv::Writer::from_writer(screen));
        sheet.row(titles)?;
        Ok(sheet)
    }

    pub(crate) fn row(&mut self, cells: &[impl AsRef<str>]) -> io::Result<()> {
        let cells = cells.iter().map(|cell| harmless(cell.as_ref()));
        // The library's own conversion would hide that the error is a closed pipe.
        self.0.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Keeps line breaks, drops other control characters, and marks a would-be formula as text.
fn harmless(cell: &str) -> String {
    let text = cell.lines().map(plain).collect::<Vec<Cow<'_, str>>>().join("\n");
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let is_number = || text.starts_with('-') && text.parse().is_ok_and(f64::is_finite);
    if is_formula && !is_number() { format!("'{text}") } else { text }
}
