//! How to read.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use jiff::tz::TimeZone;
use sealtrail_event::Json;
use sealtrail_event::json::ParseOptions;

use crate::format::Format;

/// How to read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of every value. By default each value's keys tell.
    pub format: Option<Format>,
    /// The zone of times that name none. By default they are UTC, with a notice.
    pub timezone: Option<TimeZone>,
    /// The largest value that is read: 16 MiB by default.
    pub max_value_bytes: usize,
    /// The deepest nesting that is read: 128 by default.
    pub max_depth: usize,
    /// The path of the file that is read, if it is one. Gemini CLI names a conversation's project
    /// and a subagent's parent only by their folders. The file is not opened.
    pub path: Option<PathBuf>,
    /// How to read a date such as 01/02/2026. By default a table's other dates must tell.
    pub date_order: Option<DateOrder>,
    /// How to read a number such as 1,250 in a table. By default its other numbers must tell.
    pub decimal_mark: Option<DecimalMark>,
    redaction: Option<Redaction>,
}

type Redact = dyn Fn(Json) -> Result<Json, String> + Send + Sync;

#[derive(Clone)]
struct Redaction(Arc<Redact>);

impl fmt::Debug for Redaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Redaction")
    }
}

/// The order of a date's parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day.
    YearFirst,
}

/// What stands before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            format: None,
            timezone: None,
            max_value_bytes: 16 << 20,
            max_depth: 128,
            path: None,
            date_order: None,
            decimal_mark: None,
            redaction: None,
        }
    }
}

impl ReadOptions {
    /// Says what will be kept of a value, or why that is unknown. A conversation without a name
    /// is named by a digest of that alone, so the name gives nothing away.
    pub fn set_redaction(
        &mut self,
        redact: impl Fn(Json) -> Result<Json, String> + Send + Sync + 'static,
    ) {
        self.redaction = Some(Redaction(Arc::new(redact)));
    }

    pub(crate) fn redacted(&self, value: Json) -> Result<Json, String> {
        match &self.redaction {
            Some(Redaction(redact)) => redact(value),
            None => Ok(value),
        }
    }

    pub(crate) fn parsing(&self) -> ParseOptions {
        let mut parsing = ParseOptions::default();
        parsing.max_depth = self.max_depth;
        parsing
    }
}
