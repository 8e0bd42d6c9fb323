//! A bundle as one page for a person. It is made from the bundle alone, so it can show no more.

mod cells;
mod conversation;
mod overview;
mod tables;
mod timeline;

use maud::{Markup, PreEscaped, html};
use sealtrail_event::text;
use sealtrail_proof::{Bundle, BundleReport, Record, Trust, Verdict};

use super::EvidenceError;
use crate::analysis::{Summary, summary_of};
use crate::{Entry, Error};

const CONTENT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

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

    Ok(page.document(file_name).into_string())
}

impl Page<'_> {
    fn document(&self, file_name: &str) -> Markup {
        let title = html! { title { "Evidence report: " (self.title()) } };
        html! {
            (PreEscaped("<!doctype html>"))
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(CONTENT_POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    (spell_out_unsafe(&title))
                    style { (PreEscaped(include_str!("report.css"))) (PreEscaped(crate::html::STYLES)) }
                }
                body { (spell_out_unsafe(&self.body(file_name))) }
            }
            "\n"
        }
    }

    fn body(&self, file_name: &str) -> Markup {
        html! {
            (self.heading())
            main {
                (self.scope())
                (self.approvals())
                (self.verdicts())
                (self.transactions())
                (self.sovereignty())
                (self.conversations())
                (self.timeline())
                (self.how_to_check(file_name))
            }
            footer {
                "Times are UTC, as the events state them. Long inputs and results are shortened "
                "here; the bundle holds them as they were stored."
            }
        }
    }
}

/// Some characters reverse the text after them, which could make a denial read as something else.
/// This works on finished markup, so that no value can be forgotten.
fn spell_out_unsafe(markup: &Markup) -> Markup {
    let mut shown = String::with_capacity(markup.0.len());
    for character in markup.0.chars() {
        match character {
            '\n' | '\t' => shown.push(character),
            _ if text::is_unsafe(character) => shown.extend(character.escape_unicode()),
            _ => shown.push(character),
        }
    }
    PreEscaped(shown)
}
