//! Each run as a conversation, and what it touched.

use std::collections::HashMap;

use maud::{Markup, html};
use sealtrail_activity::RunTally;

use super::Page;
use super::cells::clock;
use crate::Entry;
use crate::analysis::{Touched, conversation_of};
use crate::html::{self, Setting};

impl Page<'_> {
    pub(super) fn conversations(&self) -> Markup {
        let mut by_run: HashMap<Option<String>, Vec<Entry>> = HashMap::new();
        for entry in &self.entries {
            let run = entry.as_record().place().and_then(|place| place.run);
            by_run.entry(run).or_default().push(entry.clone());
        }
        html! {
            @for run in &self.checked.runs {
                @let entries = by_run.remove(&Some(run.id.clone())).unwrap_or_default();
                @let name = (self.checked.runs.len() > 1).then_some(&*run.id);
                (conversation(&entries, name, run.events < run.records))
            }
        }
    }
}

fn conversation(entries: &[Entry], name: Option<&str>, is_partial: bool) -> Markup {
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
    html! {
        @if !touched.is_empty() {
            section.touched { (heading("Actions")) (html::touched(&touched, setting)) }
        }
        @if steps.iter().any(|step| step.event.kind == "message.sent") {
            section {
                (heading("Conversation"))
                @if is_partial {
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
