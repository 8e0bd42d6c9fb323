//! The first page: whether the record holds, what needs a look, and what has been going on.

mod attention;
mod panels;

use axum::http::{HeaderMap, Uri, header};
use axum::response::Response;
use maud::{Markup, html};
use sealtrail::alerts::Alerts;
use sealtrail::analysis::{Roster, Run, UsageBy};
use sealtrail::{Filter, Log, Scan};

use self::attention::Attention;
use super::welcome;
use crate::problem::Problem;
use crate::web::activity;
use crate::web::findings::{self, Finding};
use crate::web::frame::{Visitor, trouble};
use crate::web::kept::{Known, Wait, figures};
use crate::web::period::Period;
use crate::web::query::Query;
use crate::web::results::{Calls, Results, Search};
use crate::web::run_list;
use crate::web::search::Words;
use crate::web::spending::Spending;
use crate::web::widgets::panel;

const RECENT_RUNS: usize = 6;
const CALL_TYPES: [&str; 2] = ["tool.executed", "approval.*"];

/// What the panels show. Each fails by itself: a damaged log is when this page is needed most.
struct Overview {
    period: Period,
    roster: Known<Roster>,
    /// Stands in for the roster until the whole log has been read, and if it cannot be.
    latest: Option<Known<Search>>,
    /// One for each of the latest flagged runs.
    flagged: Known<Vec<Option<Finding>>>,
    spending: Known<Spending>,
    calls: Known<Calls>,
}

pub(in crate::web) async fn page(
    visitor: Visitor,
    query: Query,
    headers: HeaderMap,
    uri: Uri,
) -> Response {
    let state = &visitor.web.state;
    if matches!(state.read(is_unused).await, Ok(true)) {
        let host = headers.get(header::HOST).and_then(|host| host.to_str().ok());
        let url = format!(
            "{}://{}",
            uri.scheme_str().unwrap_or("http"),
            host.unwrap_or("localhost:4318")
        );
        return visitor.respond("/", "Overview", Ok(welcome::render(&url)));
    }
    let overview = match Overview::gather(&visitor, &query).await {
        Ok(overview) => overview,
        Err(problem) => return visitor.respond("/", "Overview", Err(problem)),
    };
    let alerts = state.alerts.clone();
    let integrity = visitor.web.integrity.current(state);
    let render = move |log: &Log| {
        let period = &overview.period;
        Ok(html! {
            div.heading { h1 { "Overview " span.dates { (period.dates()) } } (period.chooser("/", &query)) }
            (integrity.card())
            (figures("/", &query, overview.follows(), overview.render(log, &alerts)))
        })
    };
    visitor.show("/", "Overview", render).await
}

/// The server's own notes of who came in do not count.
fn is_unused(log: &Log) -> Result<bool, Problem> {
    let is_of_access =
        |kind: &str| ["auth.", "sealtrail.", "client."].iter().any(|own| kind.starts_with(own));
    if !log.exists()? {
        return Ok(true);
    }
    let kinds = log.count_by(&Filter::new(), "type")?;
    Ok(kinds.iter().all(|(kind, _)| kind.as_deref().is_some_and(is_of_access)))
}

impl Overview {
    async fn gather(visitor: &Visitor, query: &Query) -> Result<Overview, Problem> {
        let results = &visitor.web.results;
        let wait = Wait::begin(&visitor.web.state, query).await;
        let period = activity::period_for(visitor, query).await?;
        let roster_and_flagged = async {
            let roster = results.roster(&wait).await;
            let flagged = flagged_actions(results, &wait, roster.value(), &period).await;
            (roster, flagged)
        };
        let (latest, (roster, flagged), spending, calls) = tokio::join!(
            latest_runs(results, &wait),
            roster_and_flagged,
            results.accounts.spending(&wait, &period, visitor.zone.zone(), UsageBy::Model),
            calls(results, &wait, &period),
        );
        Ok(Overview { period, roster, latest, flagged, spending, calls })
    }

