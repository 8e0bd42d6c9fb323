//! One run: its conversation, and beside that what it touched and its timeline.

mod header;
mod place;
mod report;
mod timeline;

use std::collections::HashMap;

use axum::response::Response;
use maud::{Markup, html};
use sealtrail::analysis::{Run, Step, Touched};
use sealtrail::html::{self, Setting};
use sealtrail::text::counted;
use sealtrail::{Filter, Log, Scan};

use self::header::{buttons, header};
use self::place::Place;
pub(in crate::web) use self::report::report;
use self::timeline::{rows, timeline};
use crate::access::Scope;
use crate::problem::Problem;
use crate::web::frame::Visitor;
use crate::web::query::{Query, link};
use crate::web::widgets::{Grouped, event_link, marked, time_as};

const STEPS_OF_A_PAGE: usize = 1000;

/// A run of more records than this is read a page at a time, and its totals follow.
const LONG_RUN: u64 = 20_000;
const RECORDS_OF_A_PAGE: usize = 2000;

/// How many failed or flagged steps are listed beside the conversation.
const MOST_STRIKING: usize = 12;

/// What is known of a run once all of it has been read.
struct Totals {
    run: Run,
    touched: Touched,
    striking: Vec<Step>,
    more_striking: u64,
}

impl Totals {
    fn begin(log: &Log, id: &str) -> Result<Totals, Problem> {
        let run = log.runs(&Filter::new().run(id), Some(1))?.runs.pop().ok_or_else(|| {
            Problem::not_found(
                "the log has no event of this run; they may have expired or been erased",
            )
        })?;
        Ok(Totals { run, touched: Touched::default(), striking: Vec::new(), more_striking: 0 })
    }

    fn add(&mut self, step: &Step) {
        self.touched.add(step);
        if !html::is_striking(step) {
            return;
        }
        if self.striking.len() < MOST_STRIKING {
            self.striking.push(step.clone());
        } else {
            self.more_striking += 1;
        }
    }

    fn findings(&self, setting: Setting<'_>) -> Markup {
        html! {
            @if !self.striking.is_empty() {
                section.card.touched {
                    h2 { "Needs a look" }
                    (html::striking(&self.striking, setting))
                    @if self.more_striking > 0 { p.aside { "and " (Grouped(self.more_striking)) " more" } }
                }
            }
            @if !self.touched.is_empty() {
                section.card.touched { h2 { "Touched" } (html::touched(&self.touched, setting)) }
            }
        }
    }
}

pub(in crate::web) async fn page(visitor: Visitor, query: Query) -> Response {
    let may_bundle = visitor.caller.has(Scope::Bundle);
    let render = move |log: &Log| {
        let place = Place::of(&query)?;
        let buttons = buttons(&place.run, may_bundle);
        let records = log.count(&Filter::new().run(&place.run))?;
        if records <= LONG_RUN || place.from.is_some() {
            return whole_run(log, &place, buttons);
        }
        long_run(log, &place, records, query.get("wait").is_some(), buttons)
    };
    visitor.show("/runs", "Run", render).await
}

fn whole_run(log: &Log, place: &Place, buttons: Markup) -> Result<Markup, Problem> {
    let mut totals = Totals::begin(log, &place.run)?;
    let from = place.from.unwrap_or(0);
    let shown = from..from.saturating_add(STEPS_OF_A_PAGE);
    let mut steps = Vec::new();
    let mut numbers = HashMap::new();
    let mut count = 0;
    for step in log.conversation(&place.run)? {
        let step = step?;
        totals.add(&step);
        numbers.insert(step.event.seq, count);
        numbers.insert(step.last().seq, count);
        let is_counted = place.shows_bookkeeping || !step.is_bookkeeping();
        if shown.contains(&count) {
            steps.push(step);
        }
        count += usize::from(is_counted);
    }
    let address = |number: usize| place.address("from", number as u64);
    let step_address = |seq: u64| match numbers.get(&seq).filter(|it| !shown.contains(it)) {
        Some(number) => format!("{}#s{seq}", address(number - number % STEPS_OF_A_PAGE)),
        None => format!("#s{seq}"),
    };
    let setting = setting(totals.run.folder.as_deref(), &step_address);
    let pages = html! {
        @if count > STEPS_OF_A_PAGE {
            span.dim { "Steps " (Grouped(from as u64 + 1)) " to " (Grouped(shown.end.min(count) as u64)) " of " (Grouped(count as u64)) }
        }
        @if from > 0 { a.button href=(address(from.saturating_sub(STEPS_OF_A_PAGE))) { "Earlier" } }
        @if shown.end < count { a.button href=(address(shown.end)) { "Later" } }
    };
    Ok(html! {
        (header(&totals.run, &totals.touched, buttons))
        (columns(&steps, place, setting, totals.findings(setting), pages))
    })
}

