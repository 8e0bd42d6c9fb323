//! The command line that goes into an agent's settings.

use std::path::{self, Path, PathBuf};
use std::{env, fs};

use anyhow::{Context as _, Result, ensure};

use super::{Scope, Target};
use crate::context::Context;
use crate::destination::ServerArgs;
use crate::detached;
use crate::terminal::say;

const PROGRAM: &str = "sealtrail";
const HOME_PREFIX: &str = "SEALTRAIL_HOME=";

/// The options that say where a hook records.
const DESTINATION_OPTIONS: [&str; 4] = ["--log", "--config", "--server", "--api-key-file"];

/// Some agents take a hook's failure or output as an order. `cat` reads the payload in place of a
/// binary that is gone, so that the agent sees no broken pipe.
const POSIX_GUARD: &str = ">/dev/null 2>&1 || cat >/dev/null 2>&1 || true";

/// How `sealtrail hook` is to be run.
#[derive(Clone)]
pub(crate) struct Invocation {
    home: Option<String>,
    program: String,
    /// Names and values in turn.
    options: Vec<String>,
}

impl Invocation {
    /// In a user's settings every path is absolute: the agent has its own folder, and often its
    /// own `PATH`. A project's settings are shared, so they name nothing of this machine.
    pub(crate) fn new(context: &Context, server: &ServerArgs, scope: Scope) -> Result<Invocation> {
        // Refuse now what would fail at every tool call.
        server.remote(context)?;
        let mut invocation =
            Invocation { home: None, program: PROGRAM.into(), options: Vec::new() };
        let mut log = context.log_argument().map(str::to_owned);
        let mut url = server.server.clone();
        if log.is_none() {
            url = url.or_else(|| variable("SEALTRAIL_SERVER"));
        }
        if scope == Scope::User {
            invocation.program = absolute(program()?)?;
            log = log.or_else(|| variable("SEALTRAIL_LOG"));
            if cfg!(unix) {
                invocation.home = variable("SEALTRAIL_HOME").map(absolute).transpose()?;
            }
        }
        if let (Some(log), None) = (log, &url) {
            invocation.add("--log", location(&log, scope)?);
        }
        if let Some(config) = context.config_argument() {
            invocation.add("--config", written(config, scope)?);
        }
        if let Some(url) = url {
            invocation.add("--server", url);
        }
        if let Some(file) = &server.api_key_file {
            invocation.add("--api-key-file", written(file, scope)?);
        }
        Ok(invocation)
    }

    /// `None` unless the command runs `sealtrail hook`, wherever that was installed.
    pub(super) fn parse(command: &str) -> Option<Invocation> {
        Invocation::from_words(&shlex::split(command)?)
    }

    pub(super) fn from_words(words: &[String]) -> Option<Invocation> {
        let at = words.windows(2).position(|pair| pair[1] == "hook" && is_program(&pair[0]))?;
        let home = words[..at].iter().find_map(|word| word.strip_prefix(HOME_PREFIX));
        let mut invocation = Invocation {
            home: home.map(str::to_owned),
            program: words[at].clone(),
            options: Vec::new(),
        };
        for pair in words[at..].windows(2) {
            if DESTINATION_OPTIONS.contains(&pair[0].as_str()) {
                invocation.add(&pair[0], pair[1].clone());
            }
        }
        Some(invocation)
    }

    /// Records where `earlier` did, unless this one says otherwise.
    pub(crate) fn or_destination_of(mut self, earlier: Invocation) -> Invocation {
        if self.options.is_empty() {
            self.options = earlier.options;
        }
        self.home = self.home.or(earlier.home);
        self
    }

    pub(super) fn has_program(&self) -> bool {
        if self.is_portable() {
            is_on_path(&self.program)
        } else {
            Path::new(&self.program).is_file()
        }
    }

