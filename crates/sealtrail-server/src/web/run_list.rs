//! Runs as the rows of a table.

use maud::{Markup, html};
use sealtrail::analysis::Run;
use sealtrail::text::counted;

use super::query::link;
use super::search::Words;
use super::widgets::{
    Grouped, compact, cost, elapsed, flags, run_link, run_status, session_link, time_as,
};

/// `evidence` gives the lines under a run that say why it is in the list.
pub(super) fn table<'a>(
    runs: impl IntoIterator<Item = &'a Run>,
    words: &Words,
    evidence: impl Fn(&Run) -> Markup,
) -> Markup {
    html! {
        table.list.runs {
            thead { tr {
                th { "Run" } th { "Project" } th { "Status" } th.number { abbr title="An estimate" { "Cost" } }
                th.number.wide { "Tokens" } th.number.wide { "Tools" } th.number.wide { "Duration" } th.number { "Started" }
            } }
            tbody { @for run in runs { (row(run, words, evidence(run))) } }
        }
    }
}

fn row(run: &Run, words: &Words, evidence: Markup) -> Markup {
    let tokens = run.input_tokens.saturating_add(run.output_tokens);
    html! {
        tr data-item {
            td.grow {
                div.titled { (title_link(run, words)) (flags(&run.flags)) @if run.gaps > 0 { span.badge.warn { "gaps" } } }
                div.meta {
                    @if let Some(actor) = &run.actor { span.name { (actor) } }
                    @if run.title.is_some() { span.name.id { (run_link(&run.run_id)) } }
                    @if let Some(session) = run.session_id.as_ref().filter(|session| **session != run.run_id) {
                        span.name { "session " (session_link(session)) }
                    }
                    @if run.failures > 0 { span.failing { (counted(run.failures, "failure")) } }
                }
                (evidence)
            }
            td.name { @if let Some(project) = &run.project { a.plainly href=(link("/runs", [("project", project.as_str())])) { (project) } } }
            td { (run_status(run.status)) }
            td.number.cost { (cost(run.cost_usd, run.unpriced_calls)) }
            td.number.wide.dim { @if tokens > 0 { span title=(Grouped(tokens)) { (compact(tokens)) } } }
            td.number.wide.dim { (Grouped(run.tool_calls)) }
            td.number.wide.dim { (elapsed(run.duration_ms)) }
            td.number.dim { @if let Some(start) = run.start { (time_as(start, "%Y-%m-%d %H:%M")) } }
        }
    }
}

/// What was asked, or else the run's id, as a link to the run.
pub(super) fn title_link(run: &Run, words: &Words) -> Markup {
    html! {
        a.title.mono[run.title.is_none()] data-open href=(link("/run", [("id", run.run_id.as_str())])) {
            (words.mark(run.title.as_ref().unwrap_or(&run.run_id)))
        }
    }
}
