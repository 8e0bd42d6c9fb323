//! `hook install` and `hook uninstall`.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context as _, Result, bail};

use super::settings;
use super::targets::Target;
use crate::exit::Exit;
use crate::terminal::say;

/// Which settings file to change.
#[derive(clap::Args)]
pub(super) struct Place {
    /// The coding agent
    #[arg(value_enum, ignore_case = true)]
    agent: Target,

    /// Change the settings of the project in this folder, not your own
    #[arg(long)]
    project: bool,

    /// Print the new settings and change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Place {
    pub(super) fn install(&self, command: &str) -> Result<Exit> {
        let (file, agent) = (self.agent.settings_file(self.project)?, self.agent.title());
        let changed = self.change(&file, |text| settings::with_hooks(text, self.agent, command))?;
        let file = file.display();
        match (changed, self.dry_run) {
            (false, _) => say!("The hooks for {agent} are already in {file}."),
            (true, true) => say!("This would be written to {file}."),
            (true, false) => {
                say!("Added the hooks for {agent} to {file}.");
                say!("Next: {}. Then watch it with `sealtrail tail -f`.", self.agent.next_step());
            }
        }
        Ok(Exit::Done)
    }

    pub(super) fn uninstall(&self) -> Result<Exit> {
        let file = self.agent.settings_file(self.project)?;
        let changed = self.change(&file, settings::without_hooks)?;
        let file = file.display();
        match (changed, self.dry_run) {
            (false, _) => say!("There are no Sealtrail hooks in {file}."),
            (true, true) => say!("This would be written to {file}."),
            (true, false) => say!("Removed the hooks from {file}. The log is kept."),
        }
        Ok(Exit::Done)
    }

    /// Says whether `edit` changes anything.
    fn change(&self, file: &Path, edit: impl FnOnce(&str) -> Result<String>) -> Result<bool> {
        let before = read(file).with_context(|| format!("cannot read {}", file.display()))?;
        let after = edit(&before)
            .with_context(|| format!("{} was left as it is; mend it first", file.display()))?;
        if self.dry_run {
            io::stdout().write_all(after.as_bytes())?;
        } else if after != before {
            replace(file, &after).with_context(|| format!("cannot write {}", file.display()))?;
        }
        Ok(after != before)
    }
}

fn read(file: &Path) -> Result<String> {
    match fs::read_to_string(file) {
        Ok(text) if !text.contains('\0') => Ok(text),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(String::new()),
        Err(error) if error.kind() != io::ErrorKind::InvalidData => Err(error.into()),
        _ => bail!("it is not UTF-8; save it as UTF-8 and try again"),
    }
}

/// The agent may read the file at any moment, and it may be a link into somebody's dotfiles.
fn replace(file: &Path, text: &str) -> io::Result<()> {
    let file = fs::canonicalize(file).unwrap_or_else(|_| file.to_owned());
    let folder = file.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(text.as_bytes())?;
    if let Ok(existing) = fs::metadata(&file) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&file)?;
    Ok(())
}