fn long_run(
    log: &Log,
    place: &Place,
    records: u64,
    wants_totals: bool,
    buttons: Markup,
) -> Result<Markup, Problem> {
    let filter = Filter::new().run(&place.run);
    let first = place.record.unwrap_or(0);
    let scan = first.checked_sub(1).map_or(Scan::new(), |before| Scan::new().after(before));
    let entries = log.scan(&filter, scan)?.take(RECORDS_OF_A_PAGE + 1);
    let mut entries = entries.collect::<Result<Vec<_>, _>>()?;
    let later = entries.drain(RECORDS_OF_A_PAGE.min(entries.len())..).next();
    let earlier = log.scan(&filter, Scan::new().before(first).reverse())?.take(RECORDS_OF_A_PAGE);
    let earlier = earlier.last().transpose()?;

    let mut totals = wants_totals.then(|| Totals::begin(log, &place.run)).transpose()?;
    if let Some(totals) = &mut totals {
        for step in log.replay(&place.run)? {
            totals.add(&step?);
        }
    }
    let step_address = |seq: u64| format!("{}#s{seq}", place.address("record", seq));
    let setting = setting(totals.as_ref().and_then(|it| it.run.folder.as_deref()), &step_address);
    let pages = html! {
        span.dim { (counted(entries.len() as u64, "record")) " of " (Grouped(records)) }
        @if let Some(entry) = earlier { a.button href=(place.address("record", entry.seq())) { "Earlier" } }
        @if let Some(entry) = later { a.button href=(place.address("record", entry.seq())) { "Later" } }
    };
    let findings = totals.as_ref().map(|totals| totals.findings(setting)).unwrap_or_default();
    Ok(html! {
        div #run-totals .stack {
            @if let Some(totals) = &totals { (header(&totals.run, &totals.touched, buttons)) } @else {
                div.heading.run-heading { h1 { "Run " (marked(&place.run)) } (buttons) }
                p.card.dim {
                    a id=[(first == 0).then_some("run-follows")] href={ (place.address("record", first)) "&wait=1" } {
                        "Count its " (counted(records, "record"))
                    }
                }
            }
        }
        (columns(&log.conversation_among(&entries)?, place, setting, findings, pages))
    })
}

fn setting<'a>(folder: Option<&'a str>, step_address: &'a dyn Fn(u64) -> String) -> Setting<'a> {
    Setting {
        folder,
        clock: |time| time_as(time, "%H:%M:%S"),
        record_link: event_link,
        step_address,
        is_for_print: false,
    }
}

fn columns(
    steps: &[Step],
    place: &Place,
    setting: Setting<'_>,
    findings: Markup,
    pages: Markup,
) -> Markup {
    let listed = rows(steps, place.shows_bookkeeping);
    let hidden = (steps.len() - listed.len()) as u64;
    let with_bookkeeping = link("/run", [("id", &*place.run), ("all", "1")]);
    html! {
        div.run {
            div #run-findings .findings { (findings) }
            section.card.talk aria-label="Conversation" {
                (html::conversation(steps, setting))
                nav.pages aria-label="Pages" { (pages) }
            }
            section.card.timeline {
                h2 { "Timeline" }
                div { (timeline(&listed, setting.folder)) }
                @if hidden > 0 {
                    p.aside { "Without " a href=(with_bookkeeping) { (counted(hidden, "bookkeeping event")) } }
                }
            }
        }
        script type="module" src="/assets/run.js" {}
    }
}
