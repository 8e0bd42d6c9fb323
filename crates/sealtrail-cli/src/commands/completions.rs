//! `sealtrail completions`.

use std::io::{self, Write};

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

/// Print a script that completes commands and options in your shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail completions bash > ~/.local/share/bash-completion/completions/sealtrail
  sealtrail completions zsh > ~/.zfunc/_sealtrail
  sealtrail completions fish > ~/.config/fish/completions/sealtrail.fish")]
pub(crate) struct Args {
    /// The shell
    #[arg(value_enum)]
    shell: Shell,
}

impl Args {
    pub(super) fn run(self) -> Result<()> {
        // The generator panics when a write fails, so it gets a buffer and not the pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Cli::command(), "sealtrail", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}
