//! Lengths of time as people write them: the one grammar for settings, filters and flags.

use std::fmt;
use std::time::Duration;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, SpanRelativeTo};
use sealtrail_event::Timestamp;
use serde::de::{self, Deserialize, Deserializer};

const SECOND: i64 = 1000;
pub(crate) const HOUR: i64 = 3600 * SECOND;
pub(crate) const DAY: i64 = 24 * HOUR;
const YEAR: i64 = 365 * DAY;
/// Far below the limit of `i64`, so that sums of times and periods cannot overflow.
const LONGEST: i64 = 1 << 50;

struct Unit {
    millis: i64,
    one: &'static str,
    many: &'static str,
    short: &'static [&'static str],
}

const MILLISECOND: Unit =
    Unit { millis: 1, one: "millisecond", many: "milliseconds", short: &["ms"] };
const UNITS: [Unit; 7] = [
    Unit { millis: YEAR, one: "year", many: "years", short: &["y"] },
    Unit { millis: 7 * DAY, one: "week", many: "weeks", short: &["w"] },
    Unit { millis: DAY, one: "day", many: "days", short: &["d"] },
    Unit { millis: HOUR, one: "hour", many: "hours", short: &["h"] },
    Unit { millis: 60 * SECOND, one: "minute", many: "minutes", short: &["min", "m"] },
    Unit { millis: SECOND, one: "second", many: "seconds", short: &["s"] },
    MILLISECOND,
];
const ADVICE: &str = "a whole number and a unit (s, min, h, d, w or y), like \"90d\"";

/// A length of time as people write it: `90d`, `1h 30min`, `1.5h` or `PT90M`, in any letter case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TimeSpan {
    // Years and months are kept apart, since their length depends on where they start.
    years: i64,
    months: i64,
    rest: SignedDuration,
}

impl TimeSpan {
    /// `None` if the text is no length of time.
    pub fn parse(text: &str) -> Option<TimeSpan> {
        let text = text.trim().to_ascii_lowercase();
        TimeSpan::of_one_unit(&text).or_else(|| TimeSpan::of_any_units(&text))
    }

    /// Its length, with years of 365 days. `None` if it is negative or has months.
    pub fn duration(self) -> Option<Duration> {
        if self.months != 0 {
            return None;
        }
        let years = SignedDuration::from_millis(self.years.checked_mul(YEAR)?);
        years.checked_add(self.rest)?.try_into().ok()
    }

    /// The time this long after `start`, by the calendar in UTC. `None` if there is no such time.
    pub fn after(self, start: Timestamp) -> Option<Timestamp> {
        let start = jiff::Timestamp::from_millisecond(start.unix_millis()).ok()?;
        let calendar = Span::new().try_years(self.years).ok()?.try_months(self.months).ok()?;
        let day = start.to_zoned(TimeZone::UTC).checked_add(calendar).ok()?;
        let end = day.timestamp().checked_add(self.rest).ok()?;
        Timestamp::from_unix_millis(end.as_millisecond())
    }

    /// The time this long before `end`, whether it was written as `2h`, `-2h` or `2h ago`.
    /// `None` if it has months.
    pub(crate) fn before(self, end: Timestamp) -> Option<Timestamp> {
        let length = TimeSpan { years: self.years.abs(), rest: self.rest.abs(), ..self };
        end.checked_sub(length.duration()?)
    }

    /// A count and a unit. This takes larger counts and looser spacing than jiff does.
    fn of_one_unit(text: &str) -> Option<TimeSpan> {
        let (count, name) = text.split_at_checked(text.find(|c: char| !c.is_ascii_digit())?)?;
        let count: i64 = count.parse().ok()?;
        let name = name.trim_start();
        let unit = UNITS
            .iter()
            .find(|unit| name == unit.one || name == unit.many || unit.short.contains(&name))?;
        if unit.millis == YEAR {
            return Some(TimeSpan { years: count, ..TimeSpan::default() });
        }
        let rest = SignedDuration::from_millis(count.checked_mul(unit.millis)?);
        Some(TimeSpan { rest, ..TimeSpan::default() })
    }

    fn of_any_units(text: &str) -> Option<TimeSpan> {
        let span: Span = text.parse().ok()?;
        let rest = span.years(0).months(0).to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
        Some(TimeSpan { years: span.get_years().into(), months: span.get_months().into(), rest })
    }
}

