//! The command line that goes into an agent's settings.

use std::path::{self, Path, PathBuf};
use std::{env, fs};

use anyhow::{Context as _, Result, ensure};

use crate::context::Context;
use crate::destination::ServerArgs;
use crate::detached;

/// Every path in it is absolute: the agent has its own folder, and often its own `PATH`.
pub(super) fn command_line(context: &Context, server: &ServerArgs) -> Result<String> {
    // Refuse now what would fail at every tool call.
    server.remote(context)?;
    let mut words = Vec::new();
    if let Some(home) = env::var_os("SEALTRAIL_HOME").filter(|home| cfg!(unix) && !home.is_empty())
    {
        words.extend(["env".to_owned(), format!("SEALTRAIL_HOME={}", absolute(home)?)]);
    }
    words.extend([absolute(program()?)?, "hook".to_owned()]);
    let mut option = |name: &str, value: String| words.extend([name.to_owned(), value]);
    let named = |variable| env::var(variable).ok().filter(|value: &String| !value.is_empty());
    let log = context.log_argument().map(str::to_owned);
    let url = server.server.clone().or_else(|| named("SEALTRAIL_SERVER").filter(|_| log.is_none()));
    if let Some(log) = log.or_else(|| named("SEALTRAIL_LOG")).filter(|_| url.is_none()) {
        option("--log", location(&log)?);
    }
    if let Some(config) = context.config_argument() {
        option("--config", absolute(config)?);
    }
    if let Some(url) = url {
        option("--server", url);
    }
    if let Some(file) = &server.api_key_file {
        option("--api-key-file", absolute(file)?);
    }
    Ok(words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" "))
}

/// Whether a command runs `sealtrail hook`, wherever that was installed.
pub(super) fn is_ours(command: &str) -> bool {
    let mut words = command.split_whitespace().map(|word| word.trim_matches(['\'', '"']));
    let is_program =
        |word: &str| matches!(word.rsplit(['/', '\\']).next(), Some("sealtrail" | "sealtrail.exe"));
    while words.any(is_program) {
        if words.clone().next() == Some("hook") {
            return true;
        }
    }
    false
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

fn location(log: &str) -> Result<String> {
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
        Some(file) => Ok(format!("sqlite:{}", absolute(file)?)),
        None => absolute(log),
    }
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
