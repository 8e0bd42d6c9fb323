//! A bundle as one page for a person. It is made from the bundle alone, so it can show no more.

mod cells;
mod markup;
mod overview;
mod tables;
mod timeline;

use sealtrail_proof::{Bundle, BundleReport, Record, Trust, Verdict};

use self::markup::html;
use super::EvidenceError;
use crate::analysis::{Summary, summary_of};
use crate::{Entry, Error};

/// What every section draws on.
struct Page<'a> {
    bundle: &'a Bundle,
    checked: BundleReport,
    records: Vec<Record<'a>>,
    /// The records that hold their event, in log order.
    entries: Vec<Entry>,
    summary: Summary,
}

/// A self-contained, printable report on `bundle`, with no script and no outside resource.
///
/// `file_name` is what the report calls the bundle's file. The report itself is not signed.
pub fn html_report(bundle: &Bundle, file_name: &str) -> Result<String, EvidenceError> {
    let checked = bundle.check(&Trust::default())?;
    if let (Verdict::Failed, Some(problem)) = (checked.verdict, checked.problems.first()) {
        return Err(Error::Invalid(format!("the bundle does not hold: {problem}")).into());
    }
    let lines = || bundle.content().records.iter().map(|record| record.line.as_bytes());
    let records = lines().filter_map(|line| Record::parse(line).ok()).collect();
    let entries: Vec<_> = lines().filter_map(Entry::parse).collect();
    let page = Page { bundle, checked, records, summary: summary_of(&entries), entries };

    let mut out = String::new();
    html!(out, r#"<!doctype html><html lang="en"><head><meta charset="utf-8">"#);
    html!(
        out,
        r#"<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"#
    );
    html!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#);
    html!(out, "<title>Evidence report: {}</title><style>", page.title());
    out.push_str(include_str!("report.css"));
    html!(out, "</style></head><body>");
    page.heading(&mut out);
    html!(out, "<main>");
    page.scope(&mut out);
    page.approvals(&mut out);
    page.verdicts(&mut out);
    page.transactions(&mut out);
    page.sovereignty(&mut out);
    page.timeline(&mut out);
    page.how_to_check(&mut out, file_name);
    html!(
        out,
        "</main><footer>Times are UTC, as the events state them. Long inputs and results are shortened here; the bundle holds them as they were stored.</footer></body></html>"
    );
    Ok(out)
}
