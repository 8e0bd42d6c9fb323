//! A run's printable report.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use maud::html;
use sealtrail::evidence::{BundleOptions, html_report};
use sealtrail::{Filter, Outcome};

use super::place::id_of;
use crate::access::Scope;
use crate::web::frame::Visitor;
use crate::web::query::Query;

/// Like a bundle, it is put on the record before it is handed out.
pub(in crate::web) async fn report(visitor: Visitor, query: Query) -> Response {
    let (state, caller) = (&visitor.web.state, &visitor.caller);
    let make = async {
        caller.require(Scope::Bundle)?;
        let id = id_of(&query)?;
        let (runs, filter) = (serde_json::json!([id]), Filter::new().run(id));
        let made = state.read(move |log| {
            let bundle = log.bundle(&filter, &BundleOptions::new())?;
            Ok((
                html_report(&bundle, "evidence.bundle.json")?,
                bundle.to_json(),
                bundle.content_hash().to_owned(),
            ))
        });
        let (report, bundle, hash) = made.await?;
        let event =
            caller.event("bundle.downloaded").outcome(Outcome::Ok).with("content_hash", hash);
        state.record(vec![event.with("runs", runs)]).await?;
        Ok(with_bundle(&report, &bundle))
    };
    match make.await {
        Ok(report) => {
            let attachment =
                (header::CONTENT_DISPOSITION, "attachment; filename=\"evidence.html\"");
            ([(header::CONTENT_TYPE, "text/html; charset=utf-8"), attachment], report)
                .into_response()
        }
        Err(problem) => visitor.respond("/runs", "Run", Err(problem)),
    }
}

/// A report names its bundle by hash, and a later download is another bundle. So it goes along.
fn with_bundle(report: &str, bundle: &str) -> String {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let address = format!("data:application/json;base64,{}", BASE64_STANDARD.encode(bundle));
    let link = html! { p { a href=(address) download="evidence.bundle.json" { "Save the bundle that this report describes" } } };
    let end = report.rfind("</main>").or(report.rfind("</body>")).unwrap_or(report.len());
    [&report[..end], &link.into_string(), &report[end..]].concat()
}
