//! `sealtrail redact`.

mod filter;
mod input;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use sealtrail::redaction::Redactor;

use self::filter::Filter;
use crate::context::Context;
use crate::exit::Exit;
use crate::terminal::plain;

/// Remove secrets and personal data from JSONL or text, as the log does
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail redact < transcript.jsonl > clean.jsonl
  env | sealtrail redact --explain
  sealtrail query --text \"$(sealtrail redact --digest 'the exact text')\"")]
pub(crate) struct Redact {
    /// Files to read [default: stdin]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Name the rules that fired, on stderr
    #[arg(long)]
    explain: bool,

    /// Print what the `hashes` content policy stores for TEXT, or for stdin, in this log
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["files", "explain"])]
    digest: Option<Option<String>>,

    /// List the built-in rules with their markers
    #[arg(long, conflicts_with_all = ["files", "explain", "digest"])]
    rules: bool,
}

impl Redact {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        if self.rules {
            for rule in Redactor::rules() {
                writeln!(out, "{:<16} {}", rule.name, rule.marker)?;
            }
        } else if let Some(text) = self.digest {
            let text = text.map_or_else(candidate_from_stdin, Ok)?;
            writeln!(out, "{}", context.log()?.content_digest(&text)?)?;
        } else {
            let redactor = context.config()?.redactor()?;
            let stdin = [PathBuf::from("-")];
            for path in if self.files.is_empty() { &stdin[..] } else { &self.files } {
                let (name, source) = open(path);
                let name = plain(&redactor.redact_text(&name)).into_owned();
                let explain_as = self.explain.then_some(name.as_str());
                source
                    .map_err(anyhow::Error::from)
                    .and_then(|source| Filter::new(&redactor, explain_as, &mut out).run(source))
                    .with_context(|| format!("cannot redact {name}"))?;
            }
        }
        out.flush()?;
        Ok(Exit::Done)
    }
}

fn open(path: &Path) -> (String, io::Result<Box<dyn Read + Send>>) {
    if path == Path::new("-") {
        ("stdin".into(), Ok(Box::new(io::stdin())))
    } else {
        (path.display().to_string(), File::open(path).map(|file| Box::new(file) as _))
    }
}

/// A single line loses the line break that `echo` adds. A longer text is taken as it is.
fn candidate_from_stdin() -> Result<String> {
    let text = io::read_to_string(io::stdin()).context("cannot read the text from stdin")?;
    let line = text.lines().next().filter(|_| text.lines().count() == 1).map(str::to_owned);
    Ok(line.unwrap_or(text))
}
