//! Edits the text of a settings file, keeping its comments, order and layout.

use anyhow::{Context as _, Result, anyhow};
use jsonc_parser::cst::{CstArray, CstInputValue, CstNode, CstObject, CstRootNode};
use jsonc_parser::{ParseOptions, json};
use sealtrail::text::BYTE_ORDER_MARK;

use super::{Invocation, Target};

/// Where an entry has its command line. Copilot CLI names the shell.
const COMMAND_KEYS: [&str; 3] = ["command", "bash", "powershell"];

/// The settings with our hook on each of the target's events, once.
pub(super) fn with_hooks(text: &str, target: Target, invocation: &Invocation) -> Result<String> {
    edit(text, |settings| {
        if matches!(target, Target::Cursor | Target::Copilot) && settings.get("version").is_none() {
            settings.insert(0, "version", json!(1));
        }
        let hooks = settings.object_value_or_create("hooks").context("\"hooks\" is no object")?;
        for event in target.events() {
            hooks
                .array_value_or_create(event)
                .with_context(|| format!("\"hooks.{event}\" is no list"))?;
        }
        for property in hooks.properties() {
            let event = property.name().and_then(|name| name.decoded_value().ok());
            let (Some(event), Some(list)) = (event, property.array_value()) else { continue };
            let command = invocation.command_line(target, &event);
            let mut ours = our_entries(&list).into_iter();
            match ours.next() {
                // It keeps its place, and any matcher that the user gave it.
                Some(entry) => entry.update(&command, target.timeout(&event)),
                None if target.events().contains(&event.as_str()) => {
                    list.append(new_entry(target, &event, command));
                }
                None => {}
            }
            ours.for_each(Entry::remove);
        }
        Ok(())
    })
}

/// The settings without our hooks, and without the lists that held nothing else.
pub(super) fn without_hooks(text: &str, target: Target) -> Result<String> {
    let mut changed = false;
    let mut is_spent = false;
    let edited = edit(text, |settings| {
        let Some(hooks) = settings.object_value("hooks") else { return Ok(()) };
        for event in hooks.properties() {
            let Some(list) = event.array_value() else { continue };
            let ours = our_entries(&list);
            if !ours.is_empty() {
                changed = true;
                ours.into_iter().for_each(Entry::remove);
                if list.elements().is_empty() {
                    event.remove();
                }
            }
        }
        if let Some(property) = settings.get("hooks")
            && hooks.properties().is_empty()
        {
            property.remove();
            // That file is ours alone.
            is_spent = target == Target::Copilot;
        }
        Ok(())
    })?;
    Ok(match (changed, is_spent) {
        (false, _) => text.to_owned(),
        (true, false) => edited,
        (true, true) => String::new(),
    })
}

/// What the first of our hooks runs.
pub(super) fn invocation(text: &str) -> Result<Option<Invocation>> {
    let mut first = None;
    edit(text, |settings| {
        let events = settings.object_value("hooks").map(|hooks| hooks.properties());
        let lists = events.into_iter().flatten().filter_map(|event| event.array_value());
        first = lists.flat_map(|list| our_entries(&list)).next();
        Ok(())
    })?;
    Ok(first.and_then(|entry| Invocation::parse(&entry.command)))
}

fn edit(text: &str, change: impl FnOnce(&CstObject) -> Result<()>) -> Result<String> {
    let body = text.trim_start_matches(BYTE_ORDER_MARK);
    let options = ParseOptions {
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        allow_single_quoted_strings: false,
        ..ParseOptions::default()
    };
    let root = CstRootNode::parse(body, &options).map_err(|error| anyhow!("{error}"))?;
    change(&root.object_value_or_create().context("it holds no JSON object")?)?;
    Ok(format!("{}{root}", &text[..text.len() - body.len()]))
}

/// One item of an event's list. Without a matcher it fires for every tool.
fn new_entry(target: Target, event: &str, command: String) -> CstInputValue {
    let timeout = target.timeout(event);
    match target {
        Target::Cursor => json!({ "command": command, "timeout": timeout }),
        Target::Copilot if target.uses_powershell() => {
            json!({ "type": "command", "powershell": command, "timeoutSec": timeout })
        }
        Target::Copilot => json!({ "type": "command", "bash": command, "timeoutSec": timeout }),
        _ => json!({ "hooks": [{ "type": "command", "command": command, "timeout": timeout }] }),
    }
}

/// One of our hooks in the settings.
struct Entry {
    hook: CstObject,
    /// The object with the matcher, where the agent has such groups.
    group: Option<CstObject>,
    key: &'static str,
    command: String,
}

impl Entry {
    fn of(hook: CstObject, group: Option<CstObject>) -> Option<Entry> {
        let key = COMMAND_KEYS.into_iter().find(|key| hook.get(key).is_some())?;
        let command = hook.get(key)?.value()?.as_string_lit()?.decoded_value().ok()?;
        Invocation::parse(&command)?;
        Some(Entry { hook, group, key, command })
    }

    fn update(&self, command: &str, timeout: u32) {
        if self.command == command {
            return;
        }
        if let Some(property) = self.hook.get(self.key) {
            property.set_value(json!(command));
        }
        if let Some(property) = self.hook.get("timeout") {
            property.set_value(json!(timeout));
        }
    }

    fn remove(self) {
        self.hook.remove();
        if let Some(group) = self.group
            && group.array_value("hooks").is_some_and(|hooks| hooks.elements().is_empty())
        {
            group.remove();
        }
    }
}

fn our_entries(list: &CstArray) -> Vec<Entry> {
    let mut entries = Vec::new();
    for item in list.elements().iter().filter_map(CstNode::as_object) {
        let Some(hooks) = item.array_value("hooks") else {
            entries.extend(Entry::of(item, None));
            continue;
        };
        for hook in hooks.elements().iter().filter_map(CstNode::as_object) {
            entries.extend(Entry::of(hook, Some(item.clone())));
        }
    }
    entries
}
