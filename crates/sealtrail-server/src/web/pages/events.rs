//! Searching events, paging through them and watching new ones arrive.

use axum::response::Response;
use maud::{Markup, html};
use sealtrail::text::counted;
use sealtrail::{Entry, Filter, Log, Scan};

use crate::problem::Problem;
use crate::web::filters::Form;
use crate::web::frame::{Visitor, trouble};
use crate::web::query::Query;
use crate::web::search::Words;
use crate::web::widgets::{Grouped, event_link, outcome, run_link, severity, time};

const PAGE: usize = 50;

/// The filters that the index can count without reading records.
const QUICK: [&str; 6] = ["type", "outcome", "class", "severity", "since", "until"];

/// The filters that are always in view. The others are behind "More filters".
const IN_VIEW: [&str; 5] = ["text", "type", "severity", "outcome", "since"];

pub(in crate::web) async fn page(visitor: Visitor, query: Query) -> Response {
    let render = move |log: &Log| {
        let kinds = log.count_by(&Filter::new(), "type").unwrap_or_default();
        let kinds = kinds.iter().filter_map(|(kind, _)| kind.as_deref()).take(200);
        let is_folded = |name: &&str| !IN_VIEW.contains(name);
        let form = Form {
            path: "/events",
            in_view: &IN_VIEW,
            folded: Filter::NAMES.iter().copied().filter(is_folded).collect(),
            hint: "Any text in an event",
            suggested: ("type", kinds.collect()),
        };
        Ok(html! {
            div.heading { h1 { "Events" } }
            (form.render(&query))
            (results(log, &query).unwrap_or_else(|problem| trouble(&problem)))
        })
    };
    visitor.show("/events", "Events", render).await
}

/// The newest rows after record `after`, for the live tail.
pub(in crate::web) async fn new_rows(visitor: Visitor, query: Query) -> Response {
    let render = move |log: &Log| {
        let scan = Scan::new().after(query.number("after").unwrap_or(0)).reverse();
        let mut found = log.scan(&query.to_filter()?, scan)?;
        let entries: Vec<_> = found.by_ref().take(PAGE + 1).collect();
        Ok(html! {
            table { tbody data-last=(found.log_size() - 1) data-more[entries.len() > PAGE] { (rows(&entries[..entries.len().min(PAGE)], &Words::of(&query))) } }
        })
    };
    visitor.show("/events", "Events", render).await
}

pub(in crate::web) async fn count(visitor: Visitor, query: Query) -> Response {
    let render = move |log: &Log| Ok(html! { (counted(log.count(&query.to_filter()?)?, "event")) });
    visitor.show("/events", "Events", render).await
}

fn results(log: &Log, query: &Query) -> Result<Markup, Problem> {
    let (filter, before, after) =
        (query.to_filter()?, query.number("before"), query.number("after"));
    let scan = match (before, after) {
        (_, Some(after)) => Scan::new().after(after),
        (before, None) => Scan::new().before(before.unwrap_or(u64::MAX)).reverse(),
    };
    let mut found = log.scan(&filter, scan)?;
    let mut entries: Vec<_> = found.by_ref().take(PAGE + 1).collect();
    let goes_on = entries.len() > PAGE;
    entries.truncate(PAGE);
    if after.is_some() {
        entries.reverse();
    }
    let (has_newer, has_older) =
        if after.is_some() { (goes_on, true) } else { (before.is_some(), goes_on) };
    let total = match has_newer || has_older {
        false => Some(entries.iter().flatten().count() as u64),
        true => query
            .filters()
            .all(|(name, _)| QUICK.contains(&name))
            .then(|| log.count(&filter).ok())
            .flatten(),
    };
    let seq = |entry: Option<&Entry>| entry.map_or(String::new(), |entry| entry.seq().to_string());
    let (newest, oldest) =
        (seq(entries.iter().flatten().next()), seq(entries.iter().flatten().next_back()));
    Ok(html! {
        section.card.flush aria-label="Results" {
            div.heading {
                p role="status" {
                    span #shown { (Grouped(entries.iter().flatten().count() as u64)) } " of "
                    span #total data-from=(query.link("/events/count", &[])) data-pending[total.is_none()] {
                        (total.map_or("…".to_owned(), |total| counted(total, "event")))
                    }
                    ", newest first"
                }
                @if !has_newer {
                    button #live aria-pressed="true" data-from=(query.link("/events/new", &[])) data-last=(found.log_size() - 1) { "Live" }
                }
            }
            table.list.events {
                thead { tr {
                    th.wide { "Time" } th { "Severity" } th.wide { "Type" } th { "Summary" } th.wide { "Outcome" } th.wide { "Run" }
                } }
                tbody #rows { (rows(&entries, &Words::of(query))) }
            }
            @if entries.is_empty() { p #nothing .none { "No event matches." } }
            nav.pages aria-label="Pages" {
                @if has_newer {
                    a.button href=(query.link("/events", &[])) { "Newest" }
                    a.button href=(query.link("/events", &[("after", &newest)])) { "Newer" }
                }
                a #older .button href=(query.link("/events", &[("before", &oldest)])) hidden[!has_older] { "Older" }
            }
        }
    })
}

fn rows(entries: &[sealtrail::Result<Entry>], words: &Words) -> Markup {
    let read = |entry: &sealtrail::Result<Entry>| {
        let entry = entry.as_ref().map_err(Clone::clone)?;
        Ok::<_, sealtrail::Error>((entry.seq(), entry.event()?))
    };
    html! {
        @for entry in entries {
            @match read(entry) {
                Ok((seq, event)) => tr data-item data-seq=(seq) {
                    td.wide.dim { @if let Some(happened) = event.time { (time(happened)) } }
                    td { (severity(event.severity.unwrap_or_default())) }
                    td.wide.mono.name { (event.kind) }
                    @let summary = event.summary.as_deref().unwrap_or(&event.kind);
                    td.grow {
                        (event_link(seq, words.mark(summary)))
                        @if !words.is_empty() && !words.are_in(summary) {
                            @if let Some(excerpt) = entry.iter().find_map(|entry| words.excerpt(entry)) { div.excerpt { (words.mark(&excerpt)) } }
                        }
                    }
                    td.wide { (outcome(event.outcome)) }
                    td.wide.name { @if let Some(run) = &event.run_id { (run_link(run)) } }
                },
                Err(error) => tr { td colspan="6" { (trouble(&error.into())) } },
            }
        }
    }
}
