//! Pieces of text that are safe to show.

use std::borrow::Cow;

use anstyle::Style;
use sealtrail::Timestamp;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::terminal::{grouped, plain};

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
        let mut kept: String = self.text.chars().take_while(fits).collect();
        // A joined emoji can be wider than its parts.
        while kept.width() >= width && kept.pop().is_some() {}
        Cow::Owned(if width == 0 { kept } else { kept + "…" })
    }
}

/// `2026-01-26 14:32:15`, in UTC.
pub(crate) fn moment(time: Option<Timestamp>) -> String {
    let text = time.map(|time| time.to_string()).unwrap_or_default();
    text.get(..19).unwrap_or_default().replace('T', " ")
}
