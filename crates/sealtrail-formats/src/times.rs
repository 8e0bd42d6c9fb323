//! Times as loggers, spreadsheets and people write them, beyond what an event's `time` takes.

use std::ops::Range;

use jiff::tz::TimeZone;
use sealtrail_event::{TimeError, Timestamp};

use crate::options::DateOrder;

/// The years 1990 to 2099. A number outside them is a duration, a count or a date's digits.
const LIKELY_MILLIS: Range<i64> = 631_152_000_000..4_102_444_800_000;

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A time, and whether it named no zone.
pub(crate) type Reading = (Timestamp, bool);

/// Reads `text`. A date such as 01/02/2026 is read only if `order` is known.
pub(crate) fn read(
    text: &str,
    order: Option<DateOrder>,
    zone: &TimeZone,
) -> Result<Reading, TimeError> {
    let text = text.trim();
    if is_number(text) {
        return from_number(text, zone).ok_or(TimeError::Unreadable);
    }
    Timestamp::parse_in(text, zone)
        .or_else(|_| Written::of(text).ok_or(TimeError::Unreadable)?.read(order, zone))
}

/// As [`Timestamp::parse_in`], except that no number becomes a time in a century to come.
pub(crate) fn read_strictly(text: &str, zone: &TimeZone) -> Result<Reading, TimeError> {
    let reading = Timestamp::parse_in(text, zone)?;
    if is_far_ahead(reading.0) && is_number(text.trim()) {
        return from_digits(text.trim(), zone).ok_or(TimeError::Unreadable);
    }
    Ok(reading)
}

pub(crate) fn is_likely(time: Timestamp) -> bool {
    LIKELY_MILLIS.contains(&time.unix_millis())
}

pub(crate) fn is_far_ahead(time: Timestamp) -> bool {
    time.unix_millis() >= LIKELY_MILLIS.end
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok()
}

fn from_number(text: &str, zone: &TimeZone) -> Option<Reading> {
    let since_1970 = Timestamp::parse_in(text, zone).ok();
    since_1970.filter(|(time, _)| is_likely(*time)).or_else(|| from_digits(text, zone))
}

/// A time without punctuation: 20260301, then perhaps hours and minutes, seconds and milliseconds.
fn from_digits(text: &str, zone: &TimeZone) -> Option<Reading> {
    let (date, clock) = text.split_at_checked(8)?;
    let spelled = match clock.len() {
        0 => format!("{date}T0000"),
        4 | 6 => format!("{date}T{clock}"),
        9 => format!("{date}T{}.{}", clock.get(..6)?, clock.get(6..)?),
        _ => return None,
    };
    let reading = Timestamp::parse_in(&spelled, zone).ok()?;
    is_likely(reading.0).then_some(reading)
}

/// A date in three parts, with the rest of its time.
pub(crate) struct Written {
    parts: [u32; 3],
    /// The order that the spelling shows, by a month's name or a leading year.
    stated_order: Option<DateOrder>,
    ends_in_full_year: bool,
    is_dotted: bool,
    /// The time of day in 24 hours, and any zone.
    clock: Option<String>,
}

impl Written {
    pub(crate) fn of(text: &str) -> Option<Written> {
        let (date, clock) = text.split_at_checked(clock_start(text).unwrap_or(text.len()))?;
        let date = date.to_ascii_lowercase();
        let words = date.split(|letter: char| !letter.is_ascii_alphanumeric());
        let mut words =
            words.filter(|word| !matches!(*word, "" | "at") && named(&WEEKDAYS, word).is_none());
        let [first, second, third] = [words.next()?, words.next()?, words.next()?];
        if words.next().is_some() {
            return None;
        }
        let stated_order = if named(&MONTHS, first).is_some() {
            Some(DateOrder::MonthFirst)
        } else if first.len() == 4 {
            Some(DateOrder::YearFirst)
        } else {
            named(&MONTHS, second).map(|_| DateOrder::DayFirst)
        };
        let number = |word: &str| named(&MONTHS, word).or_else(|| word.parse().ok());
        Some(Written {
            parts: [number(first)?, number(second)?, third.parse().ok()?],
            stated_order,
            ends_in_full_year: third.len() == 4,
            is_dotted: date.matches('.').count() >= 2,
            clock: if clock.is_empty() { None } else { Some(in_24_hours(clock)?) },
        })
    }

    pub(crate) fn needs_order(&self) -> bool {
        self.stated_order.is_none()
    }

    /// The order that this date proves for its file. With a year of two digits, none does.
    pub(crate) fn evident_order(&self) -> Option<DateOrder> {
        if !self.needs_order() || !self.ends_in_full_year {
            return None;
        }
        match self.parts {
            [13..=31, 1..=12, _] => Some(DateOrder::DayFirst),
            [1..=12, 13..=31, _] => Some(DateOrder::MonthFirst),
            // Where dates are written with dots, the day comes before the month.
            _ if self.is_dotted => Some(DateOrder::DayFirst),
            _ => None,
        }
    }

    fn read(&self, order: Option<DateOrder>, zone: &TimeZone) -> Result<Reading, TimeError> {
        let [first, second, third] = self.parts;
        let [year, month, day] = match self.stated_order.or(order) {
            Some(DateOrder::DayFirst) => [third, second, first],
            Some(DateOrder::MonthFirst) => [third, first, second],
            Some(DateOrder::YearFirst) => [first, second, third],
            None => return Err(TimeError::AmbiguousDate),
        };
        let year = match year {
            0..70 => year + 2000,
            70..100 => year + 1900,
            1000.. => year,
            _ => return Err(TimeError::Unreadable),
        };
        let clock = self.clock.as_deref().unwrap_or_default();
        Timestamp::parse_in(&format!("{year}-{month:02}-{day:02} {clock}"), zone)
    }
}

/// The place of `word` among `names`, from 1. It may be short for its name.
fn named(names: &[&str], word: &str) -> Option<u32> {
    let mut numbered = (1..).zip(names);
    numbered.find(|(_, name)| word.len() >= 3 && name.starts_with(word)).map(|(number, _)| number)
}

/// Where the hour is: one or two digits before a colon. A web server puts a colon after the year.
fn clock_start(text: &str) -> Option<usize> {
    text.match_indices(':').find_map(|(colon, _)| {
        let digits = text.get(..colon)?.bytes().rev().take_while(u8::is_ascii_digit).count();
        matches!(digits, 1 | 2).then_some(colon - digits)
    })
}

fn in_24_hours(clock: &str) -> Option<String> {
    let (hour, rest) = clock.split_once(':')?;
    let hour: u8 = hour.parse().ok()?;
    let is_figure = |letter: char| letter.is_ascii_digit() || ":.,".contains(letter);
    let (minutes, words) =
        rest.split_at_checked(rest.find(|letter| !is_figure(letter)).unwrap_or(rest.len()))?;
    let words = words.trim().to_ascii_uppercase();
    let (hour, zone) = match words.split_at_checked(2) {
        Some(("AM", zone)) if hour <= 12 => (hour % 12, zone),
        Some(("PM", zone)) if hour <= 12 => (hour % 12 + 12, zone),
        _ => (hour, &*words),
    };
    let zone = match zone.split_once('(') {
        Some((before, within)) if before.trim().is_empty() => within.split(')').next()?,
        // JavaScript follows the offset with the zone's name.
        Some((offset, _)) => offset,
        None => zone,
    };
    let zone = zone.trim();
    Some(format!("{hour:02}:{minutes} {zone}"))
}
