//! `sealtrail hook` as an agent runs it.

use std::ffi::{OsStr, OsString};
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context as _, Result, ensure};
use clap::ValueEnum;
use sealtrail::Home;
use sealtrail::capture::{Leftover, Recorder};

use crate::agents::Target;
use crate::context::Context;
use crate::destination::Destination;
use crate::detached;
use crate::exit::Exit;
use crate::terminal::{explained, plain, say};

const MOST_DRAINED: u64 = 64 << 20;

/// The pauses before each further look at a transcript whose agent is ending.
const PAUSES_MILLIS: [u64; 4] = [100, 400, 1500, 3000];

#[derive(clap::Args)]
pub(crate) struct Firing {
    /// The agent whose hook this is [default: tell by the payload]
    #[arg(long, value_name = "NAME", value_parser = agent_name)]
    agent: Option<String>,

    /// Relative paths start from the folder that has the agent's project settings
    #[arg(long, hide = true, requires = "agent")]
    in_project: bool,

    /// Read one payload from each line
    #[arg(long, hide = true)]
    lines: bool,

    /// Read no payload, but what is new in this transcript
    #[arg(long, hide = true, value_name = "FILE")]
    take_in: Vec<PathBuf>,

    /// Look at those transcripts again for a few seconds
    #[arg(long, hide = true)]
    linger: bool,

    #[command(flatten)]
    pub(super) destination: Destination,
}

impl Firing {
    pub(crate) fn run(&self, context: &Context) -> Exit {
        let outcome =
            if self.take_in.is_empty() { self.record(context) } else { self.take_in(context) };
        let Err(error) = outcome else { return Exit::Done };
        // Agents show only the first line, and take exit code 2 as "block this action".
        let cause = explained(&error).split_whitespace().collect::<Vec<_>>().join(" ");
        say!("sealtrail: not recorded: {}", plain(&cause));
        Exit::Failed
    }

    fn record(&self, context: &Context) -> Result<()> {
        ensure!(
            !io::stdin().is_terminal(),
            "an agent runs this command; to set that up, run `sealtrail setup`"
        );
        if self.in_project {
            self.enter_project().inspect_err(|_| drain())?;
        }
        let recorder = self
            .destination
            .queueing_recorder(context, "hook", io::stdin())
            .inspect_err(|_| drain())?;
        if self.lines {
            return self.record_lines(&recorder);
        }
        let leftover = recorder.run_hook(self.agent.as_deref(), io::stdin().lock())?;
        self.hand_over(leftover, context);
        Ok(())
    }

    /// A line that fails leaves its marker, and the others go on.
    fn record_lines(&self, recorder: &Recorder) -> Result<()> {
        let mut input = io::stdin().lock();
        let mut outcome = Ok(());
        loop {
            let mut line = Vec::new();
            input.by_ref().take(MOST_DRAINED).read_until(b'\n', &mut line)?;
            // A sender that ends in the middle of a line gives that line to another process.
            if !line.ends_with(b"\n") && input.skip_until(b'\n')? == 0 {
                return Ok(outcome?);
            }
            outcome = outcome.and(recorder.run_hook(self.agent.as_deref(), &line[..]).map(drop));
        }
    }

    /// An agent runs its hooks in whichever of the project's folders it is in.
    fn enter_project(&self) -> Result<()> {
        let agent = Target::from_str(self.agent.as_deref().unwrap_or_default(), true);
        let agent = agent.map_err(anyhow::Error::msg)?;
        let current = env::current_dir()?;
        let mut folders = current.ancestors().map(PathBuf::from).collect::<Vec<_>>();
        // Claude Code can work outside its project, and says where that is.
        if let (Target::ClaudeCode, Some(project)) = (agent, env::var_os("CLAUDE_PROJECT_DIR")) {
            folders.insert(0, project.into());
        }
        let project = folders.iter().find(|folder| agent.project_file(folder).is_file());
        Ok(env::set_current_dir(project.context("cannot find the project of this hook")?)?)
    }

    /// If that fails, the next hook reads those lines.
    fn hand_over(&self, leftover: Leftover, context: &Context) {
        if leftover.transcripts.is_empty() {
            return;
        }
        let mut command = vec![OsString::from("hook")];
        for transcript in leftover.transcripts {
            command.push([OsStr::new("--take-in"), transcript.as_os_str()].join(OsStr::new("=")));
        }
        if leftover.may_grow {
            command.push("--linger".into());
        }
        if let Err(error) = detached::start(&self.destination.remote.for_detached(context, command))
        {
            tracing::warn!(%error, "no process could be started to read the transcript");
        }
    }

    fn take_in(&self, context: &Context) -> Result<()> {
        let pauses: &[u64] = if self.linger { &PAUSES_MILLIS } else { &[] };
        let mut outcome = self.take_in_once(context);
        for millis in pauses {
            thread::sleep(Duration::from_millis(*millis));
            outcome = self.take_in_once(context);
        }
        outcome
    }

    fn take_in_once(&self, context: &Context) -> Result<()> {
        // A home folder that its owner has deleted since the hook ran must not come back.
        if !Home::from_env()?.folder().exists() {
            return Ok(());
        }
        let recorder = self.destination.queueing_recorder(context, "hook", io::empty())?;
        let mut outcome = Ok(());
        for transcript in &self.take_in {
            outcome = outcome.and(recorder.take_in(transcript));
        }
        Ok(outcome?)
    }
}

/// An agent whose write to us fails would report a broken pipe in place of our reason.
fn drain() {
    if let Err(error) = io::copy(&mut io::stdin().take(MOST_DRAINED), &mut io::sink()) {
        tracing::debug!(%error, "the payload cannot be read");
    }
}

fn agent_name(name: &str) -> Result<String, &'static str> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    if is_plain && (1..=40).contains(&name.len()) {
        return Ok(name.to_ascii_lowercase());
    }
    Err("expected up to 40 letters, digits and hyphens, such as claude-code")
}
