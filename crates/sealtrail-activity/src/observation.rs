//! What one stored event says, read without building an `Event`.

use std::borrow::Cow;
use std::time::Duration;

use sealtrail_event::stored::{Field, StoredFields};
use sealtrail_event::{Json, JsonRef, Outcome, Severity, Timestamp, catalogue};

use crate::actions::Call;
use crate::content::{Content, as_typed};
use crate::origin::{Lane, Origin};
use crate::tokens::Tokens;

/// The length of a span's id in a log: its trace's id, a dash, and its own.
const SPAN_EVENT_ID: usize = 32 + 1 + 16;

pub(crate) type Text<'a> = Option<Cow<'a, str>>;

pub(crate) fn owned(text: &Text<'_>) -> Option<String> {
    text.as_deref().map(str::to_owned)
}

#[derive(Clone, Default)]
pub(crate) struct Observation<'a> {
    pub(crate) seq: u64,
    pub(crate) time: Option<Timestamp>,
    pub(crate) kind: Cow<'a, str>,
    pub(crate) severity: Severity,
    pub(crate) outcome: Option<Outcome>,
    pub(crate) actor_kind: Text<'a>,
    pub(crate) actor: Text<'a>,
    pub(crate) resource: Text<'a>,
    pub(crate) run: Text<'a>,
    pub(crate) session: Text<'a>,
    pub(crate) turn: Text<'a>,
    pub(crate) request: Text<'a>,
    pub(crate) span: Text<'a>,
    pub(crate) parent_span: Text<'a>,
    pub(crate) duration_ms: Option<f64>,
    pub(crate) model: Text<'a>,
    pub(crate) tokens: Tokens,
    pub(crate) cache_hit: Option<bool>,
    pub(crate) approval_status: Text<'a>,
    /// A rule of the agent's settings decided, and no person.
    pub(crate) is_decided_by_rule: bool,
    pub(crate) endpoint: Text<'a>,
    pub(crate) claims_local: Option<bool>,
    pub(crate) is_interrupted: bool,
    /// The client that a server authenticated.
    pub(crate) sender: Text<'a>,
    pub(crate) format: Text<'a>,
    /// Set for the observations of coding agents and of traces.
    pub(crate) lane: Option<Lane>,
    /// The folder that its run worked in, if it names that.
    pub(crate) project: Text<'a>,
    /// What a tool call's arguments ask for, if those were read.
    pub(crate) call: Option<Box<Call>>,
    /// Absent unless somebody asked for them.
    pub(crate) texts: Option<Box<Texts>>,
}

/// How much of each observation is wanted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    /// Enough for counts. What counts for nothing is dropped.
    Figures,
    /// Every observation, with its excerpts.
    Texts,
    /// With its uncut content too.
    Full,
}

/// What an event says in words, each on one short line.
#[derive(Clone, Default)]
pub(crate) struct Texts {
    pub(crate) summary: String,
    pub(crate) input: Option<String>,
    pub(crate) output: Option<String>,
    pub(crate) error: Option<String>,
    /// Only at [`Detail::Full`].
    pub(crate) content: Option<Box<Content>>,
}

impl Texts {
    /// For a step that was derived, and so has no event to take excerpts from.
    pub(crate) fn new(summary: String, content: Content, detail: Detail) -> Texts {
        let input = content.arguments.as_ref().and_then(|arguments| {
            let main = catalogue::main_argument(arguments.root());
            catalogue::excerpt(main.as_deref().unwrap_or(arguments.text()))
        });
        Texts {
            summary,
            input,
            output: content.text.as_deref().and_then(catalogue::excerpt),
            error: content.error.as_deref().and_then(catalogue::excerpt),
            content: (detail == Detail::Full).then(|| Box::new(content)),
        }
    }
}

