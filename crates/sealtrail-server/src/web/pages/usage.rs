//! Tokens and their estimated cost.

use axum::response::Response;
use maud::{Markup, html};
use sealtrail::Log;
use sealtrail::analysis::{Dollars, Roster, UsageBy, UsageGroup};
use sealtrail::text::counted;

use crate::web::activity;
use crate::web::chart::Unit;
use crate::web::frame::Visitor;
use crate::web::kept::{Wait, figures};
use crate::web::period::Period;
use crate::web::query::Query;
use crate::web::run_list::title_link;
use crate::web::search::Words;
use crate::web::spending::{Spending, amount};
use crate::web::widgets::{Grouped, bar, compact, cost, panel, run_link};

const PATH: &str = "/usage";
const STACKS: [(UsageBy, &str); 3] =
    [(UsageBy::Model, "Model"), (UsageBy::Project, "Project"), (UsageBy::Agent, "Agent")];
/// Further groups are summed up in one row.
const MOST_ROWS: usize = 30;

pub(in crate::web) async fn page(visitor: Visitor, query: Query) -> Response {
    let wait = Wait::begin(&visitor.web.state, &query).await;
    let period = match activity::period_for(&visitor, &query).await {
        Ok(period) => period,
        Err(problem) => return visitor.respond(PATH, "Usage", Err(problem)),
    };
    let asked = STACKS.iter().find(|(by, _)| query.get("by") == Some(by.as_str()));
    let stacked_by = asked.map_or(UsageBy::Model, |(by, _)| *by);
    let results = &visitor.web.results;
    let (spending, roster) = tokio::join!(
        results.accounts.spending(&wait, &period, visitor.zone.zone(), stacked_by),
        results.roster(&wait),
    );
    let render = move |_: &Log| {
        let content = spending.show(|spending| {
            if spending.is_empty() {
                return html! { p.card.none { "No model was called in this period." } };
            }
            let unit = if query.get("unit") == Some("tokens") {
                Unit::Tokens
            } else {
                spending.usual_unit()
            };
            View { spending, period: &period, query: &query, stacked_by, unit }
                .render(roster.value())
        });
        Ok(html! {
            div.heading { h1 { "Usage " span.dates { (period.dates()) } } (period.chooser(PATH, &query)) }
            (figures(PATH, &query, spending.follows() || roster.follows(), content))
        })
    };
    visitor.show(PATH, "Usage", render).await
}

struct View<'a> {
    spending: &'a Spending,
    period: &'a Period,
    query: &'a Query,
    stacked_by: UsageBy,
    unit: Unit,
}

impl View<'_> {
    fn render(&self, roster: Option<&Roster>) -> Markup {
        let spending = self.spending;
        html! {
            (tiles(&spending.total))
            (spending.omissions())
            (self.chart())
            (self.table("Model", &spending.models, "text"))
            @if spending.projects.iter().any(|project| project.group.is_some()) { (self.table("Project", &spending.projects, "project")) }
            @if self.stacked_by == UsageBy::Agent { (self.table("Agent", &spending.agents, "actor")) }
            div.grid {
                (panel("Prompt cache", None, cache(&spending.total)))
                (panel("Dearest runs", None, dearest(&spending.dearest_runs, roster)))
            }
            p.dim {
                "Cost is an estimate: what a source states, or else the tokens at the list prices of each call’s day. "
                "Subscriptions, discounts and taxes are not in it."
            }
        }
    }

    fn chart(&self) -> Markup {
        let is_cost = self.unit == Unit::Dollars;
        let choice = |name: &str, value: &str, label: &str, is_current: bool| {
            html! { a href=(self.query.with(PATH, name, value)) aria-current=[is_current.then_some("true")] { (label) } }
        };
        html! {
            section.card {
                div.heading {
                    h2 { @if is_cost { "Cost" } @else { "Tokens" } " by " (self.period.unit()) }
                    div.actions {
                        @if self.spending.usual_unit() == Unit::Dollars {
                            nav.segments aria-label="Measure" { (choice("unit", "cost", "Cost", is_cost)) (choice("unit", "tokens", "Tokens", !is_cost)) }
                        }
                        nav.segments aria-label="Stacked by" {
                            @for (by, label) in STACKS { (choice("by", by.as_str(), label, by == self.stacked_by)) }
                        }
                    }
                }
                (self.spending.chart(self.period, self.unit))
                details.more {
                    summary { "As a table" }
                    table.list {
                        thead { tr { th { "From" } (headings()) } }
                        tbody { @for (bar, groups) in self.spending.bars.iter().enumerate().rev().filter(|(_, groups)| !groups.is_empty()) {
                            tr { td.grow { (self.period.label(bar)) } (cells(&UsageGroup::total(groups))) }
                        } }
                    }
                }
            }
        }
    }

    /// `filter` is the one that finds the runs of a group.
    fn table(&self, noun: &str, groups: &[UsageGroup], filter: &str) -> Markup {
        let (listed, rest) = groups.split_at(groups.len().min(MOST_ROWS));
        let noun_within = noun.to_lowercase();
        let whole = amount(&self.spending.total, self.unit).max(f64::MIN_POSITIVE);
        let share = |group: &UsageGroup| {
            let share = amount(group, self.unit) / whole;
            html! { td.wide { @if share > 0.0 { (bar("c1", 0.0, share)) } } }
        };
        let table = html! {
            table.list.ranking {
                thead { tr { th { (noun) } th.wide { "Share" } (headings()) } }
                tbody {
                    @for group in listed { tr data-item {
                        td.grow { @match &group.group {
                            Some(name) => a href=(self.period.link("/runs", &[(filter, name)])) { (name) },
                            None => span.dim { "No " (noun_within) },
                        } }
                        (share(group)) (cells(group))
                    } }
                    @if !rest.is_empty() {
                        @let others = UsageGroup::total(rest);
                        tr { td.grow.dim { (counted(rest.len() as u64, &format!("more {noun_within}"))) } (share(&others)) (cells(&others)) }
                    }
                }
            }
        };
        panel(&format!("By {noun_within}"), None, table)
    }
}

