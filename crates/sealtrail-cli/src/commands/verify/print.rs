//! A report, for a terminal.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use sealtrail::Verdict;
use sealtrail::evidence::{Report, Subject};

use crate::terminal::{counted, plain};

const BOLD: Style = Style::new().bold();

pub(super) fn report(report: &Report, out: &mut impl Write) -> io::Result<()> {
    for part in &report.parts {
        self::report(part, out)?;
        writeln!(out)?;
    }
    let (colour, shows) = match report.verdict {
        Verdict::Verified => (AnsiColor::Green, "Proven"),
        Verdict::Untrusted => (AnsiColor::Yellow, "Consistent, but only claimed"),
        Verdict::Failed => (AnsiColor::Red, ""),
    };
    let style = colour.on_default().bold();
    writeln!(out, "{style}{}{style:#}  {}", report.verdict, plain(&report.headline))?;
    if report.parts.is_empty() {
        let title = counted(report.problems.len() as u64, "problem");
        list(out, &title, &report.problems)?;
    }
    list(out, shows, &report.shows)?;
    list(
        out,
        if report.subject == Subject::Foreign { "Limits" } else { "Not proven" },
        &report.limits,
    )?;
    if !report.notes.is_empty() {
        writeln!(out)?;
    }
    report.notes.iter().try_for_each(|note| writeln!(out, "{}", plain(note)))
}

fn list(out: &mut impl Write, title: &str, items: &[impl ToString]) -> io::Result<()> {
    if !items.is_empty() {
        writeln!(out, "\n{BOLD}{title}{BOLD:#}")?;
    }
    items.iter().try_for_each(|item| writeln!(out, "  - {}", plain(&item.to_string())))
}
