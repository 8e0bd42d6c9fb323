//! The first page: whether the record holds, what needs attention, and what has been going on.

use axum::http::{HeaderMap, Uri, header};
use axum::response::Response;
use maud::{Markup, html};
use sealtrail::alerts::{AlertQuery, Alerts};
use sealtrail::report::{Summary, summary_of};
use sealtrail::text::counted;
use sealtrail::{Filter, Log, Scan, Timestamp};

use super::{alerts, welcome};
use crate::problem::Problem;
use crate::web::chart::{Axis, HOUR, chart};
use crate::web::frame::{Visitor, trouble};
use crate::web::query::{Query, link};
use crate::web::widgets::{Grouped, bar, event_link, marked, runs_table, time};

/// Days, their name, and the hours in a bar of the chart.
const PERIODS: [(i64, &str, i64); 4] =
    [(1, "24 hours", 1), (7, "7 days", 3), (30, "30 days", 24), (365, "Year", 120)];

/// Tokens, tools and approvals come from reading records. Unless asked, the page reads no more.
const SAMPLE_EVENTS: usize = 10_000;
const SAMPLE_BYTES: usize = 32 << 20;

const ROWS: usize = 6;

pub(in crate::web) async fn page(
    visitor: Visitor,
    query: Query,
    headers: HeaderMap,
    uri: Uri,
) -> Response {
    let state = &visitor.web.state;
    let (integrity, alerts) =
        (visitor.zone.apply(|| visitor.web.integrity.current(state).card()), state.alerts.clone());
    let host =
        headers.get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or("localhost:4318");
    let url = format!("{}://{host}", uri.scheme_str().unwrap_or("http"));
    let render = move |log: &Log| match is_unused(log) {
        Ok(true) => Ok(welcome::render(&url)),
        _ => Ok(render(log, &query, integrity, &alerts)),
    };
    visitor.show("/", "Overview", render).await
}

/// The server's own notes of who came in do not count.
fn is_unused(log: &Log) -> Result<bool, Problem> {
    let is_own = |kind: &str| {
        kind.starts_with("auth.") || kind.starts_with("sealtrail.") || kind.starts_with("client.")
    };
    Ok(!log.exists()?
        || log
            .count_by(&Filter::new(), "type")?
            .iter()
            .all(|(kind, _)| kind.as_deref().is_some_and(is_own)))
}

/// Each panel fails by itself: a damaged log is when this page is needed most.
fn render(log: &Log, query: &Query, integrity: Markup, alerts: &Alerts) -> Markup {
    let chosen = PERIODS.iter().find(|(days, ..)| query.number("days") == Some(*days as u64));
    let (days, _, hours) = *chosen.unwrap_or(&PERIODS[1]);
    let axis = axis(log, days, hours);
    let (since, days_text) = (axis.time(0).to_string(), days.to_string());
    let period = Filter::new().since(axis.time(0)).until(axis.time(axis.bars));
    let sample = sample(log, &period, query.get("all").is_some());
    let from_sample = |render: &dyn Fn(&Summary) -> Markup| {
        sample.as_ref().map(|(summary, _)| render(summary)).map_err(Problem::clone)
    };
    let groups = log.count_by_all(&period, &["hour", "severity"]).map_err(Problem::from);
    let runs = log.runs(&Filter::new(), Some(8)).map_err(Problem::from);
    html! {
        div.heading {
            h1 { "Overview" }
            nav.segments aria-label="Period" {
                @for (length, name, _) in PERIODS {
                    a href={ "/?days=" (length) } aria-current=[(length == days).then_some("true")] { (name) }
                }
            }
        }
        (integrity)
        (panel("Events over time", Some(link("/events", [("since", &*since)])), groups.map(|groups| chart(axis, &groups))))
        div.grid {
            (panel("Open alerts", Some("/alerts".into()), open_alerts(alerts)))
            (panel("Open approvals", Some("/events?type=approval.*".into()), from_sample(&open_approvals)))
            (panel("Tokens by model", None, from_sample(&|summary| tokens(summary, &since))))
            (panel("Failing tools", None, from_sample(&|summary| failing_tools(summary, &since))))
        }
        @if let Ok((summary, true)) = &sample {
            p.notice {
                "Approvals, tokens and tools cover only the period's newest " (counted(summary.events, "such event")) ". "
                a href=(link("/", [("days", &*days_text), ("all", "1")])) { "Read them all" } "."
            }
        }
        (panel("Recent runs", Some("/runs".into()), runs.map(|found| or_none(found.runs.is_empty(), "No event names a run.", runs_table(&found.runs)))))
    }
}

/// The period ends now or, where the log holds only older events, with the newest of them.
fn axis(log: &Log, days: i64, hours: i64) -> Axis {
    let (now, step, bars) = (log.now(), hours * HOUR, days * 24 / hours);
    let by_day = log.count_by_all(&Filter::new().until(now), &["day", "type"]).unwrap_or_default();
    let by_agents = by_day.iter().rfind(|group| {
        group.values[1]
            .as_ref()
            .is_some_and(|kind| !kind.starts_with("auth.") && !kind.starts_with("alert."))
    });
    let newest = by_agents.and_then(|group| group.values[0].as_ref()?.parse::<Timestamp>().ok());
    let day_end = newest.map(|day| day.unix_millis() + 24 * HOUR - 1);
    let last = day_end
        .filter(|end| *end < now.unix_millis() - step * (bars - 1))
        .unwrap_or(now.unix_millis());
    Axis { start: (last.div_euclid(step) + 1 - bars) * step, step, bars }
}

