//! `sealtrail bundle`

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use sealtrail::Filter;
use sealtrail::evidence::{
    Bundle, BundleOptions, BundleShape, HmacKey, Trust, html_report, read_secret,
};

use crate::context::Context;
use crate::exit::Exit;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::output;
use crate::terminal::{grouped, plain, say};

/// Write signed evidence that anyone with the log's key can check offline
///
/// With --run alone, the bundle proves that each run has no hole. With other filters it is a
/// selection. Of all other records it holds only hashes.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail bundle --run r-1 -o r-1.json
  sealtrail bundle --run r-1 --run r-2 --format html -o workflow.html
  sealtrail bundle --run r-1 --withhold 'type=message.sent' -o r-1.json
  sealtrail bundle --type 'approval.*' --since 2026-01-01 -o approvals.json")]
pub(crate) struct Args {
    /// Where to write it, or - for stdout
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// What to write
    #[arg(long, value_enum, default_value_t = Format::Json, ignore_case = true)]
    format: Format,

    /// Give matching records as headers only, so that the gap shows (repeatable: any may match)
    #[arg(long, value_name = "PATH OP VALUE")]
    withhold: Vec<String>,

    /// Sign with the shared secret in this file instead of a key
    #[arg(long, value_name = "FILE")]
    hmac_key_file: Option<PathBuf>,

    #[command(flatten)]
    filters: FilterArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A Sealtrail bundle
    Json,
    /// A printable report, with the bundle beside it as .json
    Html,
    /// A Veridex evidence bundle, as their code checks it
    Veridex,
    /// A Veridex evidence bundle, as their decision record shows it
    VeridexDocumented,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let (filter, options, log) = (self.filters.to_filter()?, self.options()?, context.log()?);
        hashed_calls::note_if_unmatched(&log, &filter)?;
        let veridex = |shape| -> Result<()> {
            output::write(
                &self.output,
                &format!("{}\n", log.veridex_bundle(&filter, &options, shape)?),
            )?;
            if !output::is_dash(&self.output) {
                say!("Wrote {}: a Veridex evidence bundle.", self.output.display());
            }
            Ok(())
        };
        match self.format {
            Format::Json => self.write_bundle(&log.bundle(&filter, &options)?, &self.output)?,
            Format::Html => {
                let (page, json) = page_and_bundle_paths(&self.output)?;
                let bundle = log.bundle(&filter, &options)?;
                let html =
                    html_report(&bundle, &json.file_name().unwrap_or_default().to_string_lossy())?;
                self.write_bundle(&bundle, &json)?;
                output::write(&page, &html)?;
                say!("Wrote {}: the report. Send both files.", page.display());
            }
            Format::Veridex => veridex(BundleShape::Code)?,
            Format::VeridexDocumented => veridex(BundleShape::Documented)?,
        }
        Ok(Exit::Done)
    }

    fn options(&self) -> Result<BundleOptions> {
        let mut options = BundleOptions::new();
        for condition in &self.withhold {
            options = options.withhold(Filter::new().condition(condition).context("--withhold")?);
        }
        let Some(file) = &self.hmac_key_file else { return Ok(options) };
        let key = HmacKey::new(&read_secret(file)?).with_context(|| {
            format!(
                "the secret in {} is shorter than {} bytes; `openssl rand -hex 32` makes a good one",
                file.display(),
                HmacKey::MIN_LEN
            )
        })?;
        Ok(options.signer(key))
    }

    fn write_bundle(&self, bundle: &Bundle, path: &Path) -> Result<()> {
        output::write(path, &bundle.to_json())?;
        let (manifest, records) = (&bundle.content().manifest, bundle.content().records.len());
        let scope = match &manifest.runs[..] {
            [] => "a selection".to_owned(),
            [run] => format!("the whole of run {}", plain(&run.id)),
            runs => format!("{} whole runs", runs.len()),
        };
        let name = if output::is_dash(path) { "the bundle".into() } else { path.to_string_lossy() };
        let (noun, withheld) =
            (if records == 1 { "record" } else { "records" }, manifest.withheld.len());
        say!(
            "Wrote {name}: {scope}, {} {noun}, {} withheld.",
            grouped(records as u64),
            grouped(withheld as u64)
        );
        for run in bundle.check(&Trust::default())?.runs {
            if !run.gaps.is_empty() {
                say!(
                    "Warning: run {} has gaps: some of its events were not recorded.",
                    plain(&run.id)
                );
            }
        }
        if withheld == 0 && !self.withhold.is_empty() {
            say!("Warning: --withhold matched no record, so every event is disclosed.");
        }
        Ok(())
    }
}

/// The user names one of the two files. The other is replaced only if it is an earlier one of ours.
fn page_and_bundle_paths(named: &Path) -> Result<(PathBuf, PathBuf)> {
    ensure!(
        !output::is_dash(named),
        "a report comes with its bundle, so it needs a file: give -o NAME.html"
    );
    let names_bundle =
        named.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let (extension, mark) = if names_bundle {
        ("html", "<title>Evidence report")
    } else {
        ("json", "sealtrail.bundle/")
    };
    let beside = named.with_extension(extension);
    if let Ok(file) = File::open(&beside) {
        let mut start = Vec::new();
        file.take(1024)
            .read_to_end(&mut start)
            .with_context(|| format!("cannot read {}", beside.display()))?;
        ensure!(
            String::from_utf8_lossy(&start).contains(mark),
            "{} would be replaced, and holds something else; choose another name",
            beside.display()
        );
    }
    Ok(if names_bundle { (beside, named.to_owned()) } else { (named.to_owned(), beside) })
}
