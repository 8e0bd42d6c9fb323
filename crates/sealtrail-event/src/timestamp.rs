//! Points in time that remember how precisely they were written.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};

/// A point in time, shown in RFC 3339 and UTC with as many fraction digits as it came with.
///
/// Comparisons ignore the precision.
#[derive(Clone, Copy)]
pub struct Timestamp {
    instant: jiff::Timestamp,
    digits: u8,
}

/// Why a text is not a time. It never quotes the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// No known spelling fits, or the date does not exist.
    #[error("not a time; write it like 2026-01-26T14:32:15Z, or as seconds since 1970")]
    Unreadable,
    /// A date such as 01/02/2026.
    #[error("the date does not show which part is the day; write it year first, like 2026-01-26")]
    AmbiguousDate,
}

impl Timestamp {
    /// The present, to the millisecond.
    pub fn now() -> Timestamp {
        Timestamp::from(SystemTime::now())
    }

    /// From milliseconds since 1970, if that is within the years 0 to 9999.
    pub fn from_unix_millis(millis: i64) -> Option<Timestamp> {
        Timestamp::from_nanos(i128::from(millis) * 1_000_000, 3)
    }

    /// From nanoseconds since 1970, if that is within the years 0 to 9999.
    pub fn from_unix_nanos(nanos: i128) -> Option<Timestamp> {
        Timestamp::from_nanos(nanos, 9)
    }

    fn from_nanos(nanos: i128, digits: u8) -> Option<Timestamp> {
        let seconds = i64::try_from(nanos / 1_000_000_000).ok()?;
        Timestamp::new(jiff::Timestamp::new(seconds, (nanos % 1_000_000_000) as i32).ok()?, digits)
    }

    fn new(instant: jiff::Timestamp, digits: u8) -> Option<Timestamp> {
        const YEAR_ZERO: i64 = -62_167_219_200;
        (instant.as_second() > YEAR_ZERO).then_some(Timestamp { instant, digits })
    }

    /// Whole milliseconds since 1970.
    pub fn unix_millis(self) -> i64 {
        self.instant.as_millisecond()
    }

    /// Nanoseconds since 1970.
    pub fn unix_nanos(self) -> i128 {
        self.instant.as_nanosecond()
    }

    /// The time `duration` later, if there is one.
    pub fn checked_add(self, duration: Duration) -> Option<Timestamp> {
        Timestamp::new(self.instant.checked_add(duration).ok()?, self.digits_with(duration))
    }

    /// The time `duration` earlier, if there is one.
    pub fn checked_sub(self, duration: Duration) -> Option<Timestamp> {
        Timestamp::new(self.instant.checked_sub(duration).ok()?, self.digits_with(duration))
    }

    /// Enough digits to write this time, moved by `duration`, exactly.
    fn digits_with(self, duration: Duration) -> u8 {
        let fits =
            |digits: &u8| duration.subsec_nanos().is_multiple_of(10u32.pow(9 - u32::from(*digits)));
        [0, 3, 6].into_iter().find(fits).unwrap_or(9).max(self.digits)
    }

    /// Reads a time as people and programs write it, and says whether `zone` had to be assumed.
    ///
    /// It takes RFC 3339 with its usual variations (a space, any offset, no zone, no seconds, a
    /// date alone), RFC 2822, and seconds, milli-, micro- or nanoseconds since 1970.
    pub fn parse_in(text: &str, zone: &TimeZone) -> Result<(Timestamp, bool), TimeError> {
        let text = text.trim();
        year_first(text, zone)
            .or_else(|| digits_alone(text, zone))
            .or_else(|| Some((since_epoch(text)?, false)))
            .or_else(|| {
                let instant =
                    jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok()?;
                Some((Timestamp::new(instant, 0)?, false))
            })
            .ok_or(if year_is_last(text) {
                TimeError::AmbiguousDate
            } else {
                TimeError::Unreadable
            })
    }

    /// Appends the RFC 3339 text.
    pub fn push_to(self, out: &mut String) {
        let time = Offset::UTC.to_datetime(self.instant);
        let mut text = *b"0000-00-00T00:00:00.000000000";
        let fields = [
            (4, i32::from(time.year())),
            (7, time.month().into()),
            (10, time.day().into()),
            (13, time.hour().into()),
            (16, time.minute().into()),
            (19, time.second().into()),
            (29, time.subsec_nanosecond()),
        ];
        for (end, mut value) in fields {
            for digit in text.iter_mut().take(end).rev() {
                if value <= 0 {
                    break;
                }
                *digit = b'0' + (value % 10) as u8;
                value /= 10;
            }
        }
        let length = if self.digits == 0 { 19 } else { 20 + usize::from(self.digits) };
        out.extend(text.get(..length).and_then(|text| str::from_utf8(text).ok()));
        out.push('Z');
    }
}

/// The unread part of a time.
struct Scanner<'a>(&'a [u8]);

