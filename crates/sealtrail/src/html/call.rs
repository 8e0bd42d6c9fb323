//! One call: its line, and what unfolds below it.

use maud::{Markup, html};
use sealtrail_event::catalogue::{Elapsed, excerpt, main_argument};
use sealtrail_event::{JsonRef, Outcome};

use super::Setting;
use super::markdown::markdown;
use super::text::{Clipped, marked, omission};
use crate::analysis::{Change, Edit, Flag, Step, relative_path};

/// In bytes, of one argument or output in a conversation. A page can have hundreds.
const LONGEST_OUTPUT: usize = 4000;
/// Of one that is shown alone.
const LONGEST_DETAIL: usize = 200_000;
const LONGEST_MESSAGE: usize = 20_000;
const MOST_DIFF_LINES: usize = 300;
const MOST_EDITS: usize = 50;
const MOST_ARGUMENTS: usize = 50;

/// A diff of more lines than this stays folded.
const SHORT_DIFF: usize = 40;
/// An argument up to this length is seen whole in the call's line, even on a phone.
const SHORT_LINE: usize = 30;

pub(super) fn row(step: &Step, setting: Setting<'_>) -> Markup {
    let edits = step.edits();
    let has_short_diff = (1..=SHORT_DIFF).contains(&edits.iter().map(|it| it.lines.len()).sum());
    let has_failed = step.is_failure() && !is_blocked(step);
    let is_striking = stands_out(step);
    html! {
        details.call.failed[has_failed].flagged[is_striking && !has_failed]
            id={ "s" (step.event.seq) } open[is_striking || has_short_diff]
        {
            summary data-item {
                b { (marked(name(step))) }
                @match subject(step, setting.folder) {
                    _ if !edits.is_empty() => code.subject { (marked(&edited_paths(&edits, setting.folder))) },
                    Some(subject) => code.subject { (marked(&subject)) },
                    None if step.event.kind.starts_with("tool.") => span.subject {},
                    None if step.event.kind == "message.sent" => span.subject { (marked(step.event.output.as_deref().unwrap_or_default())) },
                    None => span.subject { (marked(&step.last().summary)) },
                }
                (changed_lines(&edits))
                (badges(step))
                @if step.unanswered { span.tag.warn { "no answer" } }
                @if let Some(millis) = step.duration_ms { span.aside.duration { (Elapsed(millis)) } }
            }
            div.unfolded {
                @if edits.is_empty() {
                    @if let Some(given) = step.arguments() {
                        (arguments(given.root(), SHORT_LINE, LONGEST_OUTPUT))
                    }
                } @else {
                    (diffs(&edits, setting.folder, edits.len() > 1))
                }
                // A tool that has edited a file only says so.
                @let output = step.bare_output().filter(|_| edits.is_empty() || is_striking);
                (result(output, step.error(), LONGEST_OUTPUT))
                (provenance(step, setting))
            }
        }
    }
}

/// The input and output of the steps that one record tells of, for a page of its own.
pub fn content(steps: &[Step]) -> Markup {
    html! {
        div.content { @for step in steps {
            @if step.event.kind == "message.sent" {
                @if let Some(text) = step.text() { h2 { (name(step)) } (message(text)) }
            } @else {
                @let edits = step.edits();
                @if let Some(given) = step.arguments() {
                    h2 { "Input" }
                    (arguments(given.root(), 0, LONGEST_DETAIL))
                }
                @if !edits.is_empty() { h2 { "Change" } (diffs(&edits, None, false)) }
                @if step.text().is_some() || step.error().is_some() {
                    h2 { "Output" }
                    (result(step.text(), step.error(), LONGEST_DETAIL))
                }
            }
        } }
    }
}

/// A step in a few words, for a list.
pub fn label(step: &Step, folder: Option<&str>) -> Markup {
    let words = match step.event.kind.as_str() {
        "message.sent" => step.event.output.clone(),
        _ => subject(step, folder).or_else(|| step.last().error.clone()),
    };
    html! { b { (marked(name(step))) } @if let Some(words) = words { " " code { (marked(&words)) } } }
}

pub(super) fn message(text: &str) -> Markup {
    let text = Clipped::new(text, LONGEST_MESSAGE);
    html! { div.prose { (markdown(text.start)) (text.omission()) (markdown(text.end)) } }
}

fn name(step: &Step) -> &str {
    let last = step.last();
    let name = match (last.kind.split('.').next().unwrap_or_default(), last.actor_type.as_deref()) {
        ("message", Some("user")) => Some("Prompt"),
        ("message", Some("system")) => Some("Instructions"),
        ("message", _) => Some("Reply"),
        ("tool" | "model" | "span", _) => last.resource.as_deref(),
        ("run" | "agent", _) if step.span_id.is_some() => last.actor.as_deref(),
        _ => None,
    };
    name.unwrap_or(&last.kind)
}

/// What a tool call was about, on one line.
fn subject(step: &Step, folder: Option<&str>) -> Option<String> {
    let input = step.event.input.as_deref().or(step.last().input.as_deref());
    let input = input.filter(|_| step.event.kind.starts_with("tool."))?;
    let Some(given) = step.arguments().filter(|_| input.starts_with('{')) else {
        return Some(relative_path(input, folder).to_owned());
    };
    let fields = given.root().entries().take(MOST_ARGUMENTS).map(|(key, value)| {
        format!("{}: {}", key.to_text(), excerpt(&value.to_text()).unwrap_or_default())
    });
    excerpt(&fields.collect::<Vec<_>>().join(", "))
}

