//! `hook install` and `hook uninstall`.

use anyhow::Result;

use crate::agents::{HookFile, Invocation, Scope, Target, is_on_path};
use crate::context::Context;
use crate::destination::ServerArgs;
use crate::exit::Exit;
use crate::output;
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
    pub(super) fn install(&self, context: &Context, server: &ServerArgs) -> Result<Exit> {
        let invocation = Invocation::new(context, server, self.scope())?;
        let file = HookFile::read(self.agent, self.scope())?;
        let changed = self.change(&file, &file.with_hooks(&invocation)?)?;
        let agent = self.agent.title();
        let file = file.path().display();
        match (changed, self.dry_run) {
            (false, _) => say!("The hooks for {agent} are already in {file}."),
            (true, true) => say!("This would be written to {file}."),
            (true, false) => {
                say!("Added the hooks for {agent} to {file}.");
                say!("Next: {}. Then watch it with `sealtrail tail -f`.", self.agent.next_step());
            }
        }
        if self.project && !is_on_path("sealtrail") {
            say!("A project's hook records nothing until `sealtrail` is on your PATH.");
        }
        Ok(Exit::Done)
    }

    pub(super) fn uninstall(&self) -> Result<Exit> {
        let file = HookFile::read(self.agent, self.scope())?;
        let changed = self.change(&file, &file.without_hooks()?)?;
        let file = file.path().display();
        match (changed, self.dry_run) {
            (false, _) => say!("There are no Sealtrail hooks in {file}."),
            (true, true) => say!("This would be written to {file}."),
            (true, false) => say!("Removed the hooks from {file}. The log is kept."),
        }
        Ok(Exit::Done)
    }

    fn scope(&self) -> Scope {
        if self.project { Scope::Project } else { Scope::User }
    }

    /// Says whether `text` changes anything.
    fn change(&self, file: &HookFile, text: &str) -> Result<bool> {
        if self.dry_run {
            output::print(text)?;
        } else {
            file.save(text)?;
        }
        Ok(text != file.text())
    }
}
