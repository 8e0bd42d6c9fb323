//! All that a run touched, each thing once.

use std::collections::{HashMap, HashSet};

use sealtrail_event::Outcome;

use crate::actions::{ActionKind, Flag};
use crate::timeline::Step;

/// The files, commands and hosts of some steps, each in the order in which it first appeared.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Touched {
    /// Files that were read, and folders that were searched.
    pub read: Vec<Touch>,
    /// Files that were created or changed.
    pub written: Vec<Touch>,
    /// Files and folders that were deleted.
    pub deleted: Vec<Touch>,
    /// Command lines.
    pub commands: Vec<Touch>,
    /// Hosts that were contacted.
    pub hosts: Vec<Touch>,
    /// Where each is in its list.
    places: HashMap<(ActionKind, String), usize>,
}

/// One file, command or host.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Touch {
    /// The path, the command line or the host.
    pub target: String,
    /// Those of all its actions.
    pub flags: Vec<Flag>,
    /// The position of the record of its first step.
    pub seq: u64,
    /// In how many steps it appears.
    pub count: u64,
    /// All of those failed or were blocked, and at least one failed.
    pub has_failed: bool,
    /// All of those were blocked, so it was never touched.
    pub was_blocked: bool,
    /// What came of those instead, each once. It is empty if any of them went through.
    pub setbacks: Vec<Setback>,
    /// It is a command line of which only a part was read.
    pub is_partly_read: bool,
}

/// Why a step is not known to have done what it asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setback {
    /// It ran, and failed.
    Failed,
    /// It was not let run.
    Blocked,
    /// No result is on record, so it may have run or not.
    NoResult,
}

impl Setback {
    fn of(step: &Step) -> Option<Setback> {
        match step.last().outcome {
            Some(Outcome::Failed) => Some(Setback::Failed),
            Some(Outcome::Blocked | Outcome::RateLimited) => Some(Setback::Blocked),
            _ => step.unanswered.then_some(Setback::NoResult),
        }
    }

    /// The words for it.
    pub fn as_str(self) -> &'static str {
        match self {
            Setback::Failed => "failed",
            Setback::Blocked => "blocked",
            Setback::NoResult => "no result",
        }
    }
}

impl Touched {
    /// Takes in the actions of a step.
    pub fn add(&mut self, step: &Step) {
        let setback = Setback::of(step);
        for action in &step.actions {
            let list = match action.kind {
                ActionKind::Read => &mut self.read,
                ActionKind::Write => &mut self.written,
                ActionKind::Delete => &mut self.deleted,
                ActionKind::Exec => &mut self.commands,
                ActionKind::Network => &mut self.hosts,
                ActionKind::Call => continue,
            };
            let at =
                *self.places.entry((action.kind, action.target.clone())).or_insert_with(|| {
                    list.push(Touch::new(&action.target, step.event.seq));
                    list.len() - 1
                });
            let Some(touch) = list.get_mut(at) else { continue };
            touch.count_step(setback);
            touch.is_partly_read |= action.partly_read;
            action.flags.iter().for_each(|flag| flag.add_to(&mut touch.flags));
        }
    }

    /// How many files are known to have been written or deleted.
    pub fn changed_files(&self) -> usize {
        let changes = self.written.iter().chain(&self.deleted);
        let made = changes.filter(|touch| touch.setbacks.is_empty());
        made.map(|touch| &touch.target).collect::<HashSet<_>>().len()
    }

    /// Whether nothing was touched.
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }
}

impl Touch {
    fn new(target: &str, seq: u64) -> Touch {
        Touch {
            target: target.to_owned(),
            flags: Vec::new(),
            seq,
            count: 0,
            has_failed: false,
            was_blocked: false,
            setbacks: Vec::new(),
            is_partly_read: false,
        }
    }

    /// Whether any of its steps is known to have run, even if it failed.
    pub fn has_run(&self) -> bool {
        self.setbacks.is_empty() || self.setbacks.contains(&Setback::Failed)
    }

    fn count_step(&mut self, setback: Option<Setback>) {
        let has_gone_through = self.count > 0 && self.setbacks.is_empty();
        match setback {
            None => self.setbacks.clear(),
            Some(setback) if has_gone_through || self.setbacks.contains(&setback) => {}
            Some(setback) => self.setbacks.push(setback),
        }
        self.count += 1;
        self.was_blocked = self.setbacks == [Setback::Blocked];
        self.has_failed =
            self.setbacks.contains(&Setback::Failed) && !self.setbacks.contains(&Setback::NoResult);
    }
}