fn edited_paths(edits: &[Edit], folder: Option<&str>) -> String {
    let paths = edits.iter().take(MOST_EDITS).map(|edit| relative_path(&edit.path, folder));
    paths.collect::<Vec<_>>().join(", ")
}

pub(super) fn flag_badge(flag: Flag) -> Markup {
    html! { span.tag.warn title=(flag.meaning()) { (flag.as_str()) } }
}

pub(super) fn partly_read_badge() -> Markup {
    let meaning = "too long or too deep to be read whole, so actions and flags may be missing";
    html! { span.tag.warn title=(meaning) { "partly read" } }
}

/// The words for what went wrong with a step, or is suspect in it.
pub(super) fn badges(step: &Step) -> Markup {
    html! {
        @for flag in step.flags() { (flag_badge(flag)) }
        @if step.is_partly_read() { (partly_read_badge()) }
        @if is_blocked(step) { span.tag.warn { "blocked" } }
        @else if step.is_failure() { span.tag.bad { "failed" } }
    }
}

/// Whether a reader should look at a call: it failed, was blocked, has a flag or may hide one.
pub(super) fn stands_out(step: &Step) -> bool {
    step.is_failure() || is_blocked(step) || !step.flags().is_empty() || step.is_partly_read()
}

fn is_blocked(step: &Step) -> bool {
    step.last().outcome == Some(Outcome::Blocked)
}

fn changed_lines(edits: &[Edit]) -> Markup {
    let count = |change| edits.iter().map(|edit| edit.count(change)).sum::<usize>();
    let (added, removed) = (count(Change::Added), count(Change::Removed));
    html! {
        @if added > 0 { span.plus { "+" (added) } }
        @if removed > 0 { span.minus { "−" (removed) } }
    }
}

/// The main argument is left out if it is no longer than `shown`.
fn arguments(given: JsonRef<'_>, shown: usize, most: usize) -> Markup {
    let main = main_argument(given);
    let is_main = |value: JsonRef<'_>| main.is_some() && main_argument(value) == main;
    let others: Vec<_> = given.entries().filter(|(_, value)| !is_main(*value)).collect();
    let is_new = |main: &&str| main.len() > shown || main.contains('\n');
    html! {
        @if let Some(main) = main.as_deref().filter(is_new) {
            pre.input { (Clipped::new(main, most)) }
        } @else if main.is_none() && others.is_empty() && given.text() != "{}" {
            pre.input { (Clipped::new(given.text(), most)) }
        }
        @if !others.is_empty() {
            dl.arguments { @for (key, value) in others.iter().take(MOST_ARGUMENTS) {
                dt { (Clipped::new(&key.to_text(), SHORT_LINE * 2)) }
                dd { (Clipped::new(&value.to_text(), most)) }
            } }
        }
        @if others.len() > MOST_ARGUMENTS { (omission(others.len() - MOST_ARGUMENTS, "argument")) }
    }
}

fn result(output: Option<&str>, error: Option<&str>, most: usize) -> Markup {
    let output = output.map(str::trim_end).filter(|output| !output.is_empty());
    let is_said =
        |error: &&str| output.is_some_and(|it| it.contains(error.trim_end_matches('…').trim_end()));
    html! {
        @if let Some(error) = error.filter(|error| !is_said(error)) {
            pre.error { (Clipped::new(error, most)) }
        }
        @if let Some(output) = output { pre.output tabindex="0" { (Clipped::new(output, most)) } }
    }
}

fn diffs(edits: &[Edit], folder: Option<&str>, names_files: bool) -> Markup {
    html! {
        @for edit in edits.iter().take(MOST_EDITS) {
            @if names_files { p.file { (marked(relative_path(&edit.path, folder))) } }
            pre.diff {
                @for line in edit.lines.iter().take(MOST_DIFF_LINES) {
                    @let text = html! { (line.change.sign()) (Clipped::new(&line.text, LONGEST_OUTPUT / 4)) };
                    @match line.change {
                        Change::Added => ins { (text) },
                        Change::Removed => del { (text) },
                        Change::Hunk => span.hunk { (text) },
                        Change::Kept => span { (text) },
                    }
                }
                @if edit.lines.len() > MOST_DIFF_LINES {
                    (omission(edit.lines.len() - MOST_DIFF_LINES, "line"))
                }
            }
        }
        @if edits.len() > MOST_EDITS { (omission(edits.len() - MOST_EDITS, "file")) }
    }
}

/// When it was, and where its records are.
fn provenance(step: &Step, setting: Setting<'_>) -> Markup {
    let link = |seq: u64| (setting.record_link)(seq, html! { "Record " (seq) });
    html! {
        @for difference in &step.differences { p.provenance.warn { (difference) } }
        p.provenance {
            @if let Some(time) = step.start { ((setting.clock)(time)) }
            (link(step.event.seq))
            @if step.last().seq != step.event.seq { (link(step.last().seq)) }
            @if step.sources.len() > 1 { span { "Seen by " (step.sources.join(", ")) } }
            @if let Some(sender) = &step.last().sent_by { span { "Sent by " (marked(sender)) } }
        }
    }
}