/// The summary of a period's calls and approvals, and whether some were left out.
fn sample(log: &Log, period: &Filter, takes_all: bool) -> Result<(Summary, bool), Problem> {
    let filter =
        ["model.*", "tool.executed", "approval.*"].into_iter().fold(period.clone(), Filter::kind);
    if takes_all {
        return Ok((log.summary(&filter)?, false));
    }
    let (mut newest_first, mut entries, mut bytes) =
        (log.scan(&filter, Scan::new().reverse())?, Vec::new(), 0);
    while entries.len() < SAMPLE_EVENTS && bytes < SAMPLE_BYTES {
        let Some(entry) = newest_first.next().transpose()? else {
            return Ok((log.summary(&filter)?, false));
        };
        bytes += entry.line().len();
        entries.push(entry);
    }
    entries.reverse();
    Ok((summary_of(&entries), newest_first.next().is_some()))
}

fn panel(title: &str, all: Option<String>, content: Result<Markup, Problem>) -> Markup {
    html! {
        section.card {
            div.heading { h2 { (title) } @if let Some(all) = all { a href=(all) aria-label={ "See all: " (title) } { "See all" } } }
            (content.unwrap_or_else(|problem| trouble(&problem)))
        }
    }
}

fn or_none(is_empty: bool, text: &str, content: Markup) -> Markup {
    if is_empty {
        html! { p.none { (text) } }
    } else {
        content
    }
}

fn more(shown: usize, all: u64) -> Markup {
    html! { @if all > shown as u64 { p.dim { "And " (Grouped(all - shown as u64)) " more." } } }
}

fn open_alerts(alerts: &Alerts) -> Result<Markup, Problem> {
    let page = alerts.list(&AlertQuery::new().open_only(true).limit(ROWS))?;
    let list = html! {
        ul.rows { @for alert in &page.alerts {
            li { (alerts::urgency(alert)) span.grow { a href={ "/alerts#" (alert.seq.unwrap_or(0)) } { (alert.title) @if let Some(cause) = &alert.event_summary { ": " (marked(cause)) } } } span.dim.wide { (time(alert.timestamp)) } }
        } }
        (more(page.alerts.len(), page.total))
    };
    Ok(or_none(page.alerts.is_empty(), "Nothing needs attention.", list))
}

fn open_approvals(summary: &Summary) -> Markup {
    let open = &summary.approvals.oldest_open[..summary.approvals.oldest_open.len().min(ROWS)];
    let list = html! {
        ul.rows { @for approval in open {
            li { span.grow { (event_link(approval.seq, marked(&approval.summary))) } @if let Some(asked) = approval.time { span.dim.wide { (time(asked)) } } }
        } }
        (more(open.len(), summary.approvals.open))
    };
    or_none(open.is_empty(), "Nobody is waiting for a decision.", list)
}

fn tokens(summary: &Summary, since: &str) -> Markup {
    let models = &summary.models.by_model;
    let total = |at: usize| models[at].input_tokens.saturating_add(models[at].output_tokens);
    let all = (0..models.len()).map(total).fold(0, u64::saturating_add).max(1);
    let table = html! {
        table.list.ranking {
            thead { tr { th { "Model" } th.wide { "Share" } th.number { "Calls" } th.number { "In" } th.number { "Out" } } }
            tbody { @for (at, model) in models.iter().enumerate().take(ROWS) { tr {
                td.grow { a href=(link("/events", [("type", "model.*"), ("text", &*model.model), ("since", since)])) { (model.model) } }
                td.wide { (bar("model", 0.0, total(at) as f64 / all as f64)) }
                td.number { (Grouped(model.calls)) } td.number { (Grouped(model.input_tokens)) } td.number { (Grouped(model.output_tokens)) }
            } } }
        }
        (more(ROWS, models.len() as u64))
    };
    or_none(models.is_empty(), "No model was called in this period.", table)
}

fn failing_tools(summary: &Summary, since: &str) -> Markup {
    let tools = &summary.tools.most_failing;
    let table = html! {
        table.list.ranking {
            thead { tr { th { "Tool" } th.wide { "Failure rate" } th.number { "Failed" } th.number { "Calls" } } }
            tbody { @for tool in tools.iter().take(ROWS) { tr {
                td.grow { a href=(link("/events", [("resource", &*tool.tool), ("outcome", "failed"), ("since", since)])) { (tool.tool) } }
                td.wide { (bar("failed", 0.0, tool.failures as f64 / tool.calls.max(1) as f64)) }
                td.number { (Grouped(tool.failures)) } td.number { (Grouped(tool.calls)) }
            } } }
        }
    };
    or_none(tools.is_empty(), "No tool failed in this period.", table)
}
