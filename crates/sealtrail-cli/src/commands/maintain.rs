//! `sealtrail maintain`.

use std::io::{self, Write};

use sealtrail::alerts::{Alert, Alerts, Attempt};
use sealtrail::lifecycle::{MaintainOptions, MaintainReport};
use sealtrail::{Class, Error, Log};
use serde::Serialize;

use crate::context::Context;
use crate::exit::Exit;
use crate::terminal::{counted, plain, progress_bar, say};
use crate::wording::held;

#[derive(clap::Args)]
#[command(
    after_help = "Nothing expires until [retention] in the configuration says so, such as with\n\
    preset = \"standard\".\n\nExamples:\n  \
    sealtrail maintain --dry-run\n  \
    sealtrail maintain --quiet"
)]
pub(crate) struct Args {
    /// Show what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Verify only the segments that are changed, not the whole log
    #[arg(long)]
    no_verify: bool,
    /// Print only trouble
    #[arg(long, short, conflicts_with = "json")]
    quiet: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Report {
    #[serde(flatten)]
    storage: MaintainReport,
    /// Those that the rules and the verification raised.
    alerts: Vec<Alert>,
    attempts: Vec<Attempt>,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let log = context.log()?;
        let alerts = log.alerts()?;
        let mut report = Report::default();
        let bar = progress_bar("Maintaining", 0);
        let options = MaintainOptions::new().dry_run(self.dry_run).wait(true).on_progress({
            let bar = bar.clone();
            move |done, total| {
                bar.set_length(total);
                bar.set_position(done);
            }
        });
        // Rules first: an event that is about to expire may still owe an alert.
        let checked = if self.dry_run { Ok(Vec::new()) } else { alerts.check() };
        let maintained = log.maintain(&options).map(|storage| report.storage = storage);
        bar.finish_and_clear();
        if let Err(error @ Error::NoLog(_)) = maintained {
            return Err(error.into());
        }
        let checked = checked.map(|raised| report.alerts = raised);
        // Whatever went wrong above, somebody must still hear of damage.
        let warned = if self.dry_run { Ok(()) } else { self.warn(&log, &alerts, &mut report) };

        let outcome = maintained.and(checked).and(warned);
        if outcome.is_ok() || !report.storage.problems.is_empty() {
            self.print(&report)?;
        }
        match outcome {
            Err(error) if report.storage.problems.is_empty() => return Err(error.into()),
            Err(error) => say!("{}", plain(&error.to_string())),
            Ok(()) => {}
        }
        let all_sent = report.attempts.iter().all(|attempt| attempt.error.is_none());
        Ok(if report.storage.problems.is_empty() && all_sent { Exit::Done } else { Exit::Failed })
    }

    fn warn(&self, log: &Log, alerts: &Alerts, report: &mut Report) -> sealtrail::Result<()> {
        report.alerts.extend(report.storage.alert.take());
        if !self.no_verify {
            let problems = log.verify()?.report.problems;
            report.alerts.extend(alerts.report_problems(&problems)?);
            if !problems.is_empty() {
                report.storage.problems = problems;
            }
        }
        report.attempts = alerts.deliver()?;
        alerts.check_channels()
    }

    fn print(&self, report: &Report) -> anyhow::Result<()> {
        let mut out = io::stdout().lock();
        if self.json {
            writeln!(out, "{}", serde_json::to_string(report)?)?;
        } else if !self.quiet {
            let mut lines = storage_lines(&report.storage);
            let (history, live): (Vec<_>, Vec<_>) =
                report.alerts.iter().partition(|alert| alert.historical);
            lines.extend(live.iter().map(|alert| format!("Alert: {alert}")));
            if !history.is_empty() {
                let alerts = counted(history.len() as u64, "alert");
                lines.push(format!("Raised {alerts} on imported history; see `sealtrail alerts`."));
            }
            let sent = report.attempts.iter().filter(|attempt| attempt.error.is_none()).count();
            lines.extend((sent > 0).then(|| format!("Sent {}.", counted(sent as u64, "message"))));
            if lines.is_empty() && report.storage.problems.is_empty() {
                lines.push("Nothing is due.".to_owned());
            }
            lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        }
        crate::wording::say_damage(&report.storage.problems);
        for attempt in report.attempts.iter().filter(|attempt| attempt.error.is_some()) {
            say!("{}; it will be tried again", plain(&attempt.to_string()));
        }
        Ok(())
    }
}

fn storage_lines(report: &MaintainReport) -> Vec<String> {
    let verb = |done, planned| if report.dry_run { planned } else { done };
    let mut lines = Vec::new();
    if report.finished > 0 {
        let (verb, events) = (verb("Finished", "Would finish"), counted(report.finished, "event"));
        lines.push(format!("{verb} an interrupted removal of {events}."));
    }
    for (class, count) in &report.expired {
        let events = match class {
            Class::Events => counted(*count, "ordinary event"),
            _ => counted(*count, &format!("{class} event")),
        };
        lines.push(format!("{} {events}.", verb("Expired", "Would expire")));
    }
    if report.held.events > 0 {
        lines.push(format!("{} {}.", verb("Left", "Would leave"), held(&report.held)));
    }
    for (verb, segments) in [
        (verb("Compressed", "Would compress"), &report.compressed),
        (verb("Archived", "Would archive"), &report.archived),
    ] {
        if !segments.is_empty() {
            lines.push(format!("{verb} {}.", counted(segments.len() as u64, "segment")));
        }
    }
    lines
}
