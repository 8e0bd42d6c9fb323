//! Each run step by step, with a mark wherever an event is absent.

use sealtrail_event::Severity;
use sealtrail_event::catalogue::Elapsed;
use sealtrail_proof::{Body, Record};

use super::Page;
use super::cells::{clock, day, outcome_word, pill, time_of_day, tone};
use super::markup::html;
use crate::Entry;
use crate::report::{Moment, Step, steps_of};

const MAX_INDENT: usize = 3;

impl Page<'_> {
    pub(super) fn timeline(&self, out: &mut String) {
        html!(out, "<section><h2>Timeline</h2>");
        if self.checked.runs.len() <= 1 {
            self.steps(out, self.records.iter().collect());
        } else {
            for run in &self.checked.runs {
                let tag = self.record(run.last).and_then(|record| record.header.run);
                html!(out, "<h3>Run {}</h3>", run.id);
                self.steps(
                    out,
                    self.records.iter().filter(|record| record.header.run == tag).collect(),
                );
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

fn write_step(out: &mut String, step: &Step) {
    let moments = || std::iter::once(&step.event).chain(&step.answer);
    let last = step.answer.as_ref().unwrap_or(&step.event);
    let alarm = moments()
        .map(|moment| moment.severity)
        .max()
        .filter(|severity| *severity >= Severity::Warn);
    let word = outcome_word(last.outcome)
        .or(step.unanswered.then_some("no answer shown"))
        .or(alarm.map(Severity::as_str));

    html!(out, "<li>");
    clock(out, step.start);
    html!(
        out,
        r#"<div class="what {} depth-{}">"#,
        tone(word.unwrap_or_default()),
        step.depth.min(MAX_INDENT)
    );
    moments().for_each(|moment| html!(out, "<p>{}</p>", moment.summary));
    html!(out, r#"<p class="facts">"#);
    word.iter().for_each(|word| pill(out, word));
    html!(out, "{}</p>", facts(step, last).join(" · "));
    let details = [
        ("Input", moments().find_map(|moment| moment.input.as_ref())),
        (
            if last.kind == "message.sent" { "Text" } else { "Result" },
            moments().rev().find_map(|moment| moment.output.as_ref()),
        ),
        ("Error", moments().find_map(|moment| moment.error.as_ref())),
    ];
    if details.iter().any(|(_, text)| text.is_some()) {
        html!(out, "<dl>");
        for (name, text) in details {
            text.iter().for_each(|text| html!(out, "<dt>{}</dt><dd>{}</dd>", name, text));
        }
        html!(out, "</dl>");
    }
    html!(out, r#"</div><span class="record">"#);
    moments().for_each(|moment| html!(out, r#"<span id="r{0}">#{0}</span><br>"#, moment.seq));
    html!(out, "</span></li>");
}

fn facts(step: &Step, last: &Moment) -> Vec<String> {
    let duration = step.duration_ms.map(|millis| Elapsed(millis).to_string());
    [Some(last.kind.clone()), last.actor.clone(), duration].into_iter().flatten().collect()
}
