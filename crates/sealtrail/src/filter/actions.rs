//! The filters that look at what a tool call touched.

use sealtrail_activity::{Action, ActionKind, Call, Flag};

use super::glob::Glob;
use super::wildcard_matches;
use crate::Result;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ActionFilter {
    pub(super) files: Vec<String>,
    pub(super) commands: Vec<String>,
    pub(super) hosts: Vec<String>,
    pub(super) flags: Vec<WantedFlag>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum WantedFlag {
    Any,
    This(Flag),
}

/// An [`ActionFilter`], compiled.
#[derive(Clone)]
pub(crate) struct ActionTest {
    files: Vec<Glob>,
    /// In small letters.
    commands: Vec<String>,
    filter: ActionFilter,
}

impl WantedFlag {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            WantedFlag::Any => "any",
            WantedFlag::This(flag) => flag.as_str(),
        }
    }
}

impl ActionFilter {
    pub(crate) fn is_empty(&self) -> bool {
        *self == ActionFilter::default()
    }

    /// Whether these flags hold one that is wanted, or none is.
    pub(crate) fn takes_flags(&self, flags: &[Flag]) -> bool {
        self.flags.is_empty()
            || self.flags.iter().any(|wanted| match wanted {
                WantedFlag::Any => !flags.is_empty(),
                WantedFlag::This(flag) => flags.contains(flag),
            })
    }

    pub(crate) fn compile(&self) -> Result<ActionTest> {
        Ok(ActionTest {
            files: self.files.iter().map(|pattern| Glob::new(pattern)).collect::<Result<_>>()?,
            commands: self.commands.iter().map(|text| text.to_lowercase()).collect(),
            filter: self.clone(),
        })
    }
}

impl ActionTest {
    pub(crate) fn takes(&self, call: &Call) -> bool {
        let ActionFilter { files, hosts, flags, .. } = &self.filter;
        let needs_parsing = !(files.is_empty() && hosts.is_empty() && flags.is_empty());
        self.may_take(Some(call)) && (!needs_parsing || !self.select(call.actions()).is_empty())
    }

    /// A cheap look, which spares most calls the parsing. `None` is a call that touches nothing.
    pub(crate) fn may_take(&self, call: Option<&Call>) -> bool {
        let Some(call) = call else { return self.filter.is_empty() };
        let ActionFilter { hosts, flags, .. } = &self.filter;
        let may_name_host = |host: &String| host.split('*').all(|part| call.may_name(part));
        (self.commands.is_empty() || call.commands().any(|line| self.takes_command(line)))
            && (self.files.is_empty() || self.files.iter().any(|it| call.may_name(&it.literal)))
            && (hosts.is_empty() || hosts.iter().any(may_name_host))
            && (flags.is_empty() || call.may_be_flagged())
    }

    /// Those of one call's actions that are asked for. There are none unless each kind of filter
    /// finds one.
    pub(crate) fn select(&self, mut actions: Vec<Action>) -> Vec<Action> {
        actions.retain(|action| self.filter.takes_flags(&action.flags));
        let wants_file = !self.files.is_empty();
        let wants_command = !self.commands.is_empty();
        let wants_host = !self.filter.hosts.is_empty();
        if wants_file || wants_command || wants_host {
            actions.retain(|action| self.takes_target(action));
        }
        let has = |test: fn(ActionKind) -> bool| actions.iter().any(|action| test(action.kind));
        let lacks_one = (wants_file && !has(ActionKind::is_on_file))
            || (wants_command && !has(|kind| kind == ActionKind::Exec))
            || (wants_host && !has(|kind| kind == ActionKind::Network));
        if lacks_one { Vec::new() } else { actions }
    }

    fn takes_target(&self, action: &Action) -> bool {
        let target = &action.target;
        match action.kind {
            ActionKind::Exec => self.takes_command(target),
            ActionKind::Network => self.filter.hosts.iter().any(|host| {
                wildcard_matches(host, target) || target.ends_with(&format!(".{host}"))
            }),
            kind => kind.is_on_file() && self.files.iter().any(|glob| glob.fits(target)),
        }
    }

    fn takes_command(&self, line: &str) -> bool {
        let line = line.to_lowercase();
        self.commands.iter().any(|text| line.contains(text))
    }
}

/// Whether the project in `folder` has one of these names or whole paths.
pub(crate) fn is_among_projects(wanted: &[String], folder: &str) -> bool {
    let bare = |path: &str| path.trim_end_matches(['/', '\\']).to_lowercase();
    let folder = bare(folder);
    let name = folder.rsplit(['/', '\\']).next().unwrap_or_default();
    wanted.iter().map(|project| bare(project)).any(|project| project == name || project == folder)
}
