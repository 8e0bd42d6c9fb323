//! The `sealtrail` command, as a library so that the Python package can offer it too.

mod agents;
mod commands;
mod context;
mod day;
mod destination;
mod detached;
mod diagnostics;
mod exit;
mod filters;
mod hashed_calls;
mod help;
mod key_args;
mod near_misses;
mod operator;
mod output;
mod pitfalls;
mod run_names;
mod signals;
mod terminal;
mod view;
mod wording;
mod zone;

use std::ffi::OsString;
use std::io;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::{Command, Firing};
use crate::context::Context;
use crate::exit::Exit;
use crate::terminal::{explained, plain, say};

const AFTER_HELP: &str = "\
Start here:
  sealtrail setup         record your coding agents, past and future
  sealtrail demo          see it work, in a scratch folder
  sealtrail import PATH   take in other logs that you have

Exit codes:
  0  done
  1  a check failed, or some input was rejected
  2  wrong usage, or could not run
  3  (verify) consistent, but nothing trusted vouches for it";

/// A tamper-evident flight recorder for AI agents
#[derive(Parser)]
#[command(name = "sealtrail", bin_name = "sealtrail", version, max_term_width = 100)]
#[command(after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    context: Context,
}

/// The command line of a hook that fires.
#[derive(Parser)]
struct HookCli {
    #[command(flatten)]
    firing: Firing,

    #[command(flatten)]
    context: Context,
}

/// Runs the command line `arguments`, whose first is the program's name, and gives the exit code.
pub fn run(arguments: Vec<OsString>) -> u8 {
    diagnostics::hide_panic_messages();
    if !is_hook(&arguments) {
        return parse_and_run(arguments, false).code();
    }
    // An agent takes exit code 2 from its hook as an order to block the tool call.
    match std::panic::catch_unwind(|| parse_and_run(arguments, true)) {
        Ok(Exit::Done) => Exit::Done.code(),
        _ => Exit::Failed.code(),
    }
}

/// Whether an agent is calling, judged without the parser, which may refuse the arguments.
fn is_hook(arguments: &[OsString]) -> bool {
    let is_command =
        |word: &OsString| word.to_str().is_some_and(<Command as clap::Subcommand>::has_subcommand);
    let is_value = |at: usize| arguments[at - 1] == "--log" || arguments[at - 1] == "--config";
    let commands = || (1..arguments.len()).filter(|at| is_command(&arguments[*at]));
    let command = commands().find(|at| !is_value(*at)).or_else(|| commands().next_back());
    let is_set_up = |word: &OsString| word == "install" || word == "uninstall";
    command.is_some_and(|at| arguments[at] == "hook" && !arguments[at..].iter().any(is_set_up))
}

fn parse_and_run(arguments: Vec<OsString>, is_hook: bool) -> Exit {
    // An agent waits for this at each tool call, and building the parser of every command is slow.
    if let [_, rest @ ..] = &arguments[..]
        && rest.first().is_some_and(|command| command == "hook")
        && let Ok(HookCli { firing, context }) = HookCli::try_parse_from(rest)
    {
        diagnostics::start_tracing(false);
        return firing.run(&context);
    }
    let cli = match parse(arguments) {
        Ok(cli) => cli,
        Err(error) if is_hook && error.use_stderr() => {
            say!("sealtrail: {}", error.to_string().lines().next().unwrap_or_default());
            return Exit::CouldNotRun;
        }
        Err(error) => {
            if let Err(failure) = error.print()
                && failure.kind() != io::ErrorKind::BrokenPipe
            {
                say!("sealtrail: {failure}");
            }
            return if error.use_stderr() { Exit::CouldNotRun } else { Exit::Done };
        }
    };
    diagnostics::start_tracing(cli.command.is_server());
    let warns = cli.command.warns_of_pitfalls();
    if warns {
        pitfalls::warn_of_location(&cli.context);
    }
    match cli.command.run(&cli.context) {
        Ok(Exit::Done) if warns => {
            pitfalls::warn_of_configuration(&cli.context);
            Exit::Done
        }
        Ok(exit) => exit,
        Err(error) if is_closed_pipe(&error) => Exit::Done,
        Err(error) => {
            say!("sealtrail: {}", plain(&explained(&error)));
            Exit::CouldNotRun
        }
    }
}

fn parse(arguments: Vec<OsString>) -> Result<Cli, clap::Error> {
    let mut command = help::with_groups(Cli::command());
    let mut matches = command.try_get_matches_from_mut(arguments)?;
    Cli::from_arg_matches_mut(&mut matches).map_err(|error| error.format(&mut command))
}

/// Whoever reads our output, such as `head`, has seen enough.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
    let kind = kind.or_else(|| error.downcast_ref::<serde_json::Error>()?.io_error_kind());
    kind == Some(io::ErrorKind::BrokenPipe)
}
