//! Writing down observations briefly.

use sealtrail_activity::{Record, Run, RunTally, Step, Summary, SummaryTally, Timeline};
use sealtrail_event::{Event, Outcome, Timestamp};

pub(crate) const TRANSCRIPT: &str = "claude-code";
pub(crate) const HOOK: &str = "claude-code-hook";
pub(crate) const TELEMETRY: &str = "otlp";

pub(crate) fn at(second: i64) -> Timestamp {
    Timestamp::from_unix_millis(1_800_000_000_000 + second * 1000).unwrap()
}

/// `event` as `format` saw it in the run `r`, by a reader that no release will overtake.
pub(crate) fn seen(format: &str, second: i64, mut event: Event) -> Event {
    event.source.format = Some(format.into());
    event.source.reading = Some(u64::MAX);
    event.run_id.get_or_insert("r".into());
    event.session_id = event.session_id.or(event.run_id.clone());
    event.id.get_or_insert_with(|| format!("line-{}", fastrand::u64(..)));
    if event.actor.id.is_none() {
        event = event.agent(format.trim_end_matches("-hook"));
    }
    event.time(at(second))
}

pub(crate) fn prompt(words: &str) -> Event {
    Event::new("message.sent").actor("user", "user").with("text", words)
}

pub(crate) fn answer(words: &str) -> Event {
    Event::new("message.sent").with("text", words)
}

pub(crate) fn asked(tool: &str, command: &str) -> Event {
    Event::tool_proposed(tool).with("input", command)
}

pub(crate) fn ran(tool: &str, outcome: impl Into<Option<Outcome>>) -> Event {
    let mut event = Event::tool_call(tool);
    event.outcome = outcome.into();
    event
}

pub(crate) fn model(input: u64, output: u64) -> Event {
    Event::model_call("m").tokens(input, output)
}

pub(crate) struct Scene(Vec<String>);

impl Scene {
    pub(crate) fn of(events: impl IntoIterator<Item = Event>) -> Scene {
        Scene(events.into_iter().map(|event| event.to_json().into_text()).collect())
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.0.iter().zip(0..).map(|(text, seq)| Record::new(seq, text))
    }

    pub(crate) fn runs_at(&self, second: i64) -> Vec<Run> {
        let mut tally = RunTally::default();
        self.records().for_each(|record| _ = tally.add(record));
        let mut runs = tally.finish(at(second), None);
        runs.sort_by_key(|run| run.run_id.clone());
        runs
    }

    pub(crate) fn runs(&self) -> Vec<Run> {
        self.runs_at(1000)
    }

    pub(crate) fn summary(&self) -> Summary {
        let mut tally = SummaryTally::default();
        self.records().for_each(|record| _ = tally.add(record));
        tally.finish()
    }

    pub(crate) fn calls(&self) -> Vec<Step> {
        let mut timeline = Timeline::default();
        self.records().for_each(|record| _ = timeline.add(record));
        timeline.finish().into_iter().filter(|step| step.event.kind.starts_with("tool.")).collect()
    }
}

pub(crate) fn outcome(step: &Step) -> Option<Outcome> {
    step.answer.as_ref().unwrap_or(&step.event).outcome
}
