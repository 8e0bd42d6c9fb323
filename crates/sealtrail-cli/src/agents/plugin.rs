//! OpenCode runs no commands for its hooks, so it gets a plugin that does.

use anyhow::{Result, ensure};

use super::{Invocation, Target};

const SOURCE: &str = include_str!("opencode.js");
const COMMAND: &str = "const COMMAND = ";
const DEFAULT: &str = r#"["sealtrail", "hook", "--agent", "opencode"]"#;

/// The plugin that takes the place of `existing`.
pub(super) fn replacing(existing: &str, wanted: &Invocation) -> Result<String> {
    ensure!(existing.is_empty() || invocation(existing).is_some(), "it is not Sealtrail's plugin");
    let words = serde_json::to_string(&wanted.words(Target::OpenCode))?;
    Ok(SOURCE.replacen(DEFAULT, &words, 1))
}

pub(super) fn invocation(plugin: &str) -> Option<Invocation> {
    let words = plugin.lines().find_map(|line| line.strip_prefix(COMMAND))?;
    let words: Vec<String> = serde_json::from_str(words.trim_end_matches(';')).ok()?;
    Invocation::from_words(&words)
}
