//! What needs a look: open alerts, flagged actions, failed runs, gaps and open approvals.

use maud::{Markup, html};
use sealtrail::alerts::{AlertQuery, Alerts};
use sealtrail::analysis::{Roster, Run, RunStatus};
use sealtrail::text::counted;
use sealtrail::{Log, Scan, Timestamp};

use crate::problem::Problem;
use crate::web::findings::Finding;
use crate::web::frame::trouble;
use crate::web::kept::Known;
use crate::web::pages::alerts::urgency;
use crate::web::period::Period;
use crate::web::results::Calls;
use crate::web::run_list::title_link;
use crate::web::search::Words;
use crate::web::widgets::{event_link, flags, marked, run_link, time_as};

/// How many of each kind are listed.
pub(super) const ROWS: usize = 3;
const GAP: &str = "audit.log_failure";

pub(super) struct Attention<'a> {
    pub(super) period: &'a Period,
    pub(super) roster: &'a Known<Roster>,
    pub(super) flagged: Option<&'a Vec<Option<Finding>>>,
    pub(super) calls: &'a Known<Calls>,
}

/// One kind of thing that needs a look.
struct Concern {
    noun: &'static str,
    tone: &'static str,
    count: u64,
    /// Where all of them are.
    address: String,
    rows: Vec<Markup>,
}

impl Attention<'_> {
    pub(super) fn render(&self, log: &Log, alerts: &Alerts) -> Markup {
        let roster = self.roster.value();
        let checks = [
            Some(open_alerts(alerts)),
            roster.map(|roster| Ok(self.flagged(roster))),
            roster.map(|roster| Ok(self.failed(roster))),
            Some(self.gaps(log)),
            self.calls.value().map(|calls| Ok(open_approvals(calls))),
        ];
        let concerns = || checks.iter().flatten().flatten();
        let absent: Vec<_> =
            concerns().filter(|it| it.count == 0).map(|it| format!("{}s", it.noun)).collect();
        html! {
            section.card.flush.attention {
                div.heading { h2 { "Needs a look" } }
                @for concern in concerns().filter(|it| it.count > 0) { (concern.render()) }
                @for problem in checks.iter().flatten().filter_map(|check| check.as_ref().err()) { (trouble(problem)) }
                @if roster.is_none() {
                    (self.roster.show(|_| html! {}))
                } @else if self.calls.value().is_none() {
                    (self.calls.show(|_| html! {}))
                }
                @if !absent.is_empty() {
                    p.clear { @if absent.len() == checks.len() { b { "Nothing needs attention. " } } "No " (either(&absent)) "." }
                }
            }
        }
    }

    fn flagged(&self, roster: &Roster) -> Concern {
        let runs: Vec<&Run> = flagged_runs(roster, self.period).collect();
        let words = Words::default();
        let row = |(at, run): (usize, &&Run)| {
            html! {
                @match self.flagged.and_then(|findings| findings.get(at)?.as_ref()) {
                    Some(finding) => div.grow { (finding.flagged()) div.meta { span.name { "in “" (title_link(run, &words)) "”" } } },
                    None => { (flags(&run.flags)) span.grow { (title_link(run, &words)) } },
                }
                (when(run.end))
            }
        };
        Concern {
            noun: "flagged run",
            tone: "warn",
            count: runs.len() as u64,
            address: self.period.link("/runs", &[("flag", "any")]),
            rows: runs.iter().enumerate().take(ROWS).map(row).collect(),
        }
    }

    fn failed(&self, roster: &Roster) -> Concern {
        let runs: Vec<&Run> =
            in_period(roster, self.period).filter(|run| run.status == RunStatus::Failed).collect();
        let row = |run: &&Run| {
            html! {
                span.grow { (title_link(run, &Words::default())) }
                @for name in run.actor.iter().chain(&run.project) { span.name.dim.wide { (name) } }
                (when(run.end))
            }
        };
        Concern {
            noun: "failed run",
            tone: "bad",
            count: runs.len() as u64,
            address: self.period.link("/runs", &[("status", "failed")]),
            rows: runs.iter().take(ROWS).map(row).collect(),
        }
    }

    fn gaps(&self, log: &Log) -> Result<Concern, Problem> {
        let filter = self.period.filter().kind(GAP);
        let mut rows = Vec::new();
        for entry in log.scan(&filter, Scan::new().reverse())?.take(ROWS) {
            let entry = entry?;
            let event = entry.event()?;
            rows.push(html! {
                span.grow { (event_link(entry.seq(), marked(event.summary.as_deref().unwrap_or(GAP)))) }
                @if let Some(run) = &event.run_id { span.name.wide { (run_link(run)) } }
                (when(event.time))
            });
        }
        let address = self.period.link("/events", &[("type", GAP)]);
        Ok(Concern { noun: "gap", tone: "warn", count: log.count(&filter)?, address, rows })
    }
}

impl Concern {
    fn render(&self) -> Markup {
        html! {
            div.concern {
                h3.(self.tone) { a href=(self.address) { (counted(self.count, self.noun)) } }
                ul.rows { @for row in &self.rows { li data-item { (row) } } }
            }
        }
    }
}

pub(super) fn flagged_runs<'a>(
    roster: &'a Roster,
    period: &'a Period,
) -> impl Iterator<Item = &'a Run> {
    in_period(roster, period).filter(|run| !run.flags.is_empty())
}

fn in_period<'a>(roster: &'a Roster, period: &'a Period) -> impl Iterator<Item = &'a Run> {
    roster.runs().filter(|run| {
        run.end >= Some(period.edge(0)) && run.start < Some(period.edge(period.bars()))
    })
}

/// An alert stays until it is acknowledged, whatever the period.
fn open_alerts(alerts: &Alerts) -> Result<Concern, Problem> {
    let page = alerts.list(&AlertQuery::new().open_only(true).limit(ROWS))?;
    let rows = page.alerts.iter().map(|alert| html! {
        (urgency(alert))
        span.grow { a.plainly href={ "/alerts#" (alert.seq.unwrap_or(0)) } { (alert.title) @if let Some(cause) = &alert.event_summary { ": " (marked(cause)) } } }
        (when(Some(alert.timestamp)))
    });
    let address = "/alerts".to_owned();
    Ok(Concern {
        noun: "open alert",
        tone: "bad",
        count: page.total,
        address,
        rows: rows.collect(),
    })
}

fn open_approvals(calls: &Calls) -> Concern {
    let rows = calls.approvals.oldest_open.iter().take(ROWS).map(|approval| html! {
        span.grow { (event_link(approval.seq, marked(&approval.summary))) } (when(approval.time))
    });
    Concern {
        noun: "open approval",
        tone: "warn",
        count: calls.approvals.open,
        address: "/events?type=approval.*".to_owned(),
        rows: rows.collect(),
    }
}

fn when(time: Option<Timestamp>) -> Markup {
    html! { @if let Some(time) = time { span.dim.wide { (time_as(time, "%Y-%m-%d %H:%M")) } } }
}

/// "a, b or c"
fn either(nouns: &[String]) -> String {
    match nouns {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => nouns.concat(),
    }
}
