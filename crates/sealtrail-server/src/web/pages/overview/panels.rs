//! The overview's charts and rankings.

use maud::{Markup, html};
use sealtrail::analysis::Tools;
use sealtrail::{Group, Log, Severity, Timestamp};

use crate::problem::Problem;
use crate::web::chart::{Chart, Series, Unit};
use crate::web::period::Period;
use crate::web::spending::{Spending, amount};
use crate::web::widgets::{Grouped, bar, compact, cost};

const ROWS: usize = 5;

pub(super) fn events(log: &Log, period: &Period) -> Result<Markup, Problem> {
    let period = &period.by_whole_hours();
    let empty = |level: Severity| Series {
        name: level.to_string(),
        class: level.as_str(),
        values: vec![0.0; period.bars()],
    };
    let mut series = Severity::ALL.map(empty);
    for Group { values, count, .. } in log.count_by_all(&period.filter(), &["hour", "severity"])? {
        if let [Some(hour), Some(level)] = &values[..]
            && let Ok(level) = level.parse::<Severity>()
            && let Some(bar) = hour.parse::<Timestamp>().ok().and_then(|hour| period.bar_of(hour))
        {
            series[level as usize].values[bar] += count as f64;
        }
    }
    let total: f64 = series.iter().flat_map(|series| &series.values).sum();
    // The gravest lie at the foot.
    let series = series.into_iter().rev().collect();
    Ok(html! {
        p.total { b { (Grouped(total as u64)) } " recorded" }
        (Chart { period, unit: Unit::Events, series, path: "/events" }.draw())
    })
}

pub(super) fn cost_chart(spending: &Spending, period: &Period) -> Markup {
    let total = &spending.total;
    let unit = spending.usual_unit();
    html! {
        @if spending.is_empty() {
            p.none { "No model was called in this period." }
        } @else {
            p.total {
                @if unit == Unit::Dollars { b { (cost(total.cost_usd, total.unpriced_calls)) } " estimated" }
                @else { b { (compact(amount(total, unit) as u64)) } " tokens" }
            }
            (spending.chart(period, unit))
            (spending.omissions())
        }
    }
}

pub(super) fn tokens(spending: &Spending, period: &Period) -> Markup {
    let all = amount(&spending.total, Unit::Tokens).max(1.0);
    let mut models: Vec<_> = spending.models.iter().collect();
    models
        .sort_by(|left, right| amount(right, Unit::Tokens).total_cmp(&amount(left, Unit::Tokens)));
    html! {
        @if models.is_empty() {
            p.none { "No tokens were used in this period." }
        } @else {
            table.list.ranking {
                thead { tr { th { "Model" } th.wide { "Share" } th.number { "Calls" } th.number { "In" } th.number { "Out" } } }
                tbody { @for model in models.iter().take(ROWS) { tr {
                    @let name = model.group.as_deref().unwrap_or_default();
                    td.grow { a href=(period.link("/events", &[("type", "model.*"), ("text", name)])) { (name) } }
                    td.wide { (bar("model", 0.0, amount(model, Unit::Tokens) / all)) }
                    td.number { (Grouped(model.calls)) } td.number { (compact(model.input_tokens)) } td.number { (compact(model.output_tokens)) }
                } } }
            }
            @if models.len() > ROWS { p.dim { "And " (Grouped((models.len() - ROWS) as u64)) " more." } }
        }
    }
}

pub(super) fn failing_tools(tools: &Tools, period: &Period) -> Markup {
    html! {
        @if tools.most_failing.is_empty() {
            p.none { "No tool failed in this period." }
        } @else {
            table.list.ranking {
                thead { tr { th { "Tool" } th.wide { "Failure rate" } th.number { "Failed" } th.number { "Calls" } } }
                tbody { @for tool in &tools.most_failing { tr {
                    td.grow { a href=(period.link("/events", &[("resource", &tool.tool), ("outcome", "failed")])) { (tool.tool) } }
                    td.wide { (bar("failed", 0.0, tool.failures as f64 / tool.calls.max(1) as f64)) }
                    td.number { (Grouped(tool.failures)) } td.number { (Grouped(tool.calls)) }
                } } }
            }
        }
    }
}
