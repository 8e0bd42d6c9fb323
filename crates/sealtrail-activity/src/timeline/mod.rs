//! A run as a timeline.

mod arrange;

use sealtrail_event::{Json, Outcome, Severity, Timestamp};
use serde::Serialize;

use self::arrange::{Piece, Turns};
use crate::actions::Action;
use crate::content::{self, Content, Edit};
use crate::cost::{Pricer, Prices};
use crate::merge::{Detail, Difference, Merger};
use crate::observation::{Observation, Texts, owned};
use crate::projects::Projects;
use crate::record::Record;
use crate::terms::to_dollars;

/// How many events are put in order at once, which bounds the memory of a replay.
const WINDOW: usize = 20_000;

/// One line of a timeline: an event, and its answer if it is a request that got one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Step {
    /// The number of the turn that it is part of, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turn: Option<u32>,
    /// What the source calls that turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turn_id: Option<String>,
    /// How many spans it lies within. Its parent is the last step before it with a smaller depth.
    pub depth: usize,
    /// When it began: the time of the event, or the start of a span.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub start: Option<Timestamp>,
    /// The span of the event.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub span_id: Option<String>,
    /// The request that the event makes or answers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
    /// The event, or the request of a pair.
    pub event: Moment,
    /// The result of a call, or the decision on an approval.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answer: Option<Moment>,
    /// Whether the event is a request to which the run holds no answer.
    pub unanswered: bool,
    /// As the events state it, else the time from the request to its answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_ms: Option<f64>,
    /// Which of a coding agent's sources saw it: `transcript`, `output`, `hook`, `proxy`, `telemetry`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<String>,
    /// The positions of its records beside those of `event` and `answer`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_records: Vec<u64>,
    /// Where those disagree with the better-informed source that the step follows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub differences: Vec<Difference>,
    /// The subagent whose step it is: its name, or else its id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subagent: Option<String>,
    /// What tells two subagents of one name apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subagent_id: Option<String>,
    /// Who serves the model, as a trace names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub provider: Option<String>,
    /// It is a span that only wraps other steps, or the machinery under one.
    #[serde(skip)]
    is_machinery: bool,
    /// What a tool call read, wrote, deleted, ran or contacted, or asked to.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Action>,
}

impl Step {
    /// The event that says how it ended.
    pub fn last(&self) -> &Moment {
        self.answer.as_ref().unwrap_or(&self.event)
    }

    /// Whether it has the outcome `failed`, or a severity of at least `error`.
    pub fn is_failure(&self) -> bool {
        self.last().outcome == Some(Outcome::Failed) || self.last().severity >= Severity::Error
    }

    /// The flags of all its actions, each once.
    pub fn flags(&self) -> Vec<crate::actions::Flag> {
        let mut flags = Vec::new();
        self.actions.iter().flat_map(|it| &it.flags).for_each(|flag| flag.add_to(&mut flags));
        flags
    }

    /// Whether a command line of it was too long or too deep to be read whole.
    pub fn is_partly_read(&self) -> bool {
        self.actions.iter().any(|action| action.partly_read)
    }

    /// What the call was given. Only an uncut step has it.
    pub fn arguments(&self) -> Option<&Json> {
        self.contents().find_map(|content| content.arguments.as_ref())
    }

    /// What the message said, or the call gave back. Only an uncut step has it.
    pub fn text(&self) -> Option<&str> {
        self.contents().rev().find_map(|content| content.text.as_deref())
    }

    /// As [`text`](Self::text), without what a coding agent adds to a command's output.
    pub fn bare_output(&self) -> Option<&str> {
        let is_of_agent = !self.sources.is_empty();
        self.text().map(|text| if is_of_agent { content::without_framing(text) } else { text })
    }

    /// What went wrong. Only an uncut step has all of it.
    pub fn error(&self) -> Option<&str> {
        let whole = self.contents().rev().find_map(|content| content.error.as_deref());
        whole.or(self.last().error.as_deref())
    }

    /// What the tool call changed in files, or meant to. Only an uncut step has them.
    pub fn edits(&self) -> Vec<Edit> {
        let arguments = self.arguments().filter(|_| self.event.kind.starts_with("tool."));
        let diff = self.contents().find_map(|content| content.diff.as_deref());
        arguments.map(|arguments| content::edits(arguments.root(), diff)).unwrap_or_default()
    }

    fn contents(&self) -> impl DoubleEndedIterator<Item = &Content> {
        let moments = std::iter::once(&self.event).chain(&self.answer);
        moments.filter_map(|moment| moment.content.as_deref())
    }

    /// Whether it only concerns the agent's own program, so that a reader may pass it over.
    pub fn is_bookkeeping(&self) -> bool {
        let is_of_agent = !self.sources.is_empty();
        let Moment { kind, severity, outcome, .. } = &self.event;
        match kind.as_str() {
            _ if self.is_machinery => true,
            "system.event" if *severity == Severity::Debug => true,
            "system.event" | "span.completed" => {
                is_of_agent && *severity == Severity::Info && *outcome != Some(Outcome::Failed)
            }
            _ => false,
        }
    }
}

