//! The actions of one call, while they are gathered.

use std::collections::HashMap;

use super::action::{Action, ActionKind, Flag};
use super::paths::{self, LONGEST_PATH};
use super::sensitive;
use super::words::{UNKNOWN, as_written, fits_any};

/// Paths that are no files of anybody's.
const STREAMS: &str = "- nul /dev/null /dev/zero /dev/random /dev/urandom /dev/tty /dev/stdin \
    /dev/stdout /dev/stderr /dev/fd/* /proc/self/fd/*";

const DISKS: &str = "/dev/sd* /dev/hd* /dev/vd* /dev/xvd* /dev/nvme* /dev/disk* /dev/mmcblk*";

/// An action that has been found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Found(usize);

/// Where a command runs.
#[derive(Clone, Default)]
pub(super) struct Site {
    pub(super) folder: Option<String>,
    /// A host or a container, if it is not the agent's own machine.
    pub(super) machine: Option<String>,
}

pub(super) struct Findings<'a> {
    project: Option<&'a str>,
    actions: Vec<Action>,
    known: HashMap<(ActionKind, String), Found>,
    /// The command line that is being read.
    command: Option<Found>,
}

impl Site {
    /// The same machine, in the folder `path`.
    pub(super) fn enter(&self, path: &str) -> Site {
        let folder = Some(self.resolve(path)).filter(|folder| folder.len() <= LONGEST_PATH);
        let folder = folder.unwrap_or_else(|| format!("{UNKNOWN}PWD"));
        Site { folder: Some(folder), machine: self.machine.clone() }
    }

    pub(super) fn resolve(&self, path: &str) -> String {
        paths::resolve(path, self.folder.as_deref())
    }
}

impl<'a> Findings<'a> {
    pub(super) fn new(project: Option<&'a str>) -> Findings<'a> {
        Findings { project, actions: Vec::new(), known: HashMap::new(), command: None }
    }

    pub(super) fn add(&mut self, kind: ActionKind, target: String) -> Found {
        *self.known.entry((kind, target)).or_insert_with_key(|(kind, target)| {
            self.actions.push(Action::new(*kind, target));
            Found(self.actions.len() - 1)
        })
    }

    /// Adds a command line. It gets the flags of all that is found until its end.
    pub(super) fn begin_command(&mut self, line: &str) {
        self.command = Some(self.add(ActionKind::Exec, line.to_owned()));
    }

    pub(super) fn end_command(&mut self) {
        self.command = None;
    }

    /// Notes that a limit kept some of the command line from being read.
    pub(super) fn mark_partly_read(&mut self) {
        if let Some(command) = self.command.and_then(|Found(at)| self.actions.get_mut(at)) {
            command.partly_read = true;
        }
    }

    /// Flags the command line, and these of its actions.
    pub(super) fn flag(&mut self, flag: Flag, actions: impl IntoIterator<Item = Found>) {
        for Found(at) in actions.into_iter().chain(self.command) {
            if let Some(action) = self.actions.get_mut(at) {
                flag.add_to(&mut action.flags);
            }
        }
    }

    /// Adds an action on `path`, unless that is a stream or the file's name is not known.
    pub(super) fn file(&mut self, kind: ActionKind, path: &str, site: &Site) -> Option<Found> {
        if path.is_empty() || path.len() > LONGEST_PATH || path.contains('\n') {
            return None;
        }
        let whole = site.resolve(path);
        let flags = sensitive::flags(kind, &whole);
        let is_nameless = paths::file_name(&whole).starts_with(UNKNOWN) && flags.is_empty();
        if is_nameless || fits_any(STREAMS, path) {
            return None;
        }
        let target = match &site.machine {
            Some(machine) => format!("{machine}:{whole}"),
            None => whole.clone(),
        };
        let found = self.add(kind, as_written(&target));
        flags.into_iter().for_each(|flag| self.flag(flag, [found]));
        if kind == ActionKind::Write && fits_any(DISKS, &whole) {
            self.flag(Flag::Destructive, [found]);
        }
        Some(found)
    }

    /// Adds the deletion of `path` with all that is in it.
    pub(super) fn delete_tree(&mut self, path: &str, site: &Site) {
        let found = self.file(ActionKind::Delete, path, site);
        let project = self.project.filter(|_| site.machine.is_none());
        if !path.is_empty() && paths::is_outside(&site.resolve(path), project) {
            self.flag(Flag::Destructive, found);
        }
    }

    pub(super) fn is_project(&self, folder: &str) -> bool {
        let is_it = |project| paths::inside(folder, project) == Some("");
        folder == "." || self.project.is_some_and(is_it)
    }

    pub(super) fn finish(self) -> Vec<Action> {
        self.actions
    }
}
