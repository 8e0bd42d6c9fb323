//! The stretch of time that a page shows, cut into the bars of a chart on the visitor's calendar.

use std::fmt;

use jiff::Span;
use jiff::civil::Date;
use maud::{Markup, html};
use sealtrail::{Filter, Timestamp};

use super::query::{Query, link};
use super::zone::{self, zoned};

const HOUR: i64 = 3_600_000;

/// Longer periods have bars of whole weeks.
const MOST_BARS: i32 = 183;

/// A period with this many days of activity is worth a look by itself.
const ENOUGH_DAYS: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Length {
    LastHours,
    Days(i32),
    All,
}

/// Each length, its value of `days` in the address, and its name.
const LENGTHS: [(Length, &str, &str); 6] = [
    (Length::LastHours, "1", "24 hours"),
    (Length::Days(7), "7", "7 days"),
    (Length::Days(30), "30", "30 days"),
    (Length::Days(90), "90", "90 days"),
    (Length::Days(365), "365", "Year"),
    (Length::All, "all", "All"),
];

#[derive(Clone)]
pub(super) struct Period {
    length: Length,
    /// Where each bar starts, and where the last one ends.
    edges: Vec<Timestamp>,
    days_in_bar: i32,
}

impl Period {
    /// The period that the address asks for, or else one with enough in it. It ends now or, where
    /// that would leave it empty, with the newest activity. `active` is in order, and has the first
    /// and the last time of activity and one for each day between.
    pub(super) fn choose(query: &Query, active: &[Timestamp], now: Timestamp) -> Period {
        let asked = LENGTHS.iter().find(|(_, value, _)| query.get("days") == Some(value));
        if let Some((length, ..)) = asked {
            return Period::covering(*length, active, now);
        }
        let has_enough = |period: &Period| {
            let mut days: Vec<_> =
                active.iter().filter(|time| period.holds(**time)).map(|time| date(*time)).collect();
            let has_all = days.len() == active.len();
            days.dedup();
            has_all || days.len() >= ENOUGH_DAYS
        };
        [7, 30, 90]
            .into_iter()
            .map(|days| Period::covering(Length::Days(days), active, now))
            .find(has_enough)
            .unwrap_or_else(|| Period::covering(Length::All, active, now))
    }

    fn covering(length: Length, active: &[Timestamp], now: Timestamp) -> Period {
        let last = active.last().copied().unwrap_or(now);
        let days = match length {
            Length::LastHours => 1,
            Length::Days(days) => days,
            Length::All => {
                let first = active.first().copied().unwrap_or(now);
                return Period::ending(length, (date(last) - date(first)).get_days() + 1, last);
            }
        };
        let present = Period::ending(length, days, now);
        if active.iter().any(|time| present.holds(*time)) {
            return present;
        }
        Period::ending(
            length,
            days,
            active.iter().copied().rfind(|time| *time < now).unwrap_or(last),
        )
    }

    /// The period whose last bar holds `last`.
    fn ending(length: Length, days: i32, last: Timestamp) -> Period {
        if length == Length::LastHours {
            let hour = last.unix_millis().div_euclid(HOUR);
            let edges = (hour - 23..=hour + 1).map(|hour| at(hour * HOUR)).collect();
            return Period { length, edges, days_in_bar: 0 };
        }
        let days_in_bar = if days <= MOST_BARS { 1 } else { 7 * (days / (7 * MOST_BARS) + 1) };
        let before_end = |days: i32| {
            let day = Span::new().try_days(1 - days).and_then(|span| date(last).checked_add(span));
            day.ok().and_then(midnight).unwrap_or(at(if days > 0 { i64::MIN } else { i64::MAX }))
        };
        let mut edges: Vec<_> = (0..days).step_by(days_in_bar as usize).map(before_end).collect();
        edges.push(before_end(days));
        edges.reverse();
        Period { length, edges, days_in_bar }
    }

