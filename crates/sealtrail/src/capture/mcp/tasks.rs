//! Calls that were taken on as tasks, and whose result comes later.
//!
//! Under revision 2026-07-28 a task's last state holds its `result` or `error`. Under 2025-11-25
//! the state holds neither, and `tasks/result` fetches them.

use sealtrail_event::{Event, JsonRef, Outcome};

use super::open_call::{OpenCall, Silence, member};

/// A request about a task. It is no call of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    Get,
    Result,
    Cancel,
}

impl Question {
    pub(super) fn of(method: &str) -> Option<Question> {
        match method {
            "tasks/get" => Some(Question::Get),
            "tasks/result" => Some(Question::Result),
            "tasks/cancel" => Some(Question::Cancel),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Task {
    pub(super) call: OpenCall,
    stage: Stage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Working,
    /// It has succeeded, and its result is yet to be fetched.
    Completed,
    /// Its failure is recorded. The details may yet be fetched.
    Failed,
    Recorded,
}

/// The state of the task that a call's reply starts, if it starts one.
pub(super) fn started_by(reply: JsonRef<'_>) -> Option<JsonRef<'_>> {
    let result = reply.get("result")?;
    if result.get("resultType").and_then(JsonRef::as_name).as_deref() == Some("task") {
        return Some(result.get("task").unwrap_or(result));
    }
    result.get("task")
}

pub(super) fn task_id(object: JsonRef<'_>) -> Option<String> {
    object.get("taskId")?.as_name()
}

impl Task {
    pub(super) fn new(call: OpenCall) -> Task {
        Task { call, stage: Stage::Working }
    }

    pub(super) fn take_reply(&mut self, question: Question, reply: JsonRef<'_>) -> Option<Event> {
        if question == Question::Result {
            return self.take_result(reply);
        }
        // An error here is the question's, not the task's.
        let state = member(reply, "result")?;
        // The server has only heard the wish. It may finish all the same.
        self.call.is_cancelled |= question == Question::Cancel;
        self.take_state(state)
    }

    /// Gives the call's result, the first time that a state shows it.
    pub(super) fn take_state(&mut self, state: JsonRef<'_>) -> Option<Event> {
        if !matches!(self.stage, Stage::Working | Stage::Completed) {
            return None;
        }
        let has_result = member(state, "result").or(member(state, "error")).is_some();
        match state.get("status")?.as_name()?.as_str() {
            "completed" | "failed" if has_result => self.take_result(state),
            "completed" => {
                self.stage = Stage::Completed;
                None
            }
            // Many clients ask no further.
            "failed" => {
                self.stage = Stage::Failed;
                let message = state.get("statusMessage").and_then(JsonRef::as_name);
                let message = message.unwrap_or_else(|| "the task failed".to_owned());
                Some(self.call.timed_answer().failed(message).output(state.to_json()))
            }
            "cancelled" => {
                self.stage = Stage::Recorded;
                self.call.unanswered(Silence::Cancelled)
            }
            _ => None,
        }
    }

    fn take_result(&mut self, reply: JsonRef<'_>) -> Option<Event> {
        match std::mem::replace(&mut self.stage, Stage::Recorded) {
            Stage::Working | Stage::Completed => Some(self.call.answered(reply)),
            Stage::Failed => {
                let details = member(reply, "error").or(reply.get("result"))?;
                let mut event = self.call.answer.clone().output(details.to_json());
                "context.compiled".clone_into(&mut event.kind);
                Some(event.summary("The details of a failed task were fetched."))
            }
            Stage::Recorded => None,
        }
    }

    /// What is left to say when the session ends.
    pub(super) fn finish(&self, silence: Silence) -> Option<Event> {
        match self.stage {
            Stage::Completed => Some(self.call.answer.clone().outcome(Outcome::Ok)),
            Stage::Working if self.call.since.is_some() => self.call.unanswered(silence),
            Stage::Working | Stage::Failed | Stage::Recorded => None,
        }
    }
}
