//! Each run as a conversation, and what it touched.

use std::collections::HashMap;

use maud::{Markup, html};
use sealtrail_activity::RunTally;

use super::Page;
use super::cells::clock;
use crate::Entry;
use crate::analysis::{Touched, conversation_of};
use crate::html::{self, Setting};

/// How much of a run a bundle holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Whole,
    /// All its records, but some without their events.
    WithAbsences,
    /// The events that a filter took.
    Selection,
}

impl Page<'_> {
    pub(super) fn conversations(&self) -> Markup {
        let mut by_run: HashMap<Option<String>, Vec<Entry>> = HashMap::new();
        for entry in &self.entries {
            let run = entry.as_record().place().and_then(|place| place.run);
            by_run.entry(run).or_default().push(entry.clone());
        }
        if self.checked.runs.is_empty() {
            return selection(by_run);
        }
        html! {
            @for run in &self.checked.runs {
                @let entries = by_run.remove(&Some(run.id.clone())).unwrap_or_default();
                @let name = (self.checked.runs.len() > 1).then_some(&*run.id);
                @let extent = if run.events < run.records { Extent::WithAbsences } else { Extent::Whole };
                (conversation(&entries, name, extent))
            }
        }
    }
}

fn selection(by_run: HashMap<Option<String>, Vec<Entry>>) -> Markup {
    let mut runs: Vec<_> = by_run.into_iter().collect();
    runs.sort_by_key(|(_, entries)| entries.first().map(Entry::seq));
    html! {
        @for (name, entries) in &runs { (conversation(entries, name.as_deref(), Extent::Selection)) }
    }
}

fn conversation(entries: &[Entry], name: Option<&str>, extent: Extent) -> Markup {
    let steps = conversation_of(entries);
    let mut touched = Touched::default();
    steps.iter().for_each(|step| touched.add(step));
    let folder = folder_of(entries);
    let setting = Setting {
        folder: folder.as_deref(),
        clock: |time| clock(Some(time)),
        record_link: |seq, text| html! { a href={ "#r" (seq) } { (text) } },
        step_address: &|seq| format!("#s{seq}"),
        is_for_print: true,
    };
    let heading = |title: &str| html! { h2 { (title) @if let Some(name) = name { ": " (name) } } };
    let is_selection = extent == Extent::Selection;
    let has_messages = steps.iter().any(|step| step.event.kind == "message.sent");
    let has_actions = steps.iter().any(|step| !step.actions.is_empty());
    let caveat = html! {
        @if is_selection { p.soft { "From a selection of events. More may have been said and done." } }
    };
    html! {
        @if !touched.is_empty() {
            section.touched { (heading("Actions")) (caveat) (html::touched(&touched, setting)) }
        }
        @if has_messages || (is_selection && has_actions) {
            section {
                (heading("Conversation"))
                (caveat)
                @if extent == Extent::WithAbsences {
                    p.soft { "Some records were withheld or removed. The timeline marks their places." }
                }
                (html::conversation(&steps, setting))
            }
        }
    }
}

fn folder_of(entries: &[Entry]) -> Option<String> {
    let mut tally = RunTally::default();
    for entry in entries {
        tally.add(entry.as_record());
    }
    tally.finish(entries.last()?.recorded(), None).into_iter().find_map(|run| run.folder)
}
