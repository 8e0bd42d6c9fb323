//! What the model calls of a period came to, and its chart.

use std::sync::{Arc, Mutex, PoisonError};

use maud::{Markup, html};
use sealtrail::analysis::{Grouping, Ledger, UsageBy, UsageGroup};
use sealtrail::text::counted;
use sealtrail::{Extent, Filter, Log, Timestamp, Zone};

use super::chart::{Chart, Series, Unit};
use super::kept::{Kept, Known, Wait};
use super::period::Period;
use crate::problem::Problem;

/// The classes of the colours. All further groups share the last.
const COLOURS: [&str; 8] = ["c1", "c2", "c3", "c4", "c5", "c6", "c7", "other"];
const DEAREST_RUNS: usize = 5;

/// The log's calls, which are read once, and their sums.
#[derive(Default)]
pub(super) struct Accounts {
    ledger: Arc<Mutex<Option<(Extent, Ledger)>>>,
    sums: Kept<Spending>,
}

pub(super) struct Spending {
    pub(super) total: UsageGroup,
    pub(super) models: Vec<UsageGroup>,
    pub(super) projects: Vec<UsageGroup>,
    pub(super) agents: Vec<UsageGroup>,
    pub(super) dearest_runs: Vec<UsageGroup>,
    /// For each bar of the period, its groups. Their `subgroup` says what they are of.
    pub(super) bars: Vec<Vec<UsageGroup>>,
    stacked_by: UsageBy,
}

impl Accounts {
    pub(super) async fn spending(
        &self,
        wait: &Wait,
        period: &Period,
        zone: &Zone,
        stacked_by: UsageBy,
    ) -> Known<Spending> {
        let question = format!("{period} {zone} {stacked_by}");
        let kept = self.ledger.clone();
        let period = period.clone();
        let zone = zone.clone();
        let count = move |log: &Log, _: Option<&Spending>| {
            let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
            let renewed = renew(log, kept.take())?;
            let (_, ledger) = kept.insert(renewed);
            Ok(Spending::of(ledger, &period, &zone, stacked_by))
        };
        self.sums.get(wait, question, count).await
    }
}

fn renew(log: &Log, kept: Option<(Extent, Ledger)>) -> Result<(Extent, Ledger), Problem> {
    let extent = log.extent()?;
    let ledger = match kept.filter(|(earlier, _)| earlier.is_start_of(&extent)) {
        Some((_, mut ledger)) => ledger.refresh().map(|()| ledger)?,
        None => log.ledger(&Filter::new())?,
    };
    Ok((extent, ledger))
}

impl Spending {
    fn of(ledger: &Ledger, period: &Period, zone: &Zone, stacked_by: UsageBy) -> Spending {
        let within = |by, first: usize, end: usize| {
            Grouping::new(by, zone).since(period.edge(first)).until(period.edge(end))
        };
        let groups = |by| ledger.groups(&within(by, 0, period.bars()));
        let by_day =
            |first, end| ledger.groups(&within(UsageBy::Day, first, end).then_by(stacked_by));
        let mut bars = vec![Vec::new(); period.bars()];
        if period.is_by_hours() {
            bars = (0..period.bars()).map(|bar| by_day(bar, bar + 1)).collect();
        } else {
            for group in by_day(0, period.bars()) {
                let day = group
                    .group
                    .as_deref()
                    .and_then(|day| Timestamp::parse_in(day, zone.time_zone()).ok());
                if let Some(bar) = day.and_then(|(start, _)| period.bar_of(start)) {
                    bars[bar].push(group);
                }
            }
        }
        let models = groups(UsageBy::Model);
        let runs = groups(UsageBy::Run).into_iter().filter(|run| run.group.is_some());
        Spending {
            total: UsageGroup::total(&models),
            models,
            projects: groups(UsageBy::Project),
            agents: groups(UsageBy::Agent),
            dearest_runs: runs.take(DEAREST_RUNS).collect(),
            bars,
            stacked_by,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.models.is_empty()
    }

    /// Dollars, unless nothing cost any.
    pub(super) fn usual_unit(&self) -> Unit {
        if self.total.cost_usd > Some(0.0) { Unit::Dollars } else { Unit::Tokens }
    }

    pub(super) fn chart(&self, period: &Period, unit: Unit) -> Markup {
        let mut ranked: Vec<_> = match self.stacked_by {
            UsageBy::Project => self.projects.iter().collect(),
            UsageBy::Agent => self.agents.iter().collect(),
            _ => self.models.iter().collect(),
        };
        ranked.sort_by(|left, right| amount(right, unit).total_cmp(&amount(left, unit)));
        let has_others = ranked.len() > COLOURS.len();
        ranked.truncate(COLOURS.len());
        let empty = |(group, class): (&&UsageGroup, &'static str)| {
            let name = match &group.group {
                _ if has_others && class == "other" => "All others".to_owned(),
                Some(name) => name.clone(),
                None => format!("No {}", self.stacked_by),
            };
            Series { name, class, values: vec![0.0; period.bars()] }
        };
        let mut series: Vec<_> = ranked.iter().zip(COLOURS).map(empty).collect();
        for (bar, groups) in self.bars.iter().enumerate() {
            for group in groups {
                let rank = ranked.iter().position(|whole| whole.group == group.subgroup);
                if let Some(series) = series.get_mut(rank.unwrap_or(COLOURS.len() - 1)) {
                    series.values[bar] += amount(group, unit);
                }
            }
        }
        Chart { period, unit, series, path: "/runs" }.draw()
    }

    /// Says what the cost leaves out.
    pub(super) fn omissions(&self) -> Markup {
        let UsageGroup { unpriced_calls, unpriced_models, .. } = &self.total;
        html! {
            @if *unpriced_calls > 0 || !unpriced_models.is_empty() {
                p.notice.warn {
                    "The cost leaves out " (counted(*unpriced_calls, "call")) ". "
                    @if unpriced_models.is_empty() {
                        "No token counts are on record."
                    } @else {
                        "No price is known for " b { (unpriced_models.join(", ")) } "; add yours under " code { "[[prices]]" } " in the configuration, and restart the server."
                    }
                }
            }
        }
    }
}

pub(super) fn amount(group: &UsageGroup, unit: Unit) -> f64 {
    match unit {
        Unit::Dollars => group.cost_usd.unwrap_or(0.0),
        Unit::Tokens => group.input_tokens.saturating_add(group.output_tokens) as f64,
        Unit::Events => group.calls as f64,
    }
}
