//! A report, for a person.

use std::io::{self, Write};

use sealtrail::Verdict;
use sealtrail::evidence::{Report, Subject};

use crate::terminal::{counted, plain};
use crate::view::{Cell, Paragraph, Screen, styles};

pub(super) fn report(report: &Report, screen: &mut Screen) -> io::Result<()> {
    for part in &report.parts {
        self::report(part, screen)?;
        writeln!(screen)?;
    }
    let (style, shows) = match report.verdict {
        Verdict::Verified => (styles::GOOD, "Proven"),
        Verdict::Untrusted => (styles::WARNING, "Consistent, but only claimed"),
        Verdict::Failed => (styles::BAD, ""),
    };
    let verdict = Cell::new(report.verdict.to_string(), style.bold());
    sentence(screen, &[verdict, Cell::blank(2)], &report.headline)?;
    if report.parts.is_empty() {
        let title = counted(report.problems.len() as u64, "problem");
        list(screen, &title, &report.problems)?;
    }
    list(screen, shows, &report.shows)?;
    let limits = if report.subject == Subject::Foreign { "Limits" } else { "Not proven" };
    list(screen, limits, &report.limits)?;
    if !report.notes.is_empty() {
        writeln!(screen)?;
    }
    report.notes.iter().try_for_each(|note| sentence(screen, &[], note))?;
    screen.flush()
}

fn list(screen: &mut Screen, title: &str, items: &[impl ToString]) -> io::Result<()> {
    if !items.is_empty() {
        writeln!(screen)?;
        screen.line(&[Cell::new(title, styles::STRONG)])?;
    }
    items.iter().try_for_each(|item| sentence(screen, &[Cell::plain("  - ")], &item.to_string()))
}

fn sentence(screen: &mut Screen, lead: &[Cell], text: &str) -> io::Result<()> {
    Paragraph::after(lead).keeping_words().print(screen, &plain(text), styles::PLAIN)
}