fn tiles(total: &UsageGroup) -> Markup {
    let tile = |label: &str, value: Markup, note: String| html! { div.card { dt { (label) } dd.value { (value) } dd.dim { (note) } } };
    let tokens = |count: u64| html! { span title=(Grouped(count)) { (compact(count)) } };
    let priced = total.calls.saturating_sub(total.unpriced_calls);
    let mean = match total.cost_usd {
        Some(cost) if priced > 0 => format!("{} a call", Dollars(cost / priced as f64)),
        _ => String::new(),
    };
    let reasoning = match total.reasoning_tokens {
        0 => String::new(),
        count => format!("{} of them reasoning", compact(count)),
    };
    html! {
        dl.tiles {
            (tile("Estimated cost", cost(total.cost_usd, total.unpriced_calls), mean))
            (tile("Model calls", html! { (Grouped(total.calls)) }, counted(total.models.len() as u64, "model")))
            (tile("Input tokens", tokens(total.input_tokens), format!("{} from the prompt cache", percent(total.cached_input_tokens, total.input_tokens))))
            (tile("Output tokens", tokens(total.output_tokens), reasoning))
        }
    }
}

fn headings() -> Markup {
    html! {
        th.number.wide { "Calls" } th.number { "Input" } th.number.wide { "From cache" } th.number.wide { "Output" } th.number { "Est. cost" }
    }
}

fn cells(group: &UsageGroup) -> Markup {
    html! {
        td.number.wide { (Grouped(group.calls)) }
        td.number { (Grouped(group.input_tokens)) }
        td.number.wide.dim { (percent(group.cached_input_tokens, group.input_tokens)) }
        td.number.wide { (Grouped(group.output_tokens)) }
        td.number.cost { (cost(group.cost_usd, group.unpriced_calls)) }
    }
}

/// Neither 0% nor 100% stands for a little more or less.
fn percent(part: u64, whole: u64) -> String {
    let exact = part as f64 * 100.0 / whole.max(1) as f64;
    match exact.round() {
        0.0 if part > 0 => "<1%".to_owned(),
        100.0 if part < whole => ">99%".to_owned(),
        rounded => format!("{rounded}%"),
    }
}

fn cache(total: &UsageGroup) -> Markup {
    let UsageGroup {
        input_tokens: input,
        cached_input_tokens: read,
        cache_write_tokens: written,
        ..
    } = *total;
    let parts = [
        ("Read from the cache", "c2", read),
        ("Written to the cache", "c3", written),
        ("Not cached", "other", input.saturating_sub(read).saturating_sub(written)),
    ];
    html! {
        table.list.ranking {
            thead { tr { th { "Input tokens" } th.wide { "Share" } th.number { "Tokens" } th.number { "Of all" } } }
            tbody { @for (name, class, tokens) in parts { tr {
                td.grow { (name) }
                td.wide { @if tokens > 0 { (bar(class, 0.0, tokens as f64 / input.max(1) as f64)) } }
                td.number { (Grouped(tokens)) } td.number.dim { (percent(tokens, input)) }
            } } }
        }
        p.dim { "Providers charge less for input that they read from their cache, and some charge more for writing to it." }
    }
}

fn dearest(runs: &[UsageGroup], roster: Option<&Roster>) -> Markup {
    let name = |id: &str| match roster.and_then(|roster| roster.runs().find(|run| run.run_id == id))
    {
        Some(run) => title_link(run, &Words::default()),
        None => run_link(id),
    };
    html! {
        @if runs.is_empty() { p.none { "No call names a run." } }
        ul.rows { @for run in runs {
            li data-item { span.grow { (name(run.group.as_deref().unwrap_or_default())) } span.number.cost { (cost(run.cost_usd, run.unpriced_calls)) } }
        } }
    }
}