    pub(super) fn words(&self, target: Target) -> Vec<String> {
        let mut words = Vec::new();
        if let Some(home) = &self.home {
            words.extend(["env".to_owned(), format!("{HOME_PREFIX}{home}")]);
        }
        words.extend([&self.program, "hook", "--agent", target.name()].map(str::to_owned));
        if self.is_portable() && !self.options.is_empty() {
            words.push("--in-project".to_owned());
        }
        words.extend(self.options.iter().cloned());
        words
    }

    /// A line for the agent's shell that prints nothing and succeeds, whatever happens.
    pub(super) fn command_line(&self, target: Target, event: &str) -> String {
        let mut words: Vec<String> = self.words(target).iter().map(|word| quoted(word)).collect();
        if target.is_hurried(event) {
            words.push("--timeout 1".to_owned());
        }
        let command = words.join(" ");
        if target.uses_powershell() {
            format!("try {{ & {command} *> $null }} catch {{}}; exit 0")
        } else {
            format!("{command} {POSIX_GUARD}")
        }
    }

    fn is_portable(&self) -> bool {
        !self.program.contains(['/', '\\'])
    }

    fn add(&mut self, name: &str, value: String) {
        self.options.extend([name.to_owned(), value]);
    }
}

pub(crate) fn is_on_path(program: &str) -> bool {
    let suffixes: &[&str] = if cfg!(windows) { &[".exe", ".cmd"] } else { &[""] };
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|folder| {
        suffixes.iter().any(|suffix| folder.join(format!("{program}{suffix}")).is_file())
    })
}

/// A downloaded binary may have its version in its name, and this one any name at all.
fn is_program(word: &str) -> bool {
    let name = word.rsplit(['/', '\\']).next().unwrap_or(word);
    let suffix = name.strip_prefix(PROGRAM);
    suffix.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '-']))
        || program().is_ok_and(|own| own == Path::new(word))
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn program() -> Result<PathBuf> {
    if let Some(program) = detached::launcher() {
        return Ok(program);
    }
    let running = env::current_exe().context("cannot find this program's own path")?;
    // A link on PATH outlives an upgrade, which the versioned folder behind it does not.
    let name = format!("sealtrail{}", env::consts::EXE_SUFFIX);
    let linked = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .map(|folder| folder.join(&name))
        .find(|path| fs::canonicalize(path).is_ok_and(|target| target == running));
    Ok(linked.unwrap_or(running))
}

fn location(log: &str, scope: Scope) -> Result<String> {
    if let Some((_, address)) = log.split_once("://") {
        let has_password = address.split_once('@').is_some_and(|(user, _)| user.contains(':'));
        ensure!(
            !has_password && !address.contains("password="),
            "a database password does not belong in an agent's settings; \
             run `sealtrail serve` on that log and install the hook with --server"
        );
        return Ok(log.to_owned());
    }
    match log.strip_prefix("sqlite:") {
        Some(file) => Ok(format!("sqlite:{}", written(file, scope)?)),
        None => written(log, scope),
    }
}

/// A path as it goes into the settings.
fn written(path: impl AsRef<Path>, scope: Scope) -> Result<String> {
    let path = absolute(path)?;
    if scope == Scope::User {
        return Ok(path);
    }
    if let Ok(inside) = Path::new(&path).strip_prefix(env::current_dir()?) {
        return Ok(format!("./{}", inside.display()));
    }
    say!("{path} lies outside the project, so this hook will work on this machine only.");
    Ok(path)
}

fn absolute(path: impl AsRef<Path>) -> Result<String> {
    let path = path::absolute(path)?;
    let text = path.to_str().with_context(|| format!("{} is not UTF-8", path.display()))?;
    // Every shell on Windows takes forward slashes; Git Bash does not take backslashes.
    Ok(if cfg!(windows) { text.replace('\\', "/") } else { text.to_owned() })
}

fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_ascii_alphanumeric() || "/:._-=@+".contains(c)) {
        word.to_owned()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
