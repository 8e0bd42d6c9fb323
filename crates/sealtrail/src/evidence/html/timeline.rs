//! Each run step by step, with a mark wherever an event is absent.

use std::collections::HashMap;

use maud::{Markup, html};
use sealtrail_event::Severity;
use sealtrail_event::catalogue::Elapsed;
use sealtrail_proof::{Body, Record};

use super::Page;
use super::cells::{clock, day, outcome_word, pill, time_of_day, tone};
use crate::Entry;
use crate::analysis::{Moment, Step, steps_of};

const MAX_INDENT: usize = 3;
/// A text of this length may turn up in a summary by chance.
const SHORT_TEXT: usize = 12;

impl Page<'_> {
    pub(super) fn timeline(&self) -> Markup {
        html! {
            section {
                h2 { "Timeline" }
                @if self.checked.runs.len() <= 1 {
                    (self.steps(self.records.iter().collect()))
                } @else {
                    (self.steps_by_run())
                }
            }
        }
    }

    fn steps_by_run(&self) -> Markup {
        let mut by_tag: HashMap<_, Vec<_>> = HashMap::new();
        for record in &self.records {
            by_tag.entry(record.header.run).or_default().push(record);
        }
        html! {
            @for run in &self.checked.runs {
                @let tag = self.record(run.last).and_then(|record| record.header.run);
                h3 { "Run " (run.id) }
                (self.steps(by_tag.remove(&tag).unwrap_or_default()))
            }
        }
    }

    fn record(&self, seq: u64) -> Option<&Record<'_>> {
        self.records.get(self.records.binary_search_by_key(&seq, |record| record.header.seq).ok()?)
    }

    fn entry(&self, seq: u64) -> Option<&Entry> {
        self.entries.get(self.entries.binary_search_by_key(&seq, Entry::seq).ok()?)
    }

    fn steps(&self, records: Vec<&Record<'_>>) -> Markup {
        let entries: Vec<_> =
            records.iter().filter_map(|record| self.entry(record.header.seq)).cloned().collect();
        let mut absent =
            records.into_iter().filter(|record| record.body.event().is_none()).peekable();
        let mut turn = None;
        let mut date = self.summary.first.map(day);
        let mut items = Vec::new();
        for step in steps_of(&entries) {
            while let Some(record) = absent.next_if(|record| record.header.seq < step.event.seq) {
                items.push(self.absence(record));
            }
            if let Some(new) = step.start.map(day)
                && Some(&new) != date.as_ref()
            {
                items.push(html! { li.turn { (new) } });
                date = Some(new);
            }
            if let Some(new) = step.turn
                && Some(new) != turn
            {
                items.push(html! { li.turn { "Turn " (new) } });
                turn = Some(new);
            }
            items.push(step_item(&step));
        }
        items.extend(absent.map(|record| self.absence(record)));
        html! { ol.timeline { @for item in items { (item) } } }
    }

    fn absence(&self, record: &Record<'_>) -> Markup {
        let seq = record.header.seq;
        let removed = &self.checked.removed;
        let removal =
            removed.binary_search_by_key(&seq, |removal| removal.seq).ok().map(|at| removed[at]);
        let (word, why) = match (removal, record.body) {
            (Some(removal), Body::RemovedBy(notice)) => (
                if removal.erased { "Erased" } else { "Expired" },
                format!("under the signed notice in record {notice}"),
            ),
            _ => ("Withheld", "by the signer".to_owned()),
        };
        html! {
            li {
                span {}
                div.what.absent {
                    p {
                        b { (word) } " " (why) "."
                        @if let Ok(time) = record.header.recorded_str().parse() {
                            " Recorded " (day(time)) ", " (time_of_day(time)) "."
                        }
                    }
                }
                span.record id={ "r" (seq) } { "#" (seq) }
            }
        }
    }
}

fn moments(step: &Step) -> impl DoubleEndedIterator<Item = &Moment> {
    std::iter::once(&step.event).chain(&step.answer)
}

fn step_item(step: &Step) -> Markup {
    let last = step.answer.as_ref().unwrap_or(&step.event);
    let severity = step.event.severity.max(last.severity);
    let alarm = (severity >= Severity::Warn).then(|| severity.as_str());
    let word =
        outcome_word(last.outcome).or(step.unanswered.then_some("no answer shown")).or(alarm);
    // Bookkeeping stays on the page, but must not crowd out what the agent did.
    let is_quiet = word.is_none() && (severity == Severity::Debug || last.kind == "system.event");
    let class = if is_quiet { "quiet" } else { tone(word.unwrap_or_default()) };

    html! {
        li {
            (clock(step.start))
            div class={ "what " (class) " depth-" (step.depth.min(MAX_INDENT)) } {
                @for moment in moments(step) { p { (moment.summary) } }
                @if !is_quiet {
                    p.facts {
                        @if let Some(word) = word { (pill(word)) " " }
                        (facts(step, last).join(" · "))
                    }
                }
                @for difference in &step.differences { p.facts { (difference) } }
                (details(step))
            }
            span.record {
                @for moment in moments(step) {
                    span id={ "r" (moment.seq) } { "#" (moment.seq) }
                    br;
                }
                @for seq in &step.other_records {
                    span id={ "r" (seq) } { "#" (seq) }
                    br;
                }
            }
        }
    }
}

/// What was given and what came back, unless the summary has said it.
fn details(step: &Step) -> Markup {
    let is_call = step.event.kind.starts_with("tool.") || step.event.kind.starts_with("model.");
    let details = [
        ("Input", moments(step).find_map(|moment| moment.input.as_ref())),
        (
            if is_call { "Result" } else { "Text" },
            moments(step).rev().find_map(|moment| moment.output.as_ref()),
        ),
        ("Error", moments(step).find_map(|moment| moment.error.as_ref())),
    ];
    let is_said = |text: &str| {
        text.len() > SHORT_TEXT && moments(step).any(|moment| moment.summary.contains(text))
    };
    let details = details
        .into_iter()
        .filter_map(|(name, text)| Some((name, text.filter(|text| !is_said(text))?)));
    let details: Vec<_> = details.collect();
    html! {
        @if !details.is_empty() {
            dl { @for (name, text) in details { dt { (name) } dd { (text) } } }
        }
    }
}

fn facts(step: &Step, last: &Moment) -> Vec<String> {
    let duration = step.duration_ms.map(|millis| Elapsed(millis).to_string());
    [Some(last.kind.clone()), last.actor.clone(), duration].into_iter().flatten().collect()
}
