//! A run as a tree of spans: the run, its turns, their subagents, and the steps.
//!
//! A span's id depends only on its step, so that exporting a run again doubles nothing.

use std::collections::{BTreeMap, HashMap};

use sealtrail_formats::OtlpSpan;

use super::span::{self, INPUT, KIND, OUTPUT, set_text};
use crate::analysis::{Run, RunStatus, Step};

const ROOT: &str = "run";

pub(super) struct Tree<'a> {
    run: &'a Run,
    /// The spans that hold steps, by id. Each is whole only when all its steps have been seen.
    groups: BTreeMap<String, OtlpSpan>,
    /// The steps that the next one may lie in, outermost first.
    open: Vec<Open>,
    /// How many steps each record has given, since several can be read from one.
    steps_by_record: HashMap<u64, u32>,
    /// The main agent's turn that is under way.
    turn: Option<Turn>,
    /// Each turn's number. A subagent's own turn has none: it lies in the turn of its parent.
    turn_numbers: HashMap<String, Option<usize>>,
    turns: usize,
    last_error: Option<String>,
}

#[derive(Clone)]
struct Turn {
    id: String,
    number: usize,
}

struct Open {
    depth: usize,
    id: String,
}

impl<'a> Tree<'a> {
    pub(super) fn new(run: &'a Run) -> Tree<'a> {
        let mut root = blank(run, ROOT.to_owned(), None);
        as_agent(&mut root, run.actor.as_deref());
        let groups = BTreeMap::from([(root.id.clone(), root)]);
        Tree {
            run,
            groups,
            open: Vec::new(),
            steps_by_record: HashMap::new(),
            turn: None,
            turn_numbers: HashMap::new(),
            turns: 0,
            last_error: None,
        }
    }

    /// Takes the steps in the timeline's order, and gives the span of each that has its own.
    pub(super) fn add(&mut self, step: &Step) -> Option<OtlpSpan> {
        self.open.retain(|open| open.depth < step.depth);
        if step.is_bookkeeping() {
            return None;
        }
        let count = self.steps_by_record.entry(step.event.seq).or_default();
        *count += 1;
        let mut own = blank(self.run, format!("step {} {count}", step.event.seq), None);
        span::describe(step, &mut own);
        if let Some(Err(error)) = &own.result {
            self.last_error = Some(error.clone());
        }

        let groups = self.groups_of(step);
        for id in &groups {
            let Some(group) = self.groups.get_mut(id) else { continue };
            group.start = group.start.into_iter().chain(own.start).min();
            group.end = group.end.max(own.end);
            // What a subagent is told and answers is not its parent's prompt and answer.
            if step.subagent.is_none() || Some(id) == groups.last() {
                note_conversation(group, step);
            }
        }
        let innermost = groups.last()?;
        if is_boundary(step) {
            // The run's own result is its status.
            if own.result.is_some() && innermost != ROOT {
                self.groups.get_mut(innermost)?.result = own.result;
            }
            return None;
        }
        own.parent = Some(self.open.last().map_or(innermost, |open| &open.id).clone());
        self.open.push(Open { depth: step.depth, id: own.id.clone() });
        Some(own)
    }

    /// The spans of the run, its turns and its subagents.
    pub(super) fn finish(mut self) -> Vec<OtlpSpan> {
        if let Some(root) = self.groups.get_mut(ROOT) {
            root.start = root.start.or(self.run.start);
            root.result = match self.run.status {
                RunStatus::Open => None,
                RunStatus::Ok => Some(Ok(())),
                RunStatus::Failed => Some(Err(self.last_error.unwrap_or_default())),
            };
        }
        self.groups.into_values().collect()
    }

    /// The ids of the groups that a step lies in, outermost first. Those that are new are made.
    fn groups_of(&mut self, step: &Step) -> Vec<String> {
        let mut ids = vec![ROOT.to_owned()];
        if let Some(Turn { id, number }) = self.turn_of(step) {
            self.enter(&mut ids, format!("turn {id}"), |group| {
                group.name = format!("turn {number}");
                set_text(group, KIND, Some("CHAIN"));
            });
        }
        // Where spans are nested already, they show whose step it is.
        if let Some(name) = step.subagent.as_ref().filter(|_| self.open.is_empty()) {
            let subagent = step.subagent_id.as_ref().unwrap_or(name);
            let id = format!("{} subagent {subagent}", ids.join(" "));
            self.enter(&mut ids, id.clone(), |group| as_agent(group, Some(name)));
            // Some sources know a subagent only by its id.
            if name != subagent
                && let Some(group) = self.groups.get_mut(&id)
            {
                as_agent(group, Some(name));
            }
        }
        ids
    }

    fn turn_of(&mut self, step: &Step) -> Option<Turn> {
        let is_own = step.subagent.is_none();
        let Some(id) = &step.turn_id else {
            return if is_own { None } else { self.turn.clone() };
        };
        let number = *self.turn_numbers.entry(id.clone()).or_insert_with(|| {
            self.turns += usize::from(is_own);
            is_own.then_some(self.turns)
        });
        if let Some(number) = number {
            self.turn = Some(Turn { id: id.clone(), number });
        }
        self.turn.clone()
    }

    fn enter(&mut self, ids: &mut Vec<String>, id: String, describe: impl FnOnce(&mut OtlpSpan)) {
        self.groups.entry(id.clone()).or_insert_with(|| {
            let mut group = blank(self.run, id.clone(), ids.last().cloned());
            describe(&mut group);
            group
        });
        ids.push(id);
    }
}

fn blank(run: &Run, id: String, parent: Option<String>) -> OtlpSpan {
    let mut span = OtlpSpan::default();
    span.service = run.actor.as_deref().unwrap_or("sealtrail").to_owned();
    span.trace.clone_from(&run.run_id);
    span.id = id;
    span.parent = parent;
    set_text(&mut span, "sealtrail.run_id", Some(&run.run_id));
    set_text(&mut span, "gen_ai.conversation.id", run.session_id.as_deref());
    span
}

fn as_agent(group: &mut OtlpSpan, agent: Option<&str>) {
    group.name = span::name("invoke_agent", agent);
    set_text(group, KIND, Some("AGENT"));
    set_text(group, "gen_ai.operation.name", Some("invoke_agent"));
    set_text(group, "gen_ai.agent.name", agent);
}

/// Whether a group's own span says all that the step does.
fn is_boundary(step: &Step) -> bool {
    matches!(&*step.event.kind, "run.started" | "run.completed" | "turn.started" | "turn.completed")
}

/// A group's input is the first thing that it was asked, and its output the last that it answered.
fn note_conversation(group: &mut OtlpSpan, step: &Step) {
    let kind = step.event.kind.as_str();
    if !span::has(group, INPUT) {
        if span::is_prompt(step) {
            set_text(group, INPUT, step.text());
        } else if kind.starts_with("run.") {
            set_text(group, INPUT, step.arguments().map(|it| it.root().to_text()).as_deref());
        }
    }
    let is_answer = kind == "message.sent" && step.event.actor_type.as_deref() == Some("agent");
    if is_answer || matches!(kind, "turn.completed" | "run.completed") {
        set_text(group, OUTPUT, step.text());
    }
}
