//! Events over time, stacked by severity.

use maud::{Markup, html};
use sealtrail::text::counted;
use sealtrail::{Group, Severity, Timestamp};

use super::query::link;
use super::widgets::{Grouped, severity};

pub(super) const HOUR: i64 = 3_600_000;

/// Equal stretches of time, in milliseconds since 1970.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) start: i64,
    pub(super) step: i64,
    pub(super) bars: i64,
}

impl Axis {
    pub(super) fn time(self, bar: i64) -> Timestamp {
        Timestamp::from_unix_millis(self.start + bar * self.step)
            .unwrap_or_else(|| std::time::UNIX_EPOCH.into())
    }

    fn label(self, bar: i64) -> String {
        let time =
            jiff::Timestamp::from_millisecond(self.time(bar).unix_millis()).unwrap_or_default();
        time.strftime(if self.step < 24 * HOUR { "%b %-d, %H:%M" } else { "%b %-d" }).to_string()
    }
}

/// `groups` are counts by hour and severity.
pub(super) fn chart(axis: Axis, groups: &[Group]) -> Markup {
    let mut bars = vec![[0u64; 5]; axis.bars as usize];
    for Group { values, count, .. } in groups {
        if let [Some(hour), Some(level)] = &values[..]
            && let (Ok(hour), Ok(level)) = (hour.parse::<Timestamp>(), level.parse::<Severity>())
            && let Some(bar) =
                bars.get_mut((hour.unix_millis() - axis.start).div_euclid(axis.step) as usize)
        {
            bar[level as usize] += count;
        }
    }
    let top = round_up(bars.iter().map(|bar| bar.iter().sum()).max().unwrap_or(0));
    let total = |level: Severity| bars.iter().map(|bar| bar[level as usize]).sum::<u64>();
    html! {
        div.chart {
            div.scale aria-hidden="true" { span { (Grouped(top)) } span { (Grouped(top / 2)) } span { "0" } }
            svg viewBox={ "0 0 " (axis.bars * 10) " 100" } preserveAspectRatio="none" aria-hidden="true" {
                @for (bar, counts) in (0..).zip(&bars).filter(|(_, counts)| **counts != [0; 5]) {
                    (column(axis, bar, counts, top))
                }
            }
            div.times aria-hidden="true" { @for bar in [0, axis.bars / 2, axis.bars] { span { (axis.label(bar)) } } }
        }
        ul.legend {
            @for level in Severity::ALL.into_iter().filter(|level| total(*level) > 0) {
                li { (severity(level)) " " (Grouped(total(level))) }
            }
        }
    }
}

fn column(axis: Axis, bar: i64, counts: &[u64; 5], top: u64) -> Markup {
    let (since, until) = (axis.time(bar).to_string(), axis.time(bar + 1).to_string());
    let mut floor = 100.0;
    // The gravest lie at the foot, and never vanish among thousands of others.
    let pieces = Severity::ALL.into_iter().zip(counts).rev().filter(|(_, count)| **count > 0).map(
        |(level, count)| {
            let height = (*count as f64 * 100.0 / top as f64).max(1.5);
            floor -= height;
            (level, floor, height)
        },
    );
    html! {
        a href=(link("/events", [("since", &*since), ("until", &*until)])) tabindex="-1" {
            title { (axis.label(bar)) " UTC: " (counted(counts.iter().sum(), "event")) }
            @for (level, y, height) in pieces {
                rect.(level.as_str()) x=(bar * 10 + 1) y=(format!("{y:.1}")) width="8" height=(format!("{height:.1}")) {}
            }
        }
    }
}

/// The next round, even number.
fn round_up(count: u64) -> u64 {
    let unit = 2 * 10u64.pow((count / 2).max(1).ilog10());
    count.max(1).next_multiple_of(unit)
}
