//! Each tool call once, however many sources saw it.

use sealtrail_event::{Outcome, Timestamp};
use serde::Serialize;

use crate::actions::{Action, ActionKind, Call, Flag, actions_of, acts};
use crate::merge::{Detail, Merger};
use crate::observation::{Observation, owned};
use crate::pairing::{self, Reference, Role, Waiting};
use crate::projects::Projects;
use crate::record::Record;

/// An action, with the step that it is of.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct RecordedAction {
    /// The position of the step's record. The actions of one call share it.
    pub seq: u64,
    /// When the call was made.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub time: Option<Timestamp>,
    /// The run that made it.
    pub run_id: Option<String>,
    /// What was done.
    pub kind: ActionKind,
    /// A path, a command line, a host or a tool's name.
    pub target: String,
    /// How the whole call ended. Null if no source says.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Outcome>"))]
    pub outcome: Option<Outcome>,
    /// Why it needs a look. A command has the flags of all that it does.
    pub flags: Vec<Flag>,
    /// The tool that was called.
    pub tool: Option<String>,
    /// The folder of the run's project.
    pub folder: Option<String>,
    /// The command line is too long or too deep to be read whole, so actions and flags may be missing.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub partly_read: bool,
}

/// A tool call whose actions have not been worked out yet.
#[derive(Debug)]
#[non_exhaustive]
pub struct RecordedCall {
    /// Every record that tells of it.
    pub records: Vec<u64>,
    /// How it ended.
    pub outcome: Option<Outcome>,
    /// What its arguments ask for, if its tool touches anything.
    pub call: Option<Box<Call>>,
    seq: u64,
    time: Option<Timestamp>,
    kind: &'static str,
    run: Option<String>,
    tool: Option<String>,
    folder: Option<String>,
}

impl RecordedCall {
    fn new(seen: &Observation<'_>, folder: Option<&str>) -> RecordedCall {
        RecordedCall {
            records: vec![seen.seq],
            outcome: seen.outcome,
            call: seen.call.clone(),
            seq: seen.seq,
            time: seen.time,
            kind: if seen.kind.starts_with("tool.") { "tool.executed" } else { "egress.request" },
            run: owned(&seen.run),
            tool: owned(&seen.resource),
            folder: folder.map(str::to_owned),
        }
    }

    fn join(&mut self, answer: &Observation<'_>) {
        self.records.push(answer.seq);
        self.outcome = answer.outcome;
        self.call = self.call.take().or_else(|| answer.call.clone());
    }

    /// What it does. A shell line is parsed for this.
    pub fn actions(&self) -> Vec<Action> {
        actions_of(self.kind, self.tool.as_deref(), self.call.as_deref())
    }

    /// One of its [`actions`](Self::actions), with when and where that was.
    pub fn place(&self, action: Action) -> RecordedAction {
        RecordedAction {
            seq: self.seq,
            time: self.time,
            run_id: self.run.clone(),
            kind: action.kind,
            target: action.target,
            outcome: self.outcome,
            flags: action.flags,
            tool: self.tool.clone(),
            folder: self.folder.clone(),
            partly_read: action.partly_read,
        }
    }
}

/// Gathers the tool calls of the records that it is given.
pub struct CallTally {
    calls: Vec<RecordedCall>,
    /// The places in `calls` of the requests that have no answer yet.
    waiting: Waiting<usize>,
    projects: Projects,
    merger: Merger,
}

impl Default for CallTally {
    fn default() -> CallTally {
        CallTally {
            calls: Vec::new(),
            waiting: Waiting::default(),
            projects: Projects::default(),
            merger: Merger::new(Detail::Figures),
        }
    }
}

impl CallTally {
    /// Takes a record, and says whether it is of a coding agent, whose runs can have
    /// [`Relatives`](crate::Relatives).
    pub fn add(&mut self, record: Record<'_>) -> bool {
        let Some(parsed) = record.with_arguments() else { return false };
        let seen = parsed.observation();
        if seen.lane.is_some() {
            return self.merger.add(record, &parsed, seen);
        }
        let mut seen = seen.with_call(&parsed.json);
        let folder = self.projects.place(&mut seen);
        let half = pairing::role(&seen.kind)
            .filter(|_| acts(&seen.kind) || seen.kind.starts_with("egress."))
            .map(|(exchange, role)| (role, Reference::new(exchange, &seen)));
        let request = match half {
            Some((Role::Request, request)) => {
                self.waiting.add(&request, self.calls.len()).and(None)
            }
            Some((Role::Answer, answer)) => self.waiting.answer(&answer),
            None => None,
        };
        match request.and_then(|at: usize| self.calls.get_mut(at)) {
            Some(request) => request.join(&seen),
            None if acts(&seen.kind) => {
                self.calls.push(RecordedCall::new(&seen, folder.as_deref()))
            }
            None => {}
        }
        false
    }

    /// Takes a record of a related run, which only serves to understand the others.
    pub fn add_context(&mut self, record: Record<'_>) {
        self.merger.add_context(record);
    }

    /// The calls, in the order of time.
    pub fn finish(mut self) -> Vec<RecordedCall> {
        for (_, conversation) in self.merger.into_conversations() {
            let folder = conversation.project.as_deref();
            for happening in conversation.happenings {
                if acts(&happening.event.kind) && !happening.is_folded {
                    let mut call = RecordedCall::new(&happening.event, folder);
                    happening.answer.iter().for_each(|answer| call.join(answer));
                    call.records = happening.seqs;
                    self.calls.push(call);
                }
            }
        }
        self.calls.sort_by_key(|call| (call.time, call.seq));
        self.calls
    }
}
