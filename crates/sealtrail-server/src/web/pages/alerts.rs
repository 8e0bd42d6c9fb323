//! Alerts, and acknowledging them.

use axum::body::Bytes;
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use sealtrail::alerts::{Alert, AlertQuery, AlertSeverity};
use sealtrail::text::counted;

use crate::access::Scope;
use crate::problem::Problem;
use crate::web::frame::Visitor;
use crate::web::query::{Query, link};
use crate::web::widgets::{event_link, marked, run_link, time};

const PAGE: usize = 50;

pub(in crate::web) async fn page(visitor: Visitor, query: Query) -> Response {
    let (alerts, may_acknowledge) =
        (visitor.web.state.alerts.clone(), visitor.caller.has(Scope::Admin));
    let render = move |_: &_| {
        let all = query.get("show") == Some("all");
        let wanted = AlertQuery::new()
            .open_only(!all)
            .limit(PAGE + 1)
            .before(query.number("before").unwrap_or(u64::MAX));
        let page = alerts.list(&wanted)?;
        let older = page.alerts.get(PAGE).and(page.alerts.get(PAGE - 1)).and_then(|last| last.seq);
        Ok(html! {
            div.heading {
                h1 { "Alerts" }
                nav.segments aria-label="Which alerts" {
                    a href="/alerts" aria-current=[(!all).then_some("true")] { "Open" }
                    a href="/alerts?show=all" aria-current=[all.then_some("true")] { "All" }
                }
            }
            @if page.alerts.is_empty() {
                p.card.none { @if all { "No alert has been raised." } @else { "Nothing needs attention." } }
            } @else {
                p.lead { (counted(page.total, if all { "alert" } else { "open alert" })) }
            }
            @for alert in page.alerts.iter().take(PAGE) { (card(alert, may_acknowledge)) }
            @if let Some(seq) = older {
                div.pages { a.button href=(link("/alerts", [("show", if all { "all" } else { "open" }), ("before", &seq.to_string())])) { "Older" } }
            }
        })
    };
    visitor.show("/alerts", "Alerts", render).await
}

pub(in crate::web) async fn acknowledge(visitor: Visitor, body: Bytes) -> Response {
    let (form, state, caller) = (Query::parse(&body), &visitor.web.state, visitor.caller.clone());
    let alerts = state.alerts.clone();
    let done = state.read(move |_| {
        caller.require(Scope::Admin)?;
        let (id, by) =
            (form.get("alert").unwrap_or_default(), caller.name().unwrap_or("a local caller"));
        let done = alerts.acknowledge(&[id], by, form.get("comment"))?;
        if done.unknown.is_empty() {
            Ok(())
        } else {
            Err(Problem::not_found("there is no such alert"))
        }
    });
    match done.await {
        Ok(()) => Redirect::to("/alerts").into_response(),
        Err(problem) => visitor.respond("/alerts", "Alerts", Err(problem)),
    }
}

pub(super) fn urgency(alert: &Alert) -> Markup {
    let (tone, word) = match alert.severity {
        AlertSeverity::Critical => ("bad", "critical"),
        AlertSeverity::High => ("bad", "high"),
        AlertSeverity::Medium => ("warn", "medium"),
        _ => ("idle", "low"),
    };
    html! { span.badge.(tone) { (word) } }
}

fn card(alert: &Alert, may_acknowledge: bool) -> Markup {
    html! {
        article.card.alert data-item id=[alert.seq] {
            div.heading {
                h2 { (urgency(alert)) " " (alert.title) @if alert.historical { " " span.badge.idle { "imported history" } } }
                span.dim { (time(alert.timestamp)) }
            }
            p { (marked(&alert.description)) }
            @if let (Some(seq), Some(summary)) = (alert.event_seq, &alert.event_summary) {
                p.cause { (event_link(seq, marked(summary))) @if let Some(run) = &alert.run_id { span.dim { " in run " } (run_link(run)) } }
            }
            p.dim { (alert.suggested_action) }
            @if let Some(done) = &alert.acknowledged {
                p {
                    span.badge.good { "acknowledged" } " " (time(done.time))
                    @if let Some(by) = &done.by { " by " (by) } @if let Some(comment) = &done.comment { ": " (marked(comment)) }
                }
            } @else if may_acknowledge {
                form.fields method="post" action="/alerts" {
                    input type="hidden" name="alert" value=(alert.alert_id);
                    input.search name="comment" aria-label="Comment" placeholder="A comment for the record (optional)" maxlength="1000";
                    button { "Acknowledge" }
                }
            }
        }
    }
}
