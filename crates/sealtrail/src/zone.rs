//! Time zones, in which days begin and times are shown.

use std::fmt;
use std::str::FromStr;

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use sealtrail_event::Timestamp;

use crate::{Error, Result};

/// A time zone: `UTC`, which is the default, `local`, a name such as `Europe/Berlin`, or `+02:00`.
///
/// ```
/// let zone: sealtrail::Zone = "+02:00".parse()?;
/// assert_eq!(zone.moment("2026-01-26T23:30:00Z".parse()?), "2026-01-27 01:30:00");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone(TimeZone);

impl Zone {
    /// Universal time.
    pub const UTC: Zone = Zone(TimeZone::UTC);

    /// What a program that offers a zone to its users can tell them.
    pub const HELP: &str =
        "The zone of days and dates: Europe/Berlin, +02:00 or local [default: UTC]";

    /// The same, for `jiff`.
    pub fn time_zone(&self) -> &TimeZone {
        &self.0
    }

    /// The day of `time`, as `2026-01-26`.
    pub fn day(&self, time: Timestamp) -> String {
        self.clock(time).date().to_string()
    }

    /// `time` as `2026-01-26 14:32:15`.
    pub fn moment(&self, time: Timestamp) -> String {
        self.clock(time).strftime("%Y-%m-%d %H:%M:%S").to_string()
    }

    /// When a day begins, and when the next does. It is `2026-01-26`, `today` or `yesterday`.
    pub fn bounds_of_day(&self, day: &str) -> Option<std::ops::Range<Timestamp>> {
        let today = || self.clock(Timestamp::now()).date();
        let day: Date = match day.trim().to_ascii_lowercase().as_str() {
            "today" => today(),
            "yesterday" => today().yesterday().ok()?,
            day => day.parse().ok()?,
        };
        let start = |day: Date| Some(Timestamp::parse_in(&day.to_string(), &self.0).ok()?.0);
        Some(start(day)?..start(day.tomorrow().ok()?)?)
    }

    /// The start of the hour of `time`, in RFC 3339.
    pub(crate) fn hour(&self, time: Timestamp) -> String {
        let hour = self.clock(time).strftime("%Y-%m-%dT%H:00:00");
        match self.offset_seconds(time.unix_millis()) / 60 {
            0 => format!("{hour}Z"),
            minutes => format!("{hour}{}", offset_text(minutes)),
        }
    }

    /// Whether the hour of UTC that begins at `millis` is one hour here too.
    pub(crate) fn keeps_hour(&self, millis: i64) -> bool {
        let offset = self.offset_seconds(millis);
        offset % 3600 == 0 && offset == self.offset_seconds(millis + 3_599_999)
    }

    fn offset_seconds(&self, millis: i64) -> i32 {
        self.0.to_offset(instant(millis)).seconds()
    }

    fn clock(&self, time: Timestamp) -> DateTime {
        self.0.to_datetime(instant(time.unix_millis()))
    }
}

fn instant(millis: i64) -> jiff::Timestamp {
    jiff::Timestamp::from_millisecond(millis).unwrap_or(jiff::Timestamp::MAX)
}

fn offset_text(minutes: i32) -> String {
    let sign = if minutes < 0 { '-' } else { '+' };
    format!("{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
}

impl Default for Zone {
    fn default() -> Zone {
        Zone::UTC
    }
}

impl From<TimeZone> for Zone {
    fn from(zone: TimeZone) -> Zone {
        Zone(zone)
    }
}

impl FromStr for Zone {
    type Err = Error;

    fn from_str(text: &str) -> Result<Zone> {
        let text = text.trim();
        let zone = match text.to_ascii_lowercase().as_str() {
            "utc" | "z" => Ok(TimeZone::UTC),
            "local" => TimeZone::try_system(),
            // In a URL, an unescaped plus sign turns into a space.
            _ if text.starts_with(|first: char| first.is_ascii_digit()) => {
                DateTimeParser::new().parse_time_zone(format!("+{text}"))
            }
            _ => DateTimeParser::new().parse_time_zone(text),
        };
        let advice =
            "expected a time zone such as Europe/Paris, an offset such as +02:00, or local";
        zone.map(Zone).map_err(|_| Error::Invalid(advice.to_owned()))
    }
}

/// Its name or its offset, which can be parsed again.
impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.iana_name(), self.0.to_fixed_offset()) {
            (Some(name), _) => f.pad(name),
            (None, Ok(offset)) => f.pad(&offset_text(offset.seconds() / 60)),
            (None, Err(_)) => f.pad("local"),
        }
    }
}