impl<'a> Observation<'a> {
    pub(crate) fn of(seq: u64, event: &'a Json) -> Observation<'a> {
        let stored = StoredFields::of(event);
        let actor = stored.get(Field::Actor);
        let usage = stored.get(Field::Usage);
        let approval = stored.get(Field::Approval);
        let source = stored.get(Field::Source);
        let sovereignty = stored.get(Field::Sovereignty);
        let duration_ms = stored.get(Field::Duration).json().and_then(JsonRef::as_f64);
        let mut observation = Observation {
            seq,
            time: stored.get(Field::Time).time(),
            kind: stored.get(Field::Type).text(),
            severity: stored.get(Field::Severity).severity(),
            outcome: stored.get(Field::Outcome).outcome(),
            actor_kind: actor.part("type").string(),
            actor: actor.part("id").string(),
            resource: stored.get(Field::Resource).part("id").string(),
            run: stored.get(Field::Run).string(),
            session: stored.get(Field::Session).string(),
            turn: stored.get(Field::Turn).string(),
            request: stored.get(Field::Request).string(),
            span: stored.get(Field::Span).string(),
            parent_span: stored.get(Field::ParentSpan).string(),
            duration_ms: duration_ms.filter(|millis| *millis >= 0.0),
            model: usage.part("model").string(),
            tokens: Tokens::of(usage),
            cache_hit: usage.part("cache_hit").flag(),
            approval_status: approval.part("status").string(),
            is_decided_by_rule: false,
            endpoint: sovereignty.part("endpoint").string(),
            claims_local: sovereignty.part("local_only").flag(),
            is_interrupted: false,
            sender: source.part("client").string(),
            format: source.part("format").string(),
            lane: None,
            project: source.part("project").string(),
            call: None,
            texts: None,
        };
        if observation.format.as_deref().is_some_and(Lane::is_possible_in) {
            observation.add_agents_fields(&stored);
        }
        observation
    }

    /// Apart, so that other events do not pay for them.
    fn add_agents_fields(&mut self, stored: &StoredFields<'_>) {
        let source = stored.get(Field::Source);
        let approver = stored.get(Field::Approval).part("approver").text();
        self.is_decided_by_rule = approver.eq_ignore_ascii_case("config");
        self.is_interrupted = stored.get(Field::Error).part("code").text() == "interrupted";
        self.lane = Lane::of(&Origin {
            format: self.format.as_deref().unwrap_or_default(),
            kind: &source.part("type").text(),
            actor: self.actor.as_deref().unwrap_or_default(),
            has_reading: source.part("reading").json().is_some(),
            has_span: self.span.is_some(),
            is_span: self.span.is_some() && stored.get(Field::Id).text().len() == SPAN_EVENT_ID,
        });
    }

    /// Adds its texts from `event`. Without the payload there is only the summary.
    pub(crate) fn with_texts(mut self, event: &Json, detail: Detail) -> Observation<'a> {
        let data = Field::Data.find(event).json();
        let mut input = data.and_then(catalogue::input_excerpt);
        let mut output = data.and_then(catalogue::output_excerpt);
        if !self.tokens.is_zero() {
            // A model call's payload may be its token counts, under these very names.
            input.take_if(|text| text.parse::<u64>().is_ok());
            output.take_if(|text| text.parse::<u64>().is_ok());
        }
        if self.kind == "message.sent" {
            // Some sources file what was said as the input.
            output = output.or(input.take());
            output = output.as_deref().and_then(as_typed).or(output);
            input = None;
        }
        let error = Field::Error.find(event);
        // That a command failed is in its outcome; why is in its output.
        let code = error.part("code").json().filter(|code| code.escaped() != "exit_code");
        let error = error.part("message").json().or(code);
        self.texts = Some(Box::new(Texts {
            summary: Field::Summary.find(event).text().into_owned(),
            input,
            output,
            error: error.and_then(catalogue::output_excerpt),
            content: (detail == Detail::Full).then(|| Box::new(Content::of(event))),
        }));
        self
    }

