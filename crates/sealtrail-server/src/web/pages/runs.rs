//! The list of runs.

use axum::response::Response;
use maud::html;
use sealtrail::Log;
use sealtrail::text::counted;

use crate::web::frame::Visitor;
use crate::web::query::Query;
use crate::web::widgets::runs_table;

const USUAL: u64 = 50;
const MOST: u64 = 3200;

pub(in crate::web) async fn page(visitor: Visitor, query: Query) -> Response {
    let render = move |log: &Log| {
        let limit = query.number("limit").unwrap_or(USUAL).clamp(1, MOST);
        let found = log.runs(&query.to_filter()?, Some(limit as usize))?;
        Ok(html! {
            div.heading { h1 { "Runs" } }
            form #filters .card method="get" action="/runs" role="search" {
                div.fields {
                    label.search { "Search" input #search type="search" name="text" value=[query.get("text")] placeholder="Any text in one of its events"; }
                    label { "Actor" input name="actor" value=[query.get("actor")]; }
                    label { "Since" input name="since" value=[query.get("since")] placeholder="e.g. 7d"; }
                    button.primary { "Filter" }
                }
            }
            section.card.flush aria-label="Results" {
                div.heading { p { @if found.more { "The latest " } (counted(found.runs.len() as u64, "run")) } }
                @if found.runs.is_empty() { p.none { "No run matches." } } @else { (runs_table(&found.runs)) }
                @if found.more && limit < MOST {
                    div.pages { a.button href=(query.link("/runs", &[("limit", &(limit * 4).to_string())])) { "Show more" } }
                }
            }
        })
    };
    visitor.show("/runs", "Runs", render).await
}
