//! All that a run touched, each thing once.

use std::collections::HashMap;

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
}

impl Touched {
    /// Takes in the actions of a step.
    pub fn add(&mut self, step: &Step) {
        let outcome = step.last().outcome;
        let is_blocked = matches!(outcome, Some(Outcome::Blocked | Outcome::RateLimited));
        let went_wrong = is_blocked || outcome == Some(Outcome::Failed);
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
            let has_only_gone_wrong = went_wrong && (touch.has_failed || touch.was_blocked);
            touch.was_blocked &= is_blocked;
            touch.has_failed = has_only_gone_wrong && !touch.was_blocked;
            touch.count += 1;
            action.flags.iter().for_each(|flag| flag.add_to(&mut touch.flags));
        }
    }

    /// Whether nothing was touched.
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }
}

impl Touch {
    fn new(target: &str, seq: u64) -> Touch {
        let target = target.to_owned();
        Touch { target, flags: Vec::new(), seq, count: 0, has_failed: false, was_blocked: true }
    }
}
