//! Lengths of time as people write them in the configuration.

use std::fmt;
use std::time::Duration;

use serde::de::{self, Deserialize, Deserializer};

const SECOND: i64 = 1000;
pub(crate) const HOUR: i64 = 3600 * SECOND;
pub(crate) const DAY: i64 = 24 * HOUR;

/// Each unit's length and spellings. Months differ in length, and `m` would be misread as one.
const UNITS: [(i64, &[&str]); 6] = [
    (365 * DAY, &["year", "years", "y"]),
    (7 * DAY, &["week", "weeks", "w"]),
    (DAY, &["day", "days", "d"]),
    (HOUR, &["hour", "hours", "h"]),
    (60 * SECOND, &["minute", "minutes", "min", "m"]),
    (SECOND, &["second", "seconds", "s"]),
];
const ADVICE: &str = "a whole number and a unit (s, min, h, d, w or y), like \"90d\"";

/// A length of time, or for ever.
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
        let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
        let unit = unit.trim_start();
        let (length, _) = UNITS.iter().find(|(_, names)| names.contains(&unit))?;
        // Far below the limit of `i64`, so that sums of times and periods cannot overflow.
        let millis = number.parse::<i64>().ok()?.checked_mul(*length).filter(|&m| m < 1 << 50)?;
        Some(Period { millis: Some(millis), ambiguous: unit == "m" })
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(millis) = self.millis else { return f.write_str("forever") };
        let (length, names) =
            UNITS.into_iter().find(|(length, _)| millis % length == 0).unwrap_or(UNITS[5]);
        let count = millis / length;
        write!(f, "{count} {}", names[usize::from(count != 1)])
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
        ] {
            assert_eq!(read(text).as_deref(), Some(meaning));
        }
        for text in ["", "90", "d", "-1d", "1.5d", "6 months", "1d2h", "99999999999999999y"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