    /// Adds what its arguments ask for, if `event` has its payload.
    pub(crate) fn with_call(mut self, event: &Json) -> Observation<'a> {
        self.call = Call::of(&self.kind, self.resource.as_deref(), event);
        self
    }

    pub(crate) fn into_owned(self) -> Observation<'static> {
        Observation {
            kind: Cow::Owned(self.kind.into_owned()),
            actor_kind: detach(self.actor_kind),
            actor: detach(self.actor),
            resource: detach(self.resource),
            run: detach(self.run),
            session: detach(self.session),
            turn: detach(self.turn),
            request: detach(self.request),
            span: detach(self.span),
            parent_span: detach(self.parent_span),
            model: detach(self.model),
            approval_status: detach(self.approval_status),
            endpoint: detach(self.endpoint),
            sender: detach(self.sender),
            format: detach(self.format),
            seq: self.seq,
            time: self.time,
            severity: self.severity,
            outcome: self.outcome,
            duration_ms: self.duration_ms,
            tokens: self.tokens,
            cache_hit: self.cache_hit,
            claims_local: self.claims_local,
            is_decided_by_rule: self.is_decided_by_rule,
            is_interrupted: self.is_interrupted,
            lane: self.lane,
            project: detach(self.project),
            call: self.call,
            texts: self.texts,
        }
    }

    pub(crate) fn summary(&self) -> String {
        self.texts.as_ref().map(|texts| texts.summary.clone()).unwrap_or_default()
    }

    /// What a message said, or a call gave back.
    pub(crate) fn output(&self) -> Option<&str> {
        self.texts.as_ref()?.output.as_deref()
    }

    /// The time of a span is its end.
    pub(crate) fn start(&self) -> Option<Timestamp> {
        if self.span.is_some() { self.time_less_duration() } else { self.time }
    }

    pub(crate) fn time_less_duration(&self) -> Option<Timestamp> {
        let seconds = self.duration_ms.unwrap_or(0.0) / 1000.0;
        let length = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        self.time?.checked_sub(length).or(self.time)
    }

    pub(crate) fn is_of_trace(&self) -> bool {
        self.lane.is_some_and(Lane::is_trace)
    }

    pub(crate) fn is_of_coding_agent(&self) -> bool {
        self.lane.is_some_and(|lane| !lane.is_trace())
    }

    pub(crate) fn is_failure(&self) -> bool {
        self.outcome == Some(Outcome::Failed) || self.severity >= Severity::Error
    }

    pub(crate) fn is_prompt(&self) -> bool {
        self.kind == "message.sent" && self.actor_kind.as_deref() == Some("user")
    }

    /// The subagent of a coding agent that it is of: its name, or else its session.
    pub(crate) fn subagent(&self) -> Option<&str> {
        self.lane?;
        let name = self.actor.as_deref().and_then(|actor| Some(actor.split_once('/')?.1));
        name.or(self.own_session())
    }

    /// Its session, unless that is the run itself.
    pub(crate) fn own_session(&self) -> Option<&str> {
        self.session.as_deref().filter(|_| self.session != self.run)
    }

    /// Whether it ends a turn or a run. Its tokens then repeat those of the calls inside it.
    pub(crate) fn is_end(&self) -> bool {
        matches!(&*self.kind, "run.completed" | "turn.completed")
    }
}

fn detach(text: Text<'_>) -> Text<'static> {
    text.map(|text| Cow::Owned(text.into_owned()))
}

/// The earliest and the latest of some times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Period {
    pub(crate) first: Option<Timestamp>,
    pub(crate) last: Option<Timestamp>,
}

impl Period {
    pub(crate) fn widen(&mut self, time: Option<Timestamp>) {
        self.first = self.first.into_iter().chain(time).min();
        self.last = self.last.max(time);
    }
}

pub(crate) fn millis_between(start: Option<Timestamp>, end: Option<Timestamp>) -> Option<f64> {
    Some(((end?.unix_nanos() - start?.unix_nanos()) / 1000) as f64 / 1000.0)
}
