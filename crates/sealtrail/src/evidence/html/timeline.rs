//! Each run step by step, with a mark wherever an event is absent.

use std::collections::HashMap;

use sealtrail_event::Severity;
use sealtrail_event::catalogue::Elapsed;
use sealtrail_proof::{Body, Record};

use super::Page;
use super::cells::{clock, day, outcome_word, pill, time_of_day, tone};
use super::markup::html;
use crate::Entry;
use crate::analysis::{Moment, Step, steps_of};

const MAX_INDENT: usize = 3;
/// A text of this length may turn up in a summary by chance.
const SHORT_TEXT: usize = 12;

impl Page<'_> {
    pub(super) fn timeline(&self, out: &mut String) {
        html!(out, "<section><h2>Timeline</h2>");
        if self.checked.runs.len() <= 1 {
            self.steps(out, self.records.iter().collect());
        } else {
            let mut by_tag: HashMap<_, Vec<_>> = HashMap::new();
            self.records
                .iter()
                .for_each(|record| by_tag.entry(record.header.run).or_default().push(record));
            for run in &self.checked.runs {
                let tag = self.record(run.last).and_then(|record| record.header.run);
                html!(out, "<h3>Run {}</h3>", run.id);
                self.steps(out, by_tag.remove(&tag).unwrap_or_default());
            }
        }
        html!(out, "</section>");
    }

    fn record(&self, seq: u64) -> Option<&Record<'_>> {
        self.records.get(self.records.binary_search_by_key(&seq, |record| record.header.seq).ok()?)
    }

    fn entry(&self, seq: u64) -> Option<&Entry> {
        self.entries.get(self.entries.binary_search_by_key(&seq, Entry::seq).ok()?)
    }

    fn steps(&self, out: &mut String, records: Vec<&Record<'_>>) {
        let entries: Vec<_> =
            records.iter().filter_map(|record| self.entry(record.header.seq)).cloned().collect();
        let mut absent =
            records.into_iter().filter(|record| record.body.event().is_none()).peekable();
        let (mut turn, mut date) = (None, self.summary.first.map(day));
        html!(out, r#"<ol class="timeline">"#);
        for step in steps_of(&entries) {
            while let Some(record) = absent.next_if(|record| record.header.seq < step.event.seq) {
                self.absence(out, record);
            }
            if let Some(new) = step.start.map(day).filter(|new| Some(new) != date.as_ref()) {
                html!(out, r#"<li class="turn">{}</li>"#, date.insert(new));
            }
            if let Some(new) = step.turn.filter(|new| Some(*new) != turn) {
                html!(out, r#"<li class="turn">Turn {}</li>"#, turn.insert(new));
            }
            write_step(out, &step);
        }
        absent.for_each(|record| self.absence(out, record));
        html!(out, "</ol>");
    }

    fn absence(&self, out: &mut String, record: &Record<'_>) {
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
        let recorded = record
            .header
            .recorded_str()
            .parse()
            .map(|time| format!(" Recorded {}, {}.", day(time), time_of_day(time)));
        html!(
            out,
            r#"<li><span></span><div class="what absent"><p><b>{}</b> {}.{}</p></div>"#,
            word,
            why,
            recorded.unwrap_or_default()
        );
        html!(out, r#"<span class="record" id="r{0}">#{0}</span></li>"#, seq);
    }
}

fn moments(step: &Step) -> impl DoubleEndedIterator<Item = &Moment> {
    std::iter::once(&step.event).chain(&step.answer)
}

fn write_step(out: &mut String, step: &Step) {
    let last = step.answer.as_ref().unwrap_or(&step.event);
    let severity = step.event.severity.max(last.severity);
    let alarm = (severity >= Severity::Warn).then(|| severity.as_str());
    let word =
        outcome_word(last.outcome).or(step.unanswered.then_some("no answer shown")).or(alarm);
    // Bookkeeping stays on the page, but must not crowd out what the agent did.
    let is_quiet = word.is_none() && (severity == Severity::Debug || last.kind == "system.event");
    let class = if is_quiet { "quiet" } else { tone(word.unwrap_or_default()) };

    html!(out, "<li>");
    clock(out, step.start);
    html!(out, r#"<div class="what {} depth-{}">"#, class, step.depth.min(MAX_INDENT));
    moments(step).for_each(|moment| html!(out, "<p>{}</p>", moment.summary));
    if !is_quiet {
        html!(out, r#"<p class="facts">"#);
        word.iter().for_each(|word| pill(out, word));
        html!(out, "{}</p>", facts(step, last).join(" · "));
    }
    write_details(out, step);
    html!(out, r#"</div><span class="record">"#);
    moments(step).for_each(|moment| html!(out, r#"<span id="r{0}">#{0}</span><br>"#, moment.seq));
    html!(out, "</span></li>");
}

/// What was given and what came back, unless the summary has said it.
fn write_details(out: &mut String, step: &Step) {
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
    if !details.is_empty() {
        html!(out, "<dl>");
        details.iter().for_each(|(name, text)| html!(out, "<dt>{}</dt><dd>{}</dd>", name, text));
        html!(out, "</dl>");
    }
}

fn facts(step: &Step, last: &Moment) -> Vec<String> {
    let duration = step.duration_ms.map(|millis| Elapsed(millis).to_string());
    [Some(last.kind.clone()), last.actor.clone(), duration].into_iter().flatten().collect()
}
