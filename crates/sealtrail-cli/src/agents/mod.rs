//! The coding agents on this machine, and our hook in their settings.

mod file;
mod invocation;
mod plugin;
mod settings;
mod targets;

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};

pub(crate) use self::invocation::{Invocation, is_on_path};
pub(crate) use self::targets::{Scope, Target};

/// The file in which one agent keeps its hooks, as it is now.
pub(crate) struct HookFile {
    target: Target,
    path: PathBuf,
    text: String,
}

/// How our hook stands in an agent's settings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HookState {
    Installed,
    Missing,
    /// An earlier release installed it, or some of its events are gone.
    Outdated,
    BinaryGone,
}

impl HookFile {
    pub(crate) fn read(target: Target, scope: Scope) -> Result<HookFile> {
        let path = target.settings_file(scope)?;
        let text = file::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(HookFile { target, path, text })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn with_hooks(&self, invocation: &Invocation) -> Result<String> {
        let edited = match self.target {
            Target::OpenCode => plugin::replacing(&self.text, invocation),
            target => settings::with_hooks(&self.text, target, invocation),
        };
        edited.with_context(|| self.left_alone())
    }

    /// Empty if the file was ours alone.
    pub(crate) fn without_hooks(&self) -> Result<String> {
        let edited = match self.target {
            Target::OpenCode if plugin::invocation(&self.text).is_some() => Ok(String::new()),
            Target::OpenCode => Ok(self.text.clone()),
            target => settings::without_hooks(&self.text, target),
        };
        edited.with_context(|| self.left_alone())
    }

    /// What the file runs, if it has our hook.
    pub(crate) fn invocation(&self) -> Result<Option<Invocation>> {
        match self.target {
            Target::OpenCode => Ok(plugin::invocation(&self.text)),
            _ => settings::invocation(&self.text).with_context(|| self.left_alone()),
        }
    }

    pub(crate) fn state(&self) -> Result<HookState> {
        let Some(invocation) = self.invocation()? else { return Ok(HookState::Missing) };
        Ok(if !invocation.has_program() {
            HookState::BinaryGone
        } else if self.with_hooks(&invocation)? == self.text {
            HookState::Installed
        } else {
            HookState::Outdated
        })
    }

    /// Empty text removes the file.
    pub(crate) fn save(&self, text: &str) -> Result<()> {
        if text == self.text {
            return Ok(());
        }
        let saved = match text {
            "" => std::fs::remove_file(&self.path),
            text => file::replace(&self.path, text),
        };
        saved.with_context(|| format!("cannot write {}", self.path.display()))
    }

    fn left_alone(&self) -> String {
        format!("{} was left as it is; mend it first", self.path.display())
    }
}
