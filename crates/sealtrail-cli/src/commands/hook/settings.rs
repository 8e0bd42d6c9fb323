//! Edits the text of a settings file, keeping its comments, order and layout.

use anyhow::{Context as _, Result, anyhow};
use jsonc_parser::cst::{CstArray, CstNode, CstObject, CstRootNode};
use jsonc_parser::{ParseOptions, json};
use sealtrail::text::BYTE_ORDER_MARK;

use super::invocation::is_ours;
use super::targets::Target;

/// The settings with `command` on each of the target's events, once.
pub(super) fn with_hooks(text: &str, target: Target, command: &str) -> Result<String> {
    edit(text, |settings| {
        if target == Target::Cursor && settings.get("version").is_none() {
            settings.insert(0, "version", json!(1));
        }
        let hooks = settings.object_value_or_create("hooks").context("\"hooks\" is no object")?;
        for event in target.events() {
            let list = hooks
                .array_value_or_create(event)
                .with_context(|| format!("\"hooks.{event}\" is no list"))?;
            // One that is already right stays as it is, with any matcher that the user gave it.
            if !remove_ours(&list, Some(command)) {
                list.append(target.entry(command));
            }
        }
        Ok(())
    })
}

/// The settings without our hooks, and without the lists that held nothing else.
pub(super) fn without_hooks(text: &str) -> Result<String> {
    let mut changed = false;
    let edited = edit(text, |settings| {
        let Some(hooks) = settings.object_value("hooks") else { return Ok(()) };
        for event in hooks.properties() {
            let Some(list) = event.array_value() else { continue };
            let before = list.to_string();
            remove_ours(&list, None);
            if list.to_string() != before {
                changed = true;
                if list.elements().is_empty() {
                    event.remove();
                }
            }
        }
        if let Some(property) = settings.get("hooks")
            && hooks.properties().is_empty()
        {
            property.remove();
        }
        Ok(())
    })?;
    Ok(if changed { edited } else { text.to_owned() })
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

/// Removes our commands from a list and its groups, except `keep`. Says whether that one is there.
fn remove_ours(list: &CstArray, keep: Option<&str>) -> bool {
    let mut kept = false;
    for item in list.elements().iter().filter_map(CstNode::as_object) {
        let keep = keep.filter(|_| !kept);
        if let Some(group) = item.array_value("hooks").filter(|group| !group.elements().is_empty())
        {
            kept |= remove_ours(&group, keep);
            if group.elements().is_empty() {
                item.remove();
            }
        } else if let Some(command) = command_of(&item) {
            if keep == Some(&command) {
                kept = true;
            } else if is_ours(&command) {
                item.remove();
            }
        }
    }
    kept
}

fn command_of(hook: &CstObject) -> Option<String> {
    hook.get("command")?.value()?.as_string_lit()?.decoded_value().ok()
}
