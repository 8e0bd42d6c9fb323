//! `sealtrail export`.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sealtrail::exchange::{self, Collector, OtlpReport, Target};
use sealtrail::{Error, Log};

use crate::context::Context;
use crate::destination::seconds;
use crate::exit::Exit;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::output::is_dash;
use crate::signals::stop_on_signal;
use crate::terminal::{counted, plain, say};

/// Not OpenTelemetry's own variable, which may hold the key of a Sealtrail server.
const HEADERS_VARIABLE: &str = "SEALTRAIL_EXPORT_HEADERS";

/// Write events in another system's format
///
/// An event that came from that system goes back as it came, apart from what was redacted. All
/// others are converted.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail export --format ari --since 1d > today.jsonl
  sealtrail export --format forgekeeper --dir .forgekeeper --follow
  sealtrail export --format otlp --run r-1 > trace.jsonl
  sealtrail export --format otlp --since 1d --to http://localhost:6006
  sealtrail export --format koas --view external")]
pub(crate) struct Export {
    /// The format to write
    #[arg(long, default_value = "sealtrail", ignore_case = true, value_parser = targets())]
    format: Target,

    /// Write that system's own layout of files into this folder, or bring it up to date
    #[arg(long, value_name = "FOLDER")]
    dir: Option<PathBuf>,

    /// Write to this file, not to stdout
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["dir", "to"])]
    output: Option<PathBuf>,

    /// For otlp: write one request in protobuf, with each run as a tree of spans
    #[arg(long, conflicts_with_all = ["dir", "to"])]
    protobuf: bool,

    #[command(flatten)]
    sending: Sending,

    /// How much of each event to show
    #[arg(long, value_enum, default_value_t = View::Internal)]
    view: View,

    /// Go on with new events until interrupted
    #[arg(long, short)]
    follow: bool,

    #[command(flatten)]
    filters: FilterArgs,
}

#[derive(clap::Args)]
struct Sending {
    /// For otlp: send each run as a tree of spans to this collector, over HTTP
    #[arg(long, value_name = "URL", conflicts_with = "dir")]
    to: Option<String>,

    /// A header for the collector. Put keys in SEALTRAIL_EXPORT_HEADERS, as a=1,b=2
    #[arg(long, value_name = "NAME=VALUE", requires = "to")]
    header: Vec<String>,

    /// The most spans in one request [default: 512]
    #[arg(long, value_name = "N", requires = "to")]
    batch_size: Option<NonZeroUsize>,

    /// How long to keep trying one request [default: 30]
    #[arg(long, value_name = "SECONDS", requires = "to", value_parser = seconds)]
    timeout: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum View {
    /// All that is stored
    Internal,
    /// Types, times, outcomes and metrics; no content, names, paths or addresses
    External,
}

fn targets() -> impl TypedValueParser<Value = Target> {
    PossibleValuesParser::new(Target::all().map(Target::name))
        .try_map(|name| name.parse::<Target>())
}

impl Export {
    pub(crate) fn run(self, context: &Context) -> Result<Exit> {
        let filter = self.filters.to_filter()?;
        let mut export = exchange::Export::new(self.format).filter(filter.clone());
        if self.view == View::External {
            export = export.external();
        }
        if self.follow {
            export = export.follow(stop_on_signal()?);
        }
        let log = context.log()?;
        hashed_calls::note_if_unmatched(&log, &filter)?;
        let outcome = if let Some(collector) = self.sending.collector()? {
            export.send(&log, &collector).map(|report| tell("Sent", &report))
        } else if self.protobuf {
            let is_shown = self.file().is_none() && io::stdout().is_terminal();
            ensure!(!is_shown, "protobuf is binary; add `-o FILE`, or use --to");
            export.write_protobuf(&log, self.writer(&log)?).map(|report| tell("Wrote", &report))
        } else if let Some(folder) = &self.dir {
            let count = export.write_folder(&log, folder)?;
            say!("{} holds {}.", folder.display(), counted(count, "event"));
            Ok(Exit::Done)
        } else {
            export.write(&log, self.writer(&log)?).map(|_| Exit::Done)
        };
        match outcome {
            Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => {
                Ok(Exit::Done)
            }
            outcome => Ok(outcome?),
        }
    }

    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_dash(path))
    }

    fn writer(&self, log: &Log) -> Result<Box<dyn Write>> {
        let Some(path) = self.file() else { return Ok(Box::new(io::stdout().lock())) };
        if !self.follow {
            // A mistyped --log must not empty an earlier export.
            log.size()?;
        }
        let file =
            File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Box::new(file))
    }
}

impl Sending {
    fn collector(&self) -> Result<Option<Collector>> {
        let Some(url) = &self.to else { return Ok(None) };
        let listed = std::env::var(HEADERS_VARIABLE).unwrap_or_default();
        let mut collector = Collector::new(url)?.headers(&listed).context(HEADERS_VARIABLE)?;
        for header in &self.header {
            let (name, value) =
                header.split_once(['=', ':']).context("--header takes NAME=VALUE")?;
            collector = collector.header(name, value)?;
        }
        if let Some(size) = self.batch_size {
            collector = collector.batch_size(size.get());
        }
        if let Some(timeout) = self.timeout {
            collector = collector.timeout(timeout);
        }
        Ok(Some(collector))
    }
}

fn tell(done: &str, report: &OtlpReport) -> Exit {
    let spans = counted(report.spans, "span");
    match report.log_records {
        0 => say!("{done} {spans}."),
        records => say!("{done} {spans} and {}.", counted(records, "log record")),
    }
    if report.left_out > 0 {
        say!("Left out {}: only traces are taken there.", counted(report.left_out, "log record"));
    }
    if report.rejected == 0 {
        return Exit::Done;
    }
    let reason = report.rejection.as_deref().unwrap_or("no reason given");
    say!("The collector rejected {} of them: {}", report.rejected, plain(reason));
    Exit::Failed
}
