//! Pieces of text that are safe to show.

use std::borrow::Cow;

use anstyle::Style;
use sealtrail::analysis::RunStatus;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::terminal::{grouped, plain};

/// Characters without width can pile up on one column. A cut text keeps this many on average.
const MOST_PER_COLUMN: usize = 8;

pub(crate) mod styles {
    use anstyle::{AnsiColor, Style};
    use sealtrail::{Outcome, Severity};

    pub(crate) const PLAIN: Style = Style::new();
    pub(crate) const FAINT: Style = Style::new().dimmed();
    pub(crate) const STRONG: Style = Style::new().bold();
    pub(crate) const NAME: Style = AnsiColor::Cyan.on_default();
    pub(crate) const GOOD: Style = AnsiColor::Green.on_default();
    pub(crate) const WARNING: Style = AnsiColor::Yellow.on_default();
    pub(crate) const BAD: Style = AnsiColor::Red.on_default();

    pub(crate) fn of_severity(severity: Severity) -> Style {
        match severity {
            Severity::Debug => FAINT,
            Severity::Info => PLAIN,
            Severity::Warn => WARNING,
            Severity::Error => BAD,
            Severity::Critical => BAD.bold(),
        }
    }

    pub(crate) fn of_outcome(outcome: Outcome) -> Style {
        match outcome {
            Outcome::Ok | Outcome::Allowed => GOOD,
            Outcome::Blocked | Outcome::RateLimited => WARNING,
            Outcome::Failed => BAD,
        }
    }
}

/// Text on one line and without control characters, in one style.
#[derive(Clone, Default)]
pub(crate) struct Cell {
    pub(super) text: String,
    pub(super) style: Style,
}

impl Cell {
    pub(crate) fn new(text: impl AsRef<str>, style: Style) -> Cell {
        Cell { text: plain(text.as_ref()).into_owned(), style }
    }

    pub(crate) fn plain(text: impl AsRef<str>) -> Cell {
        Cell::new(text, styles::PLAIN)
    }

    pub(crate) fn faint(text: impl AsRef<str>) -> Cell {
        Cell::new(text, styles::FAINT)
    }

    pub(crate) fn blank(columns: usize) -> Cell {
        Cell { text: " ".repeat(columns), style: styles::PLAIN }
    }

    pub(crate) fn of_status(status: RunStatus) -> Cell {
        match status {
            RunStatus::Open => Cell::new("open", styles::WARNING),
            RunStatus::Ok => Cell::new("ok", styles::GOOD),
            RunStatus::Failed => Cell::new("failed", styles::BAD),
        }
    }

    /// A count in `style`, or a faint zero.
    pub(crate) fn count(count: u64, style: Style) -> Cell {
        Cell::new(grouped(count), if count == 0 { styles::FAINT } else { style })
    }

    /// How many columns of a terminal it takes.
    pub(crate) fn width(&self) -> usize {
        self.text.width()
    }

    /// The text, cut to `width` columns with an ellipsis.
    pub(super) fn fitted(&self, width: usize) -> Cow<'_, str> {
        if self.width() <= width {
            return Cow::Borrowed(&self.text);
        }
        let mut used = 0;
        let fits = |character: &char| {
            used += character.width().unwrap_or(0);
            used < width
        };
        let mut kept: String =
            self.text.chars().take(width * MOST_PER_COLUMN).take_while(fits).collect();
        // A joined emoji can be wider than its parts.
        while kept.width() >= width && kept.pop().is_some() {}
        Cow::Owned(if width == 0 { kept } else { kept + "…" })
    }

    /// As [`fitted`](Self::fitted), but keeping the end, where ids and paths differ.
    pub(super) fn fitted_by_middle(&self, width: usize) -> Cow<'_, str> {
        if self.width() <= width {
            return Cow::Borrowed(&self.text);
        }
        let mut end = self.text.len();
        for (at, _) in self.text.char_indices().rev().take(width) {
            if self.text[at..].width() > width * 3 / 5 {
                break;
            }
            end = at;
        }
        let end = &self.text[end..];
        Cow::Owned(self.fitted(width - end.width()).into_owned() + end)
    }
}
