//! Standard output, and what it can show.

use std::io::{self, BufWriter, IsTerminal, Write};

use anstream::{AutoStream, ColorChoice};
use anstyle::Style;
use sealtrail::text::is_unsafe;
use sealtrail::{Timestamp, Zone};

use super::Cell;

/// A terminal with fewer columns gets the briefer form of a table.
const ROOMY: usize = 100;

pub(crate) struct Screen {
    out: BufWriter<Box<dyn Write>>,
    /// Set on a terminal only: text for a file or a pipe is never cut.
    width: Option<usize>,
    has_colour: bool,
    zone: Zone,
}

impl Screen {
    pub(crate) fn new() -> Screen {
        let stdout = io::stdout().lock();
        let width = stdout.is_terminal().then(|| {
            terminal_size::terminal_size_of(&stdout).map_or(100, |(width, _)| width.0.into())
        });
        let has_colour = AutoStream::choice(&stdout) != ColorChoice::Never;
        let out: Box<dyn Write> =
            if has_colour { Box::new(AutoStream::always(stdout)) } else { Box::new(stdout) };
        Screen { out: BufWriter::with_capacity(1 << 16, out), width, has_colour, zone: Zone::UTC }
    }

    /// Shows times in this zone.
    pub(crate) fn in_zone(zone: &Zone) -> Screen {
        Screen { zone: zone.clone(), ..Screen::new() }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.width.is_some()
    }

    pub(crate) fn width(&self) -> usize {
        self.width.unwrap_or(usize::MAX)
    }

    pub(crate) fn is_narrow(&self) -> bool {
        self.width() < ROOMY
    }

    pub(crate) fn is_in_utc(&self) -> bool {
        self.zone == Zone::UTC
    }

    /// `2026-01-26 14:32:15`
    pub(crate) fn moment(&self, time: Option<Timestamp>) -> String {
        time.map(|time| self.zone.moment(time)).unwrap_or_default()
    }

    /// `14:32:15`
    pub(crate) fn clock(&self, time: Option<Timestamp>) -> String {
        self.moment(time).get(11..).unwrap_or_default().to_owned()
    }

    /// `2026-01-26 14:32:15 UTC`
    pub(crate) fn moment_with_zone(&self, time: Option<Timestamp>) -> String {
        format!("{} {}", self.moment(time), self.zone)
    }

    /// `2026-01-26 (UTC)`
    pub(crate) fn day_with_zone(&self, time: Option<Timestamp>) -> String {
        self.time_title(self.moment(time).get(..10).unwrap_or_default())
    }

    /// The title of a column of times, such as `START (UTC)`.
    pub(crate) fn time_title(&self, title: &str) -> String {
        format!("{title} ({})", self.zone)
    }

    /// Prints cells one after the other as one line, cut at the edge of the terminal.
    pub(crate) fn line(&mut self, cells: &[Cell]) -> io::Result<()> {
        let mut room = self.width();
        for cell in cells {
            self.paint(&cell.fitted(room), cell.style)?;
            room = room.saturating_sub(cell.width());
        }
        writeln!(self)
    }

    pub(super) fn paint(&mut self, text: &str, style: Style) -> io::Result<()> {
        let style = if self.has_colour && !text.is_empty() { style } else { Style::new() };
        write!(self.out, "{style}{text}{style:#}")
    }

    /// Prints JSON. It may hold control characters beyond ASCII, so a terminal gets them escaped.
    pub(crate) fn json_text(&mut self, json: &str) -> io::Result<()> {
        if !self.is_terminal() {
            return self.write_all(json.as_bytes());
        }
        for character in json.chars() {
            let buffer = &mut [0; 4];
            let text = &*character.encode_utf8(buffer);
            if character == '\n' || !is_unsafe(character) {
                self.write_all(text.as_bytes())?;
            } else {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    write!(self, "\\u{unit:04x}")?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn json_line(&mut self, json: &str) -> io::Result<()> {
        self.json_text(json)?;
        self.write_all(b"\n")
    }

    /// Prints a value as the whole output: indented on a terminal, else on one line.
    pub(crate) fn json(mut self, value: &impl serde::Serialize) -> io::Result<()> {
        let text = match self.is_terminal() {
            true => serde_json::to_string_pretty(value),
            false => serde_json::to_string(value),
        };
        self.json_line(&text?)?;
        self.flush()
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