    fn follows(&self) -> bool {
        self.roster.follows()
            || self.flagged.follows()
            || self.spending.follows()
            || self.calls.follows()
    }

    fn render(&self, log: &Log, alerts: &Alerts) -> Markup {
        let period = &self.period;
        let usage = format!("/usage?days={}", period.days());
        let attention = Attention {
            period,
            roster: &self.roster,
            flagged: self.flagged.value(),
            calls: &self.calls,
        };
        let events = panels::events(log, period).unwrap_or_else(|problem| trouble(&problem));
        html! {
            (attention.render(log, alerts))
            section.card.flush {
                div.heading { h2 { "Recent runs" } a href="/runs" aria-label="See all: Recent runs" { "See all" } }
                (self.recent_runs())
            }
            div.grid {
                (panel("Cost", Some(&usage), self.spending.show(|spending| panels::cost_chart(spending, period))))
                (panel("Events over time", Some(&period.link("/events", &[])), events))
                (panel("Tokens by model", Some(&usage), self.spending.show(|spending| panels::tokens(spending, period))))
                (panel("Failing tools", None, self.calls.show(|calls| panels::failing_tools(&calls.tools, period))))
            }
        }
    }

    fn recent_runs(&self) -> Markup {
        let table = |runs: Vec<&Run>| {
            html! {
                @if runs.is_empty() { p.none { "No event names a run." } } @else { (run_list::table(runs, &Words::default(), |_| html! {})) }
            }
        };
        match &self.latest {
            Some(latest) if self.roster.value().is_none() => {
                latest.show(|latest| table(latest.found.runs.iter().collect()))
            }
            _ => self.roster.show(|roster| table(roster.runs().take(RECENT_RUNS).collect())),
        }
    }
}

async fn latest_runs(results: &Results, wait: &Wait) -> Option<Known<Search>> {
    if results.earlier_roster(wait).is_some() {
        return None;
    }
    let count = |log: &Log, _: Option<&Search>| {
        Ok(Search {
            found: log.runs(&Filter::new(), Some(RECENT_RUNS))?,
            findings: Default::default(),
        })
    };
    Some(results.searches.get(wait, "recent".to_owned(), count).await)
}

async fn flagged_actions(
    results: &Results,
    wait: &Wait,
    roster: Option<&Roster>,
    period: &Period,
) -> Known<Vec<Option<Finding>>> {
    let flagged = roster.into_iter().flat_map(|roster| attention::flagged_runs(roster, period));
    let runs: Vec<Run> = flagged.take(attention::ROWS).cloned().collect();
    if runs.is_empty() {
        return Known::Current(Default::default());
    }
    let question = format!("{:?}", runs.iter().map(|run| &run.run_id).collect::<Vec<_>>());
    let count = move |log: &Log, _: Option<&_>| {
        let any_flag = Filter::new().any_flag();
        runs.iter().map(|run| Ok(findings::of_actions(log, &any_flag, run, 1)?.pop())).collect()
    };
    results.flagged.get(wait, question, count).await
}

async fn calls(results: &Results, wait: &Wait, period: &Period) -> Known<Calls> {
    let in_period = CALL_TYPES.into_iter().fold(period.filter(), Filter::kind);
    let count = move |log: &Log, earlier: Option<&Calls>| {
        let log_size = log.size()?;
        if let Some(earlier) = earlier {
            // Whenever it is made, a decision closes its request.
            let at_any_time = CALL_TYPES.into_iter().fold(Filter::new(), Filter::kind);
            let newer = Scan::new().after(earlier.log_size.saturating_sub(1));
            if log.scan(&at_any_time, newer)?.next().is_none() {
                return Ok(Calls { log_size, ..earlier.clone() });
            }
        }
        let summary = log.summary(&in_period)?;
        Ok(Calls { tools: summary.tools, approvals: summary.approvals, log_size })
    };
    results.calls.get(wait, period.to_string(), count).await
}