/// An event in brief. The whole of it is the record at `seq`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Moment {
    /// The position of its record.
    pub seq: u64,
    /// When it happened.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub time: Option<Timestamp>,
    /// Its type.
    #[serde(rename = "type")]
    pub kind: String,
    /// Its severity.
    #[cfg_attr(feature = "schema", schemars(with = "crate::schema::Severity"))]
    pub severity: Severity,
    /// Its summary.
    pub summary: String,
    /// The id of its actor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actor: Option<String>,
    /// What its actor is, such as `user` or `agent`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actor_type: Option<String>,
    /// The client that a server took it from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sent_by: Option<String>,
    /// The id of its resource, else its model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    /// How it ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Outcome>"))]
    pub outcome: Option<Outcome>,
    /// Tokens sent to a model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_tokens: Option<u64>,
    /// Tokens received from a model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output_tokens: Option<u64>,
    /// Those of the input that came from a provider's cache.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cached_input_tokens: Option<u64>,
    /// Those of the input that were written to that cache. The JSON of a step leaves them out.
    #[serde(skip)]
    pub cache_write_tokens: Option<u64>,
    /// Those of the output that were reasoning. The JSON of a step leaves them out.
    #[serde(skip)]
    pub reasoning_tokens: Option<u64>,
    /// What its source says that it cost, else an estimate, in US dollars.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost_usd: Option<f64>,
    /// What the call was given, on one short line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<String>,
    /// What the call gave back or the message said, on one short line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    /// What went wrong, on one short line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// All of those, if the steps were asked for uncut.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content: Option<Box<Content>>,
}

impl Moment {
    fn new(seen: &Observation<'_>) -> Moment {
        let Texts { summary, input, output, error, content } =
            seen.texts.as_deref().cloned().unwrap_or_default();
        Moment {
            seq: seen.seq,
            time: seen.time,
            kind: seen.kind.to_string(),
            severity: seen.severity,
            summary,
            sent_by: owned(&seen.sender),
            actor: owned(&seen.actor),
            actor_type: owned(&seen.actor_kind),
            resource: owned(&seen.resource).or_else(|| owned(&seen.model)),
            outcome: seen.outcome,
            input_tokens: seen.tokens.input,
            output_tokens: seen.tokens.output,
            cached_input_tokens: seen.tokens.cached,
            cache_write_tokens: seen.tokens.cache_write,
            reasoning_tokens: seen.tokens.reasoning,
            cost_usd: seen.tokens.terms.cost.map(to_dollars),
            input,
            output,
            error,
            content,
        }
    }
}

/// Puts records in reading order: by time, each span before those inside it, and each request
/// joined with its answer.
pub struct Timeline {
    pieces: Vec<Piece>,
    /// How many pieces came since steps were last given out.
    fresh: usize,
    turns: Turns,
    merger: Merger,
    pricer: Pricer,
    projects: Projects,
    detail: Detail,
}

impl Default for Timeline {
    fn default() -> Timeline {
        Timeline::new(Detail::Texts)
    }
}

impl Timeline {
    /// A timeline whose steps have their uncut [`Content`].
    pub fn in_full() -> Timeline {
        Timeline::new(Detail::Full)
    }

    fn new(detail: Detail) -> Timeline {
        let merger = Merger::new(detail);
        let pricer = Pricer::default();
        Timeline {
            pieces: Vec::new(),
            fresh: 0,
            turns: Turns::default(),
            merger,
            pricer,
            projects: Projects::default(),
            detail,
        }
    }

    /// Puts `prices` before the built-in ones.
    #[must_use]
    pub fn priced(self, prices: Prices) -> Timeline {
        Timeline { pricer: Pricer::new(prices), ..self }
    }

    /// Takes a record, and says whether it is of a coding agent, whose runs can have
    /// [`Relatives`](crate::Relatives).
    pub fn add(&mut self, record: Record<'_>) -> bool {
        let Some(parsed) = record.whole() else { return false };
        let mut seen = parsed.observation();
        if seen.lane.is_none() {
            self.pricer.estimate(&mut seen);
            seen = seen.with_call(&parsed.json);
            self.projects.place(&mut seen);
            self.pieces.push(Piece::new(&seen.with_texts(&parsed.json, self.detail)));
            self.fresh += 1;
            return false;
        }
        self.merger.add(record, &parsed, seen)
    }

    /// Takes a record of a related run, which only serves to understand the others.
    pub fn add_context(&mut self, record: Record<'_>) {
        self.merger.add_context(record);
    }

    /// The steps that can be given out already, which bounds the memory of a very long run.
    ///
    /// A coding agent's run and a trace have none before their end, since any record may tell of any step.
    pub fn take_ready(&mut self) -> Vec<Step> {
        if self.fresh < WINDOW || !self.merger.is_empty() {
            return Vec::new();
        }
        self.fresh = 0;
        let mut pieces = arrange::pair(std::mem::take(&mut self.pieces));
        self.pieces = arrange::hold_back(&mut pieces, WINDOW / 4);
        arrange::nest(pieces, &mut self.turns)
    }

    /// The remaining steps.
    pub fn finish(mut self) -> Vec<Step> {
        for mut happening in self.merger.into_happenings().filter(|it| !it.is_folded) {
            self.pricer.estimate(happening.answer.as_mut().unwrap_or(&mut happening.event));
            self.pieces.push(Piece::of(happening));
        }
        arrange::nest(arrange::pair(self.pieces), &mut self.turns)
    }
}
