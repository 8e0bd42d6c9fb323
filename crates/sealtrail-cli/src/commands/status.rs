//! `sealtrail status`.

use anyhow::Result;
use sealtrail::{Error, Filter, Home, Log, QueueStatus, Scan};
use serde::Serialize;

use crate::agents::{HookFile, HookState, Scope, Target};
use crate::context::Context;
use crate::destination::ServerArgs;
use crate::exit::Exit;
use crate::output;
use crate::terminal::{counted, explained, plain};

/// Say whether all is being recorded
///
/// Looks at the configuration, the log, its key, each agent's hook and the queue, and changes
/// nothing. The exit code is 1 if one of them needs attention.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail status
  sealtrail status --json | jq '.checks[] | select(.ok | not)'")]
pub(crate) struct Args {
    /// Print {"ok":…,"checks":[{"name":…,"ok":…,"detail":…}]}
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    ok: bool,
    checks: Vec<Check>,
}

#[derive(Serialize)]
struct Check {
    name: &'static str,
    ok: bool,
    detail: String,
}

impl Check {
    fn of(name: &'static str, found: Result<String>) -> Check {
        match found {
            Ok(detail) => Check { name, ok: true, detail },
            Err(error) => Check { name, ok: false, detail: explained(&error) },
        }
    }
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let mut checks = destination(context);
        for agent in Target::found()? {
            checks.push(Check::of(agent.name(), hook(agent)));
        }
        checks.push(Check::of("queue", queue()));
        let report = Report { ok: checks.iter().all(|check| check.ok), checks };
        if self.json {
            output::print(&format!("{}\n", serde_json::to_string(&report)?))?;
        } else {
            for Check { name, ok, detail } in &report.checks {
                let mark = if *ok { "ok" } else { "ATTENTION" };
                output::print(&format!("{mark:<10} {name:<14} {}\n", plain(detail)))?;
            }
        }
        Ok(if report.ok { Exit::Done } else { Exit::Failed })
    }
}

fn destination(context: &Context) -> Vec<Check> {
    let configuration = Check::of("configuration", configuration(context));
    if !configuration.ok {
        return vec![configuration];
    }
    let mut checks = vec![configuration];
    match (ServerArgs { server: None, api_key_file: None }).remote(context) {
        Ok(None) => {}
        Ok(Some(_)) => {
            checks.push(Check::of("server", Ok("events go to a server; it was not asked".into())));
            return checks;
        }
        Err(error) => checks.push(Check::of("server", Err(error))),
    }
    let log = match context.log() {
        Ok(log) => log,
        Err(error) => {
            checks.push(Check::of("log", Err(error)));
            return checks;
        }
    };
    let size = log.size();
    let is_readable = size.is_ok();
    let location = log.location();
    let found = match size {
        Ok(size) => Ok(format!("{location}, {}", counted(size, "record"))),
        Err(Error::NoLog(_)) => Ok(format!("{location}, which the first event will create")),
        Err(error) => Err(error.into()),
    };
    checks.push(Check::of("log", found));
    if is_readable {
        checks.push(Check::of("key", key(&log)));
        checks.push(Check::of("newest event", newest_event(&log)));
        checks.push(Check::of("anchors", anchors(&log)));
    }
    checks
}

fn configuration(context: &Context) -> Result<String> {
    context.config()?.redactor()?;
    // A log that cannot be opened has a line of its own.
    if let Ok(log) = context.log() {
        crate::pitfalls::check_configuration(&log)?;
    }
    let own = Home::from_env()?.folder().join("config.toml");
    let file = context.config_argument().unwrap_or(&own);
    Ok(if file.exists() { file.display().to_string() } else { "the defaults".to_owned() })
}

fn key(log: &Log) -> Result<String> {
    // This takes the private key, and the verifier key does not.
    log.content_digest("")?;
    Ok(log.verifier_key()?.to_string())
}

fn newest_event(log: &Log) -> Result<String> {
    let Some(entry) = log.scan(&Filter::new(), Scan::new().reverse())?.next() else {
        return Ok("none yet".to_owned());
    };
    let entry = entry?;
    Ok(format!("{}, recorded {}", entry.event()?.kind, entry.recorded()))
}

fn anchors(log: &Log) -> Result<String> {
    let note = log.cosigned_checkpoint()?;
    Ok(match note.as_deref().and_then(|note| note.lines().nth(1)) {
        Some(size) => format!("witnesses have cosigned the first {size} records"),
        None => "none; keep the output of `sealtrail checkpoint` somewhere else".to_owned(),
    })
}

/// The hook in the project's settings will do in place of the user's.
fn hook(agent: Target) -> Result<String> {
    let mut file = HookFile::read(agent, Scope::User)?;
    let mut remedy = "sealtrail setup".to_owned();
    if file.state()? == HookState::Missing {
        let project = HookFile::read(agent, Scope::Project)?;
        if project.state()? != HookState::Missing {
            file = project;
            remedy = format!("sealtrail hook install {} --project", agent.name());
        }
    }
    let path = file.path().display();
    match file.state()? {
        HookState::Installed => Ok(format!("its hook is in {path}")),
        HookState::Missing => anyhow::bail!("its hook is missing from {path}; run `{remedy}`"),
        HookState::Outdated => anyhow::bail!("its hook in {path} is outdated; run `{remedy}`"),
        HookState::BinaryGone => {
            anyhow::bail!("its hook in {path} runs a binary that is gone; run `{remedy}`")
        }
    }
}

fn queue() -> Result<String> {
    let waiting: Vec<String> = Home::from_env()?.queues()?.iter().map(describe).collect();
    if waiting.is_empty() {
        return Ok("nothing waits".to_owned());
    }
    anyhow::bail!("{}; `sealtrail catch-up` delivers them, or says why not", waiting.join("; "))
}

fn describe(queue: &QueueStatus) -> String {
    let mut parts = Vec::new();
    if let Some(oldest) = queue.oldest {
        parts.push(format!("{} since {oldest}", counted(queue.events, "event")));
    }
    if queue.markers > 0 {
        parts.push(counted(queue.markers, "failure marker"));
    }
    let destination = queue.destination.as_deref().unwrap_or("a log or server");
    format!("waiting for {destination}: {}", parts.join(" and "))
}
