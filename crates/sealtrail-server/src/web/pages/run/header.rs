//! What a run was, and what it came to.

use maud::{Markup, html};
use sealtrail::analysis::{Dollars, Run, Touched};
use sealtrail::text::counted;

use crate::web::query::link;
use crate::web::widgets::{Grouped, elapsed, figure, marked, run_link, run_status, time};

pub(super) fn buttons(run: &str, may_bundle: bool) -> Markup {
    html! {
        div.actions {
            a.button href=(link("/events", [("run", run)])) { "Events" }
            @if may_bundle {
                a.button href=(link("/run/report", [("id", run)])) download { "Report" }
                a.button.primary href=(link("/api/v1/bundles", [("run", run)])) download { "Download evidence" }
            }
        }
    }
}

pub(super) fn header(run: &Run, touched: &Touched, buttons: Markup) -> Markup {
    html! {
        div.heading.run-heading {
            div {
                h1 { @match &run.title { Some(title) => (marked(title)), None => { "Run " (marked(&run.run_id)) } } }
                (facts(run))
            }
            (buttons)
        }
        @if let Some(unfinished) = run.unfinished { p.notice.warn { (unfinished.meaning()) } }
        @if run.gaps > 0 {
            p.notice.warn { "This run has " (counted(run.gaps, "gap")) ": something of it could not be recorded." }
        }
        @if let Some(parent) = &run.forked_from {
            p.notice { "Forked from " (run_link(parent)) ", which has its earlier history." }
        }
        (figures(run, touched))
    }
}

fn facts(run: &Run) -> Markup {
    let session = run.session_id.as_deref().filter(|session| *session != run.run_id);
    html! {
        p.run-facts {
            (run_status(run.status))
            @if let Some(actor) = &run.actor { span { (marked(actor)) } }
            @if let Some(project) = &run.project {
                a href=(link("/runs", [("project", &**project)])) title=[&run.folder] { (marked(project)) }
            }
            @if let Some(start) = run.start { (time(start)) }
            @if run.sources.len() > 1 { span { "Seen by " (marked(&run.sources.join(", "))) } }
            @if let Some(session) = session {
                a href=(link("/session", [("id", session)])) { "Session " (marked(session)) }
            }
            @if run.title.is_some() { span.mono { (marked(&run.run_id)) } }
        }
    }
}

fn figures(run: &Run, touched: &Touched) -> Markup {
    let cached = run.cached_input_tokens.saturating_mul(100).checked_div(run.input_tokens);
    html! {
        dl.card.figures {
            (figure("Failures", html! { span.failing[run.failures > 0] { (Grouped(run.failures)) } }))
            (figure("Files changed", Grouped(touched.changed_files() as u64)))
            @if run.cost_usd.is_some() || run.unpriced_calls > 0 {
                (figure("Estimated cost", html! {
                    @match run.cost_usd { Some(cost) => (Dollars(cost)), None => "unknown" }
                    @if run.unpriced_calls > 0 { " " small { (counted(run.unpriced_calls, "call")) " without a price" } }
                }))
            }
            (figure("Tool calls", Grouped(run.tool_calls)))
            (figure("Model calls", Grouped(run.model_calls)))
            (figure("Duration", elapsed(run.duration_ms)))
            @if run.input_tokens > 0 || run.output_tokens > 0 {
                (figure("Tokens in / out", html! {
                    (Grouped(run.input_tokens)) " / " (Grouped(run.output_tokens))
                    @if let Some(share) = cached.filter(|share| *share > 0) { " " small { (share) "% cached" } }
                }))
            }
        }
    }
}
