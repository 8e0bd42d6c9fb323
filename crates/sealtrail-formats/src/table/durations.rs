//! Durations in other units than milliseconds.

use sealtrail_event::Number;

use super::conventions::Conventions;
use crate::context::Cause;

/// How the name of such a column starts, in lower case and without punctuation.
const NAMES: &[&str] =
    &["duration", "elapsedtime", "elapsed", "latency", "responsetime", "executiontime"];

const UNITS: &[(Unit, &[&str])] = &[
    (Unit(1e-6), &["ns", "nanos", "nanoseconds"]),
    (Unit(1e-3), &["us", "µs", "μs", "micros", "microseconds"]),
    (Unit::MILLISECOND, &["ms", "msec", "millis", "milliseconds"]),
    (Unit(1e3), &["s", "sec", "secs", "second", "seconds"]),
    (Unit(6e4), &["min", "mins", "minute", "minutes"]),
    (Unit(36e5), &["h", "hr", "hrs", "hour", "hours"]),
];

/// So many milliseconds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Unit(f64);

impl Unit {
    const MILLISECOND: Unit = Unit(1.0);

    fn named(name: &str) -> Option<Unit> {
        UNITS.iter().find(|(_, names)| names.contains(&name)).map(|(unit, _)| *unit)
    }

    /// The unit that a column's `key` states after its name.
    pub(super) fn of_column(key: &str) -> Option<Unit> {
        let mut rests = NAMES.iter().filter_map(|name| key.strip_prefix(name));
        rests.find_map(|rest| Unit::named(rest.strip_prefix("in").unwrap_or(rest)))
    }
}

/// Whether a column's `key` is the name of a duration, with no unit.
pub(super) fn is_bare_name(key: &str) -> bool {
    NAMES.contains(&key)
}

/// A cell in milliseconds. Its own unit outranks its column's. `None` without either.
pub(super) fn millis(
    cell: &str,
    column_key: &str,
    conventions: &Conventions,
) -> Result<Option<Number>, Cause> {
    let figure = cell.trim_end_matches(char::is_alphabetic);
    let unit = match cell.get(figure.len()..).unwrap_or_default() {
        "" => Unit::of_column(column_key),
        own => Unit::named(&own.to_lowercase()),
    };
    let Some(unit) = unit else { return Ok(None) };
    let Some(number) = conventions.number(figure)? else { return Ok(None) };
    if unit == Unit::MILLISECOND {
        return Ok(Some(number));
    }
    // Rounded to nanoseconds, or 1.1 s would be 1100.0000000000002 ms.
    Ok(Number::from_f64((number.as_f64() * unit.0 * 1e6).round() / 1e6))
}
