//! What one record's arguments ask for, and the actions that come of it.

use std::borrow::Cow;
use std::sync::Arc;

use sealtrail_event::stored::Field;
use sealtrail_event::{Json, JsonRef, catalogue};

use super::action::{Action, ActionKind, Flag};
use super::findings::{Findings, Site};
use super::request::{Dialect, Request};
use super::tool_name::Tool;
use super::{glance, hosts, paths, sensitive, shell};

/// A call of a tool that touches files, runs commands or contacts hosts.
#[derive(Clone, Debug)]
pub struct Call {
    requests: Vec<Request>,
    /// The folder that the agent was in, if the record says.
    folder: Option<String>,
    project: Option<Arc<str>>,
}

/// Whether a step that starts with an event of this type has actions.
pub(crate) fn acts(kind: &str) -> bool {
    matches!(kind, "tool.proposed" | "tool.executed" | "egress.request" | "egress.blocked")
}

/// The actions of a step that starts with an event of type `kind`.
pub(crate) fn actions_of(kind: &str, tool: Option<&str>, call: Option<&Call>) -> Vec<Action> {
    let actions = call.map(Call::actions).unwrap_or_default();
    if actions.is_empty() && acts(kind) && kind.starts_with("tool.") {
        return vec![Action::new(ActionKind::Call, tool.unwrap_or("unknown"))];
    }
    actions
}

impl Call {
    /// `None` if the event has no payload, or is of no such tool.
    pub(crate) fn of(kind: &str, tool: Option<&str>, event: &Json) -> Option<Box<Call>> {
        if !acts(kind) {
            return None;
        }
        let data = Field::Data.find(event).json()?;
        if kind.starts_with("egress.") {
            let url = data.at("payload.url").or_else(|| data.get("url"))?;
            let host = hosts::of_url(&url.to_text())?;
            return Call::new(vec![Request::Contact { host }], None);
        }
        let tool = Tool::named(tool?)?;
        let requests = match catalogue::input_value(data) {
            Some(arguments) => tool.requests(arguments.root()),
            // Gemini CLI's parallel calls have nothing but their arguments.
            None if kind == "tool.proposed" && data.get("type").is_none() => tool.requests(data),
            None => return None,
        };
        Call::new(requests, folder_in(data))
    }

    /// For a source that keeps its arguments in a place of its own.
    pub(crate) fn with_arguments(
        tool: &str,
        arguments: impl FnOnce() -> Option<Json>,
    ) -> Option<Box<Call>> {
        Call::new(Tool::named(tool)?.requests(arguments()?.root()), None)
    }

    fn new(requests: Vec<Request>, folder: Option<String>) -> Option<Box<Call>> {
        (!requests.is_empty()).then(|| Box::new(Call { requests, folder, project: None }))
    }

    /// Says which project its run worked in.
    pub fn set_project(&mut self, project: Option<Arc<str>>) {
        self.project = project;
    }

    fn folder(&self) -> Option<&str> {
        self.folder.as_deref().or(self.project.as_deref().filter(|it| paths::is_absolute(it)))
    }

    /// What it does. A shell line is parsed for this.
    pub fn actions(&self) -> Vec<Action> {
        let project = self.project.as_deref().filter(|it| paths::is_absolute(it));
        let project = project.or(self.folder.as_deref()).or(self.project.as_deref());
        let mut findings = Findings::new(project);
        let site = self.folder().map_or_else(Site::default, |it| Site::default().enter(it));
        for request in &self.requests {
            match request {
                Request::Run { line, folder, dialect } => {
                    findings.begin_command(line);
                    let site = folder.as_ref().map_or_else(|| site.clone(), |it| site.enter(it));
                    shell::read(&as_bash(line, *dialect), site, &mut findings);
                    findings.end_command();
                }
                Request::File { kind, path } => _ = findings.file(*kind, path, &site),
                Request::DeleteTree { path } => findings.delete_tree(path, &site),
                Request::Contact { host } => _ = findings.add(ActionKind::Network, host.clone()),
                Request::Drop { tool } => {
                    let found = findings.add(ActionKind::Call, tool.clone());
                    findings.flag(Flag::Destructive, [found]);
                }
            }
        }
        findings.finish()
    }

    /// The flags of its actions. Most calls need no parsing to tell that they have none.
    pub(crate) fn flags(&self) -> Vec<Flag> {
        let actions = if self.may_be_flagged() { self.actions() } else { Vec::new() };
        actions.into_iter().flat_map(|action| action.flags).collect()
    }

    /// A cheap look. If it says no, none of its actions has a flag.
    pub fn may_be_flagged(&self) -> bool {
        self.folder().is_some_and(sensitive::may_matter)
            || self.requests.iter().any(|request| match request {
                Request::Run { line, folder, dialect } => {
                    folder.as_deref().is_some_and(sensitive::may_matter)
                        || glance::may_be_flagged(&as_bash(line, *dialect))
                }
                Request::File { path, .. } => sensitive::may_matter(&path.replace('\\', "/")),
                Request::DeleteTree { .. } | Request::Drop { .. } => true,
                Request::Contact { .. } => false,
            })
    }

    /// A cheap look. If it says no, `text` is in no file's name and no host, in any letter case.
    pub fn may_name(&self, text: &str) -> bool {
        let text = text.to_ascii_lowercase();
        let is_in = |place: &str| place.to_ascii_lowercase().contains(&text);
        self.folder().is_some_and(is_in)
            || self.requests.iter().any(|request| match request {
                Request::Run { line, folder, .. } => {
                    folder.as_deref().is_some_and(is_in) || glance::may_name(line, &text)
                }
                Request::File { path, .. } | Request::DeleteTree { path } => is_in(path),
                Request::Contact { host } => is_in(host),
                Request::Drop { .. } => false,
            })
    }

    /// Its command lines, which need no parsing.
    pub fn commands(&self) -> impl Iterator<Item = &str> {
        self.requests.iter().filter_map(|request| match request {
            Request::Run { line, .. } => Some(line.as_str()),
            _ => None,
        })
    }
}

fn folder_in(data: JsonRef<'_>) -> Option<String> {
    let folders = ["cwd", "workspace_roots.0"].into_iter();
    folders.filter_map(|key| data.at(key)?.as_name()).find(|folder| paths::is_absolute(folder))
}

fn as_bash(line: &str, dialect: Dialect) -> Cow<'_, str> {
    match dialect {
        Dialect::Bash => line.into(),
        Dialect::PowerShell => line.replace('\\', "/").into(),
    }
}
