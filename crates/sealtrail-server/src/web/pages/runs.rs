//! The list of runs.

use std::collections::{BTreeSet, HashMap};

use axum::response::{IntoResponse, Response};
use maud::{Markup, html};
use sealtrail::analysis::{Roster, Run};
use sealtrail::text::counted;
use sealtrail::{Filter, Log};

use crate::problem::Problem;
use crate::web::filters::Form;
use crate::web::findings;
use crate::web::frame::{Visitor, trouble};
use crate::web::kept::{Known, Wait, figures};
use crate::web::query::Query;
use crate::web::results::Search;
use crate::web::run_list;
use crate::web::search::Words;
use crate::web::widgets::{Grouped, cost};

const PATH: &str = "/runs";
const USUAL: u64 = 50;
const MOST: u64 = 3200;
const MOST_PROJECTS: usize = 200;
const ACTIONS_OF_A_RUN: usize = 2;

const OF_ACTIONS: [&str; 4] = ["file", "command", "host", "flag"];

pub(in crate::web) async fn page(visitor: Visitor, query: Query) -> Response {
    let results = &visitor.web.results;
    let limit = query.number("limit").unwrap_or(USUAL).clamp(1, MOST) as usize;
    let filter = match visitor.zone.apply(|| query.to_filter()) {
        Ok(filter) => filter,
        Err(problem) => {
            let form = around(&query, None, trouble(&problem));
            return (problem.status(), visitor.respond(PATH, "Runs", Ok(form))).into_response();
        }
    };
    let wait = Wait::begin(&visitor.web.state, &query).await;
    let earlier_roster = results.earlier_roster(&wait);
    let is_in_roster = query.filters().all(|(name, _)| Roster::FILTERS.contains(&name));
    let roster = async { if is_in_roster { results.roster(&wait).await } else { Known::Pending } };
    // Until the whole log has been read, and if it cannot be, the latest runs are looked up.
    let needs_search = !is_in_roster || earlier_roster.is_none() || query.get("flag").is_some();
    let search = async {
        if !needs_search {
            return Known::Pending;
        }
        let question = format!("{limit} {} {}", visitor.zone.zone(), query.link(PATH, &[]));
        let filter = filter.clone();
        let query = query.clone();
        results
            .searches
            .get(&wait, question, move |log, _| search(log, &filter, &query, limit))
            .await
    };
    let (roster, search) = tokio::join!(roster, search);
    let render = move |_: &Log| {
        let list = List { query: &query, limit, search: search.value() };
        let content = match &roster {
            Known::Current(all) | Known::Earlier(all) => list.of_roster(all, &filter),
            Known::Failed(problem) if !needs_search => trouble(problem),
            _ => search.show(|search| list.of_search(search)),
        };
        let follows = (is_in_roster && roster.follows()) || (needs_search && search.follows());
        let projects = roster.value().or(earlier_roster.as_deref());
        Ok(around(&query, projects, figures(PATH, &query, follows, content)))
    };
    visitor.show(PATH, "Runs", render).await
}

fn search(log: &Log, filter: &Filter, query: &Query, limit: usize) -> Result<Search, Problem> {
    let found = log.runs(filter, Some(limit))?;
    let words = Words::of(query);
    let of_words = query.only(&["text"])?;
    let of_actions = query.only(&OF_ACTIONS)?;
    let mut findings = HashMap::new();
    for run in &found.runs {
        let mut reasons = Vec::new();
        if !of_actions.is_empty() {
            reasons = findings::of_actions(log, &of_actions, run, ACTIONS_OF_A_RUN)?;
        }
        if !words.is_empty() {
            reasons.extend(findings::of_words(log, &of_words, run, &words)?);
        }
        findings.insert(run.run_id.clone(), reasons);
    }
    Ok(Search { found, findings })
}

fn around(query: &Query, roster: Option<&Roster>, results: Markup) -> Markup {
    let runs = roster.into_iter().flat_map(Roster::runs);
    let projects: BTreeSet<&str> = runs.filter_map(|run| run.project.as_deref()).collect();
    let form = Form {
        path: PATH,
        in_view: &["text", "project", "status", "flag"],
        folded: vec!["file", "command", "host", "actor", "session", "since", "until"],
        hint: "Words of a message, command or result",
        suggested: ("project", projects.into_iter().take(MOST_PROJECTS).collect()),
    };
    html! { div.heading { h1 { "Runs" } } (form.render(query)) (results) }
}

struct List<'a> {
    query: &'a Query,
    limit: usize,
    search: Option<&'a Search>,
}

impl List<'_> {
    fn of_roster(&self, roster: &Roster, filter: &Filter) -> Markup {
        let runs: Vec<&Run> = roster.matching(filter).collect();
        let shown = &runs[..runs.len().min(self.limit)];
        let has_more = shown.len() < runs.len();
        let heading = html! { @if has_more { "The latest " (Grouped(shown.len() as u64)) " of " } (total(&runs)) };
        self.card(heading, shown, has_more)
    }

    fn of_search(&self, search: &Search) -> Markup {
        let runs: Vec<&Run> = search.found.runs.iter().collect();
        let heading = html! {
            @if search.found.more { "The latest " (counted(runs.len() as u64, "run")) } @else { (total(&runs)) }
        };
        self.card(heading, &runs, search.found.more)
    }

    fn card(&self, heading: Markup, runs: &[&Run], has_more: bool) -> Markup {
        let words = Words::of(self.query);
        let evidence = |run: &Run| {
            let findings = self.search.and_then(|search| search.findings.get(&run.run_id));
            html! { @for finding in findings.into_iter().flatten() { (finding.labelled(&words)) } }
        };
        html! {
            section.card.flush aria-label="Results" {
                div.heading { p { (heading) } }
                @if runs.is_empty() { p.none { "No run matches." } } @else { (run_list::table(runs.iter().copied(), &words, evidence)) }
                @if has_more && (self.limit as u64) < MOST {
                    div.pages { a.button href=(self.query.link(PATH, &[("limit", &(self.limit * 4).to_string())])) { "Show more" } }
                }
            }
        }
    }
}

fn total(runs: &[&Run]) -> Markup {
    let dollars = runs.iter().filter_map(|run| run.cost_usd).reduce(|sum, cost| sum + cost);
    let unpriced = runs.iter().map(|run| run.unpriced_calls).fold(0, u64::saturating_add);
    html! {
        (counted(runs.len() as u64, "run"))
        @if dollars.is_some() { ", at an estimated " (cost(dollars, unpriced)) }
    }
}
