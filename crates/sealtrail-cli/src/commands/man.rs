//! `sealtrail man`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Command, CommandFactory};
use clap_mangen::Man;

use crate::terminal::say;

/// Print the manual page, or write the pages of all commands
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail man | man -l -
  sealtrail man query | man -l -
  sealtrail man --dir ~/.local/share/man/man1")]
pub(crate) struct Args {
    /// The command whose page to print [default: the overview]
    #[arg(value_name = "COMMAND")]
    names: Vec<String>,

    /// Write every page into this folder
    #[arg(long, value_name = "FOLDER", conflicts_with = "names")]
    dir: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Result<()> {
        let mut root = crate::Cli::command().disable_help_subcommand(true);
        root.build();
        if let Some(folder) = self.dir {
            fs::create_dir_all(&folder)
                .and_then(|()| write_pages(&root, &folder))
                .with_context(|| format!("cannot write the pages into {}", folder.display()))?;
            say!("Wrote the manual pages into {}.", folder.display());
            return Ok(());
        }
        let command = self.names.iter().try_fold(&root, |parent, name| {
            let missing = || format!("there is no command {name:?}; `sealtrail --help` lists them");
            parent.find_subcommand(name).with_context(missing)
        })?;
        Ok(io::stdout().write_all(&page(command)?)?)
    }
}

fn write_pages(command: &Command, folder: &Path) -> io::Result<()> {
    fs::write(folder.join(Man::new(command.clone()).get_filename()), page(command)?)?;
    let mut shown = command.get_subcommands().filter(|inner| !inner.is_hide_set());
    shown.try_for_each(|inner| write_pages(inner, folder))
}

/// The generator would head the examples "EXTRA" and wrap them as prose, so they are set here.
fn page(command: &Command) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let source = concat!("sealtrail ", env!("CARGO_PKG_VERSION"));
    Man::new(command.clone().after_help(None::<&str>)).source(source).render(&mut page)?;
    if let Some(examples) = command.get_after_help() {
        writeln!(page, ".SH EXAMPLES\n.nf")?;
        for line in examples.to_string().lines().filter(|line| *line != "Examples:") {
            let line = line.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq");
            writeln!(page, r"\&{}", line.strip_prefix("  ").unwrap_or(&line))?;
        }
        writeln!(page, ".fi")?;
    }
    Ok(page)
}
