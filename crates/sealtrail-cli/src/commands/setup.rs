//! `sealtrail setup`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use sealtrail::exchange::{Import, Update};

use crate::agents::{HookFile, Invocation, Scope, Target};
use crate::context::Context;
use crate::destination::ServerArgs;
use crate::exit::Exit;
use crate::terminal::{counted, explained, plain, progress_bar, say};

/// Find your coding agents, import their history and record them from now on
///
/// It knows Claude Code, Codex, Gemini CLI, Copilot CLI, OpenCode and Cursor. It says what it will
/// do and asks first. Running it again adds only what is new.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail setup
  sealtrail setup --dry-run
  sealtrail setup --yes --server https://audit.example.com --api-key-file ingest.key")]
pub(crate) struct Args {
    /// Do not ask
    #[arg(long, short)]
    yes: bool,

    /// Say what would be done, and change nothing
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    server: ServerArgs,
}

/// What is to be done for one agent.
struct Plan {
    agent: Target,
    history: Vec<PathBuf>,
    file: HookFile,
    new_text: String,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let invocation = Invocation::new(context, &self.server, Scope::User)?;
        let agents = Target::found()?;
        if agents.is_empty() {
            say!(
                "Found no coding agent. If yours keeps its files elsewhere, set its variable, such \
                 as CLAUDE_CONFIG_DIR or CODEX_HOME.\n\
                 `sealtrail hook install AGENT` prepares one that is not installed yet, and \
                 `sealtrail demo` shows a sample."
            );
            return Ok(Exit::Done);
        }
        let mut exit = Exit::Done;
        let mut plans = Vec::new();
        for agent in agents {
            match Plan::new(agent, invocation.clone()) {
                Ok(plan) => {
                    plan.describe();
                    plans.push(plan);
                }
                Err(error) => exit = report(agent, &error),
            }
        }
        if self.dry_run || plans.is_empty() || !(self.yes || confirm()?) {
            say!("Nothing was changed.");
            return Ok(exit);
        }
        say!("");
        for plan in &plans {
            // A history that cannot be read is no reason to leave the future unrecorded.
            for outcome in [self.import(plan, context), plan.install()] {
                if let Err(error) = outcome {
                    exit = report(plan.agent, &error);
                }
            }
        }
        say!(
            "\nTry next:\n  \
             sealtrail runs       what your agents did\n  \
             sealtrail tail -f    what they do now\n  \
             sealtrail status     whether all is being recorded"
        );
        Ok(exit)
    }

    fn import(&self, plan: &Plan, context: &Context) -> Result<()> {
        if plan.history.is_empty() {
            return Ok(());
        }
        let bar = progress_bar("Importing", 0);
        let import = plan.history.iter().fold(Import::new(), Import::path).observe(|update| {
            if let Update::Progress { read, total: Some(total), .. } = update {
                bar.set_length(total);
                bar.set_position(read);
            }
        });
        let report = match self.server.remote(context)? {
            Some(remote) => import.send(&remote)?,
            None => import.run(&context.log()?)?,
        };
        bar.finish_and_clear();
        let agent = plan.agent.title();
        let stored = counted(report.stored, "new event");
        say!("{agent}: imported {stored} from {}.", counted(report.files, "file"));
        if report.rejected > 0 {
            let rejected = counted(report.rejected, "line");
            say!("{agent}: {rejected} could not be read; `sealtrail import` names them.");
        }
        Ok(())
    }
}

impl Plan {
    fn new(agent: Target, mut invocation: Invocation) -> Result<Plan> {
        let file = HookFile::read(agent, Scope::User)?;
        if let Some(earlier) = file.invocation()? {
            invocation = invocation.or_destination_of(earlier);
        }
        let new_text = file.with_hooks(&invocation)?;
        Ok(Plan { agent, history: agent.history()?, file, new_text })
    }

    fn describe(&self) {
        say!("{}", self.agent.title());
        if let Some(first) = self.history.first() {
            let holds_all = |folder: &&std::path::Path| {
                self.history.iter().all(|place| place.starts_with(folder))
            };
            let common = first.ancestors().find(holds_all).unwrap_or(first);
            say!("  import its history from {}", plain(&common.to_string_lossy()));
        }
        let file = self.file.path().display();
        if self.is_installed() {
            say!("  its hooks are already in {file}");
        } else {
            say!("  install its hooks in {file}");
        }
    }

    fn is_installed(&self) -> bool {
        self.new_text == self.file.text()
    }

    fn install(&self) -> Result<()> {
        if self.is_installed() {
            return Ok(());
        }
        // The agent may have changed its settings while we asked and imported.
        let file = HookFile::read(self.agent, Scope::User)?;
        if file.text() != self.file.text() {
            bail!("{} changed meanwhile; run `sealtrail setup` again", file.path().display());
        }
        file.save(&self.new_text)?;
        say!("{}: installed the hooks. Now {}.", self.agent.title(), self.agent.next_step());
        Ok(())
    }
}

fn report(agent: Target, error: &anyhow::Error) -> Exit {
    say!("{}: {}", agent.title(), plain(&explained(error)));
    Exit::Failed
}

fn confirm() -> Result<bool> {
    write!(io::stderr(), "Secrets are removed before anything is stored. Go ahead? [y/N] ")?;
    let mut answer = String::new();
    if io::stdin().read_line(&mut answer)? == 0 && !io::stdin().is_terminal() {
        say!("");
        bail!("nobody is there to answer; pass --yes to go ahead without being asked");
    }
    Ok(["y", "yes"].contains(&answer.trim().to_ascii_lowercase().as_str()))
}