impl Scanner<'_> {
    fn skip(&mut self, one_of: &[u8]) -> bool {
        match self.0 {
            [byte, rest @ ..] if one_of.contains(byte) => {
                self.0 = rest;
                true
            }
            _ => false,
        }
    }

    /// Reads up to `most` digits, and gives their value and count.
    fn digits(&mut self, most: usize) -> (i32, usize) {
        let count = self.0.iter().take(most).take_while(|byte| byte.is_ascii_digit()).count();
        let (digits, rest) = self.0.split_at(count);
        self.0 = rest;
        (digits.iter().fold(0, |value, digit| value * 10 + i32::from(digit - b'0')), count)
    }

    fn two_digits(&mut self) -> Option<i8> {
        let (value, count) = self.digits(2);
        (count > 0).then_some(value as i8)
    }

    /// Reads `Z`, `UTC`, `GMT`, an offset, or a name and an offset, up to the end.
    fn offset(&mut self) -> Option<Offset> {
        let is_utc =
            |name: &[u8]| [b"UTC", b"GMT"].iter().any(|utc| name.eq_ignore_ascii_case(*utc));
        if let Some((name, rest)) = self.0.split_at_checked(3)
            && is_utc(name)
        {
            self.0 = rest;
        }
        if self.0.is_empty() || self.0.eq_ignore_ascii_case(b"Z") {
            return Some(Offset::UTC);
        }
        let sign = if self.skip(b"-") { -1 } else { self.skip(b"+").then_some(1)? };
        let hours = i32::from(self.two_digits()?);
        self.skip(b":");
        let minutes = self.digits(2).0;
        // Go and Java follow the offset with the zone's name.
        let ends =
            matches!(self.0, [] | [b'[', .., b']'] | [b' ', b'A'..=b'Z', b'A'..=b'Z', _, ..]);
        Offset::from_seconds(sign * (hours * 60 + minutes) * 60)
            .ok()
            .filter(|_| ends && minutes < 60)
    }
}

fn year_first(text: &str, zone: &TimeZone) -> Option<(Timestamp, bool)> {
    let mut scan = Scanner(text.as_bytes());
    let (year, 4) = scan.digits(4) else { return None };
    let separated = scan.skip(b"-/");
    let month = scan.two_digits()?;
    scan.skip(b"-/");
    let day = scan.two_digits()?;
    let (mut hour, mut minute, mut second, mut nanos, mut digits) = (0, 0, 0, 0, 0);
    if scan.skip(b"Tt _") {
        hour = scan.two_digits()?;
        scan.skip(b":");
        minute = scan.two_digits()?;
        scan.skip(b":");
        // A leap second has no place on this time scale.
        second = scan.two_digits().map_or(0, |second| if second == 60 { 59 } else { second });
        if scan.skip(b".,") {
            (nanos, digits) = scan.digits(9);
            nanos *= 10i32.pow(9 - digits as u32);
            while scan.digits(1).1 > 0 {}
        }
        scan.skip(b" ");
    } else if !separated || !scan.0.is_empty() {
        return None;
    }
    let time = DateTime::new(year as i16, month, day, hour, minute, second, nanos).ok()?;
    let assumed = scan.0.is_empty();
    let instant = if assumed { zone.to_timestamp(time) } else { scan.offset()?.to_timestamp(time) };
    Some((Timestamp::new(instant.ok()?, digits as u8)?, assumed))
}

/// A time such as 20260301100000. As milliseconds since 1970, it would lie six centuries ahead.
fn digits_alone(text: &str, zone: &TimeZone) -> Option<(Timestamp, bool)> {
    let is_digits = text.len() == 14 && text.bytes().all(|byte| byte.is_ascii_digit());
    let (date, clock) = text.split_at_checked(8).filter(|_| is_digits && text.starts_with("20"))?;
    year_first(&format!("{date}T{clock}"), zone)
}

/// The unit follows from the size: seconds reach the year 5138 before they look like milliseconds.
fn since_epoch(text: &str) -> Option<Timestamp> {
    if text.contains(['e', 'E']) {
        return since_epoch(&text.parse::<f64>().ok()?.to_string());
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let whole: u64 = whole.parse().ok()?;
    let unit_digits = match whole {
        ..100_000_000_000 => 0,
        100_000_000_000..100_000_000_000_000 => 3,
        100_000_000_000_000..100_000_000_000_000_000 => 6,
        _ => 9,
    };
    let (fraction, count) = Scanner(fraction.as_bytes()).digits(9 - unit_digits);
    let digits = unit_digits + count;
    let units = i128::from(whole) * 10i128.pow(count as u32) + i128::from(fraction);
    Timestamp::from_nanos(units * 10i128.pow(9 - digits as u32), digits as u8)
}

fn year_is_last(text: &str) -> bool {
    let mut scan = Scanner(text.as_bytes());
    (0..2).all(|_| scan.two_digits().is_some() && scan.skip(b"/.-")) && scan.digits(4).1 >= 2
}

impl FromStr for Timestamp {
    type Err = TimeError;

    /// As [`Timestamp::parse_in`], taking a time without a zone as UTC.
    fn from_str(text: &str) -> Result<Timestamp, TimeError> {
        Timestamp::parse_in(text, &TimeZone::UTC).map(|(time, _)| time)
    }
}

impl From<SystemTime> for Timestamp {
    /// Keeps milliseconds. A time before 1970 or after 9999 becomes the start of 1970.
    fn from(time: SystemTime) -> Timestamp {
        let since = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        i64::try_from(since.as_millis())
            .ok()
            .and_then(Timestamp::from_unix_millis)
            .unwrap_or(Timestamp { instant: jiff::Timestamp::UNIX_EPOCH, digits: 3 })
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::with_capacity(30);
        self.push_to(&mut text);
        f.pad(&text)
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl serde::Serialize for Timestamp {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl PartialEq for Timestamp {
    fn eq(&self, other: &Timestamp) -> bool {
        self.instant == other.instant
    }
}

impl Eq for Timestamp {}

impl PartialOrd for Timestamp {
    fn partial_cmp(&self, other: &Timestamp) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Timestamp {
    fn cmp(&self, other: &Timestamp) -> Ordering {
        self.instant.cmp(&other.instant)
    }
}
