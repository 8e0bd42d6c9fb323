//! The `sealtrail` command, as a library so that the Python package can offer it too.

mod commands;
mod context;
mod exit;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::Parser;

use crate::commands::Command;
use crate::context::Context;
use crate::exit::Exit;

/// A tamper-evident flight recorder for AI agents
#[derive(Parser)]
#[command(name = "sealtrail", bin_name = "sealtrail", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    context: Context,
}

/// Runs the command line `arguments`, whose first is the program's name, and gives the exit code.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { Exit::CouldNotRun } else { Exit::Done }.code();
        }
    };
    match cli.command.run(&cli.context) {
        Ok(exit) => exit.code(),
        Err(error) => {
            let _ = writeln!(io::stderr(), "sealtrail: {error:#}");
            Exit::CouldNotRun.code()
        }
    }
}