    /// With its edges on whole hours, by which the index counts events.
    pub(super) fn by_whole_hours(&self) -> Period {
        let round_up =
            |edge: &Timestamp| at((edge.unix_millis() + HOUR - 1).div_euclid(HOUR) * HOUR);
        Period { edges: self.edges.iter().map(round_up).collect(), ..*self }
    }

    pub(super) fn bars(&self) -> usize {
        self.edges.len() - 1
    }

    pub(super) fn edge(&self, bar: usize) -> Timestamp {
        self.edges[bar]
    }

    pub(super) fn bar_of(&self, time: Timestamp) -> Option<usize> {
        let bar = self.edges.partition_point(|edge| *edge <= time).checked_sub(1)?;
        (bar < self.bars()).then_some(bar)
    }

    pub(super) fn holds(&self, time: Timestamp) -> bool {
        self.bar_of(time).is_some()
    }

    pub(super) fn filter(&self) -> Filter {
        Filter::new().since(self.edge(0)).until(self.edge(self.bars()))
    }

    /// An address with these filters and those of the period.
    pub(super) fn link(&self, path: &str, filters: &[(&str, &str)]) -> String {
        let since = self.edge(0).to_string();
        let until = self.edge(self.bars()).to_string();
        let bounds = [("since", since.as_str()), ("until", until.as_str())];
        let bounds = if self.length == Length::All { &[] } else { &bounds[..] };
        link(path, filters.iter().chain(bounds).copied())
    }

    pub(super) fn is_by_hours(&self) -> bool {
        self.length == Length::LastHours
    }

    /// Its value of `days` in an address.
    pub(super) fn days(&self) -> &'static str {
        LENGTHS
            .iter()
            .find(|(length, ..)| *length == self.length)
            .map_or("all", |(_, days, _)| days)
    }

    /// What one bar stands for.
    pub(super) fn unit(&self) -> String {
        match self.days_in_bar {
            0 => "hour".to_owned(),
            1 => "day".to_owned(),
            7 => "week".to_owned(),
            days => format!("{} weeks", days / 7),
        }
    }

    /// When a bar starts, in a few letters.
    pub(super) fn label(&self, bar: usize) -> String {
        let format = match self.days_in_bar {
            0 => "%a %H:%M",
            days if days as usize * self.bars() <= 53 * 7 => "%b %-d",
            _ => "%b %-d, %Y",
        };
        zoned(self.edge(bar)).strftime(format).to_string()
    }

    /// Its first and last day.
    pub(super) fn dates(&self) -> String {
        let first = date(self.edge(0));
        let last = date(at(self.edge(self.bars()).unix_millis() - 1));
        let start = match first {
            _ if first == last => String::new(),
            _ if first.year() == last.year() => first.strftime("%b %-d – ").to_string(),
            _ => first.strftime("%b %-d, %Y – ").to_string(),
        };
        format!("{start}{}", last.strftime("%b %-d, %Y"))
    }

    /// Links to the page at `path` for each length.
    pub(super) fn chooser(&self, path: &str, query: &Query) -> Markup {
        html! {
            nav.segments.periods aria-label="Period" {
                @for (length, days, name) in LENGTHS {
                    a href=(query.with(path, "days", days)) aria-current=[(length == self.length).then_some("true")] { (name) }
                }
            }
        }
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.edge(0), self.edge(self.bars()))
    }
}

fn date(time: Timestamp) -> Date {
    zoned(time).date()
}

fn midnight(day: Date) -> Option<Timestamp> {
    let start = day.to_zoned(zone::current().time_zone().clone()).ok()?;
    Some(at(start.timestamp().as_millisecond()))
}

/// Nothing is recorded before the year 0 or after 9999, so a period can end there.
fn at(millis: i64) -> Timestamp {
    const YEARS_0_TO_9999: std::ops::RangeInclusive<i64> =
        -62_167_219_199_000..=253_402_207_200_000;
    let millis = millis.clamp(*YEARS_0_TO_9999.start(), *YEARS_0_TO_9999.end());
    Timestamp::from_unix_millis(millis).unwrap_or_else(|| std::time::UNIX_EPOCH.into())
}
