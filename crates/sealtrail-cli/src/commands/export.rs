//! `sealtrail export`.

use std::io;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sealtrail::Error;
use sealtrail::exchange::{self, Target};

use crate::context::Context;
use crate::exit::Exit;
use crate::filters::FilterArgs;
use crate::signals::stop_on_signal;
use crate::terminal::{counted, say};

/// Write events in another system's format
///
/// An event that came from that system goes back as it came, apart from what was redacted. All
/// others are converted.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail export --format ari --since 1d > today.jsonl
  sealtrail export --format forgekeeper --dir .forgekeeper --follow
  sealtrail export --format otlp --run r-1 > trace.jsonl
  sealtrail export --format koas --view external")]
pub(crate) struct Export {
    /// The format to write
    #[arg(long, default_value = "sealtrail", ignore_case = true, value_parser = targets())]
    format: Target,

    /// Write that system's own layout of files into this folder, or bring it up to date
    #[arg(long, value_name = "FOLDER")]
    dir: Option<PathBuf>,

    /// How much of each event to show
    #[arg(long, value_enum, default_value_t = View::Internal)]
    view: View,

    /// Go on with new events until interrupted
    #[arg(long, short)]
    follow: bool,

    #[command(flatten)]
    filters: FilterArgs,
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
        let mut export = exchange::Export::new(self.format).filter(self.filters.to_filter()?);
        if self.view == View::External {
            export = export.external();
        }
        if self.follow {
            export = export.follow(stop_on_signal()?);
        }
        let log = context.log()?;
        match self.dir {
            Some(folder) => {
                let count = export.write_folder(&log, &folder)?;
                say!("{} holds {}.", folder.display(), counted(count, "event"));
            }
            None => match export.write(&log, io::stdout().lock()) {
                Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => {}
                written => _ = written?,
            },
        }
        Ok(Exit::Done)
    }
}