/// A setting that is a length of time, or for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Period {
    millis: Option<i64>,
    /// Written with a bare `m`, which where data is deleted may have been meant as months.
    pub(crate) ambiguous: bool,
}

impl Period {
    pub(crate) const FOREVER: Period = Period { millis: None, ambiguous: false };

    pub(crate) const fn from_millis(millis: i64) -> Period {
        Period { millis: Some(millis), ambiguous: false }
    }

    /// `None` stands for ever.
    pub(crate) fn millis(self) -> Option<i64> {
        self.millis
    }

    pub(crate) fn duration(self) -> Option<Duration> {
        self.millis.map(|millis| Duration::from_millis(millis.unsigned_abs()))
    }

    fn parse(text: &str) -> Option<Period> {
        let text = text.trim().to_ascii_lowercase();
        if ["forever", "never"].contains(&text.as_str()) {
            return Some(Period::FOREVER);
        }
        let duration = TimeSpan::parse(&text)?.duration()?;
        let millis = i64::try_from(duration.as_nanos().div_ceil(1_000_000)).ok()?;
        if millis >= LONGEST {
            return None;
        }
        let ambiguous = text.split(|c: char| !c.is_alphabetic()).any(|unit| unit == "m");
        Some(Period { millis: Some(millis), ambiguous })
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(millis) = self.millis else { return f.write_str("forever") };
        let unit = UNITS.into_iter().find(|unit| millis % unit.millis == 0).unwrap_or(MILLISECOND);
        let count = millis / unit.millis;
        write!(f, "{count} {}", if count == 1 { unit.one } else { unit.many })
    }
}

impl<'de> Deserialize<'de> for Period {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Period, D::Error> {
        struct Text;
        impl de::Visitor<'_> for Text {
            type Value = Period;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(ADVICE)
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Period, E> {
                Period::parse(text)
                    .ok_or_else(|| E::custom(format!("{text:?} is no period; write {ADVICE}")))
            }
        }
        deserializer.deserialize_str(Text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_are_read_as_people_write_them() {
        let read = |text| Period::parse(text).map(|period| period.to_string());
        for (text, meaning) in [
            ("90d", "90 days"),
            (" 1 Year ", "1 year"),
            ("168h", "1 week"),
            ("15m", "15 minutes"),
            ("never", "forever"),
            ("1d2h", "26 hours"),
            ("1.5h", "90 minutes"),
            ("PT90S", "90 seconds"),
            ("250ms", "250 milliseconds"),
            ("30000y", "30000 years"),
        ] {
            assert_eq!(read(text).as_deref(), Some(meaning));
        }
        for text in ["", "90", "d", "-1d", "1.5d", "6 months", "2h ago", "99999999999999999y"] {
            assert_eq!(read(text), None, "{text}");
        }
    }

    #[test]
    fn a_bare_m_is_ambiguous_wherever_it_stands() {
        for (text, expected) in [("6m", true), ("1y 6M", true), ("6min", false), ("6ms", false)] {
            assert_eq!(Period::parse(text).unwrap().ambiguous, expected, "{text}");
        }
    }

    #[test]
    fn a_span_leads_back_by_its_length_and_forward_by_the_calendar() {
        let start: Timestamp = "2028-01-31T00:00:00Z".parse().unwrap();
        for (text, before, after) in [
            ("1y", "2027-01-31T00:00:00Z", "2029-01-31T00:00:00Z"),
            ("1w", "2028-01-24T00:00:00Z", "2028-02-07T00:00:00Z"),
            ("01:30:00", "2028-01-30T22:30:00Z", "2028-01-31T01:30:00Z"),
            ("2 hours ago", "2028-01-30T22:00:00Z", "2028-01-30T22:00:00Z"),
            ("-P1DT1H", "2028-01-29T23:00:00Z", "2028-01-29T23:00:00Z"),
        ] {
            let span = TimeSpan::parse(text).unwrap();
            assert_eq!(span.before(start), Some(before.parse().unwrap()), "{text}");
            assert_eq!(span.after(start), Some(after.parse().unwrap()), "{text}");
        }
        let month = TimeSpan::parse("1mo 1d").unwrap();
        assert_eq!(month.before(start), None);
        assert_eq!(month.after(start), Some("2028-03-01T00:00:00Z".parse().unwrap()));
        for text in ["9223372036854775807y", "9223372036854775807ms"] {
            let span = TimeSpan::parse(text).unwrap();
            assert_eq!(span.before(start), None);
            assert_eq!(span.after(start), None);
        }
    }
}
