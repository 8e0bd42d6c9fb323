//! `sealtrail import`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};
use jiff::tz::TimeZone;
use sealtrail::exchange::{self, DateOrder, DecimalMark, Format, ImportReport, Update};
use serde_json::json;

use crate::context::Context;
use crate::destination::ServerArgs;
use crate::detached;
use crate::exit::Exit;
use crate::key_args::KeyArgs;
use crate::signals::stop_on_signal;
use crate::terminal::{counted, grouped, plain, progress_bar, say};

/// How long a follower waits for the log's lock, and for a server, before it queues.
const LOCK_WAIT: Duration = Duration::from_secs(2);
const SERVER_WAIT: Duration = Duration::from_secs(30);

/// Take in other systems' logs, transcripts and exports, and any JSON or CSV events
///
/// Tells each file's format, removes the secrets, and checks the file's own hash chain if it has
/// one. Importing a file again adds nothing. Bad lines are named, the others are stored, and the
/// exit code is 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail import ~/.claude/projects
  sealtrail import logs/2026-01-26.jsonl.gz --timezone Europe/Paris
  sealtrail import events.csv --date-order dmy
  sealtrail import --follow .forgekeeper/context_log
  kubectl logs -f agent | sealtrail import -")]
pub(crate) struct Import {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Read everything as this format [default: tell by the keys]
    #[arg(long, ignore_case = true, value_parser = formats())]
    format: Option<Format>,

    /// The zone of times that name none: Europe/Paris, +02:00 or local [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, value_parser = zone)]
    timezone: Option<TimeZone>,

    /// How to read a date such as 01/02/2026 [default: a table's other dates must tell]
    #[arg(long, value_name = "ORDER", ignore_case = true, value_parser = date_orders())]
    date_order: Option<DateOrder>,

    /// How to read a number such as 1,250 in a table [default: its other numbers must tell]
    #[arg(long, value_name = "MARK", ignore_case = true, value_parser = decimal_marks())]
    decimal: Option<DecimalMark>,

    /// Keep up with the files and folders, through rotation, until interrupted
    #[arg(long, short)]
    follow: bool,

    /// Print {"stored":…,"duplicates":…,"rejected":…}
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    server: ServerArgs,

    #[command(flatten, next_help_heading = "Keys for the files' own signatures")]
    keys: KeyArgs,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::all().map(Format::name))
        .try_map(|name| name.parse::<Format>())
}

fn zone(name: &str) -> sealtrail::Result<TimeZone> {
    Ok(name.parse::<sealtrail::Zone>()?.time_zone().clone())
}

fn date_orders() -> impl TypedValueParser<Value = DateOrder> {
    PossibleValuesParser::new(["dmy", "mdy", "ymd"]).map(|name| match &*name.to_lowercase() {
        "dmy" => DateOrder::DayFirst,
        "mdy" => DateOrder::MonthFirst,
        _ => DateOrder::YearFirst,
    })
}

fn decimal_marks() -> impl TypedValueParser<Value = DecimalMark> {
    PossibleValuesParser::new(["point", "comma"]).map(|name| match &*name.to_lowercase() {
        "point" => DecimalMark::Point,
        _ => DecimalMark::Comma,
    })
}

impl Import {
    pub(crate) fn run(self, context: &Context) -> Result<Exit> {
        let (stdin, paths): (Vec<_>, Vec<_>) =
            self.paths.iter().partition(|path| *path == Path::new("-"));
        // Reporting it as a missing file would print its password.
        let is_address = |path: &&std::path::PathBuf| path.to_string_lossy().contains("://");
        anyhow::ensure!(
            !paths.iter().any(is_address),
            "`import` reads files; `copy` moves a log out of a database"
        );
        let mut import =
            exchange::Import::new().format(self.format).timezone(self.timezone.clone());
        import = import.date_order(self.date_order).decimal_mark(self.decimal);
        import = import.keys(self.keys.foreign_keys()?);
        if !stdin.is_empty() {
            import = import.stream("stdin", io::stdin());
        }
        // Standard input alone is read as it comes anyway.
        let follows = self.follow && !paths.is_empty();
        if follows {
            import = import.follow(stop_on_signal()?);
        }
        let bar = self.progress_bar(!stdin.is_empty());
        let import =
            paths.into_iter().fold(import, exchange::Import::path).observe(|update| match update {
                Update::Note(note) => bar.suspend(|| say!("{}", plain(&note.to_string()))),
                Update::Progress { read, total, stored, .. } => {
                    total.into_iter().for_each(|total| bar.set_length(total));
                    bar.set_position(read);
                    bar.set_message(format!("{} stored", grouped(stored)));
                }
                _ => {}
            });
        let report = match self.server.remote(context)? {
            Some(remote) if follows => import.send(&remote.timeout(SERVER_WAIT))?,
            Some(remote) => import.send(&remote)?,
            None if follows => import
                .run(&context.options()?.lock_timeout(LOCK_WAIT).open(context.location()?)?)?,
            None => import.run(&context.log()?)?,
        };
        bar.finish_and_clear();
        if report.queued > 0
            && let Err(error) = detached::start(&self.server.catch_up_arguments(context))
        {
            tracing::warn!(%error, "no catch-up could be started");
        }
        self.conclude(&report)
    }

    fn progress_bar(&self, has_stream: bool) -> ProgressBar {
        let bar = progress_bar("Importing", 0);
        match ProgressStyle::with_template("{prefix} {spinner} {msg}") {
            Ok(endless) if self.follow || has_stream => bar.with_style(endless),
            _ => bar,
        }
    }

    fn conclude(&self, report: &ImportReport) -> Result<Exit> {
        let ImportReport { stored, duplicates, rejected, .. } = *report;
        if self.json {
            let mut counts =
                json!({"stored": stored, "duplicates": duplicates, "rejected": rejected});
            for (name, count) in [
                ("erased_earlier", report.erased_earlier),
                ("skipped", report.skipped),
                ("queued", report.queued),
            ] {
                if count > 0 {
                    counts[name] = count.into();
                }
            }
            writeln!(io::stdout(), "{counts}")?;
        } else {
            say!(
                "Stored {} from {}; {}, {} rejected.",
                counted(stored, "event"),
                counted(report.files, "file"),
                counted(duplicates - report.erased_earlier, "duplicate"),
                grouped(rejected)
            );
        }
        if report.erased_earlier > 0 {
            say!("Not stored again: {} erased earlier.", counted(report.erased_earlier, "event"));
        }
        if report.queued > 0 {
            say!(
                "Queued on this machine during an outage: {}. What still waits is delivered in \
                 the background.",
                counted(report.queued, "event")
            );
        }
        if report.skipped > 0 {
            say!("The configuration passes over {}.", counted(report.skipped, "event"));
        }
        if report.broken > 0 {
            say!(
                "The files fail their own integrity check in {}. Their events are stored; \
                 `sealtrail query --type security.event` shows the record of it.",
                counted(report.broken, "place")
            );
        }
        Ok(if report.is_clean() { Exit::Done } else { Exit::Failed })
    }
}
