//! Whose transcript it is, and which of its lines a fork or a subagent copied from its parent.

use sealtrail_event::{Event, JsonRef, Timestamp};
use serde::{Deserialize, Serialize};

use super::NAME;
use crate::fields::{self, Fields};

/// Copies are written in one go. A line after a longer pause may be the thread's own.
const PAUSE_MILLIS: i64 = 100;

/// How far the reading is through the history at the start of the file.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
enum History {
    /// No line so far was surely a copy, or surely the thread's own.
    Undecided,
    /// The lines are copies for as long as they come without a pause.
    Copying,
    /// The lines are of a turn that began before the thread did.
    OlderTurn,
    #[default]
    Over,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Thread {
    id: Option<String>,
    /// The thread whose history it starts with.
    forked_from: Option<String>,
    subagent: Option<Subagent>,
    /// The `ordinal` of its first own line, if the transcript states that.
    first_own: Option<u64>,
    history: History,
    /// The latest time of any line so far.
    latest_millis: Option<i64>,
}

#[derive(Serialize, Deserialize)]
struct Subagent {
    run: Option<String>,
    name: String,
}

impl Thread {
    /// The thread that a `session_meta` line starts.
    pub(super) fn of(line: JsonRef<'_>) -> Thread {
        let meta = line.field("payload");
        Thread {
            id: meta.name("id"),
            forked_from: meta.name("forked_from_id"),
            subagent: subagent(meta),
            first_own: meta.count("subagent_history_start_ordinal"),
            history: History::Undecided,
            latest_millis: millis(line),
        }
    }

    /// Whether `line` starts another thread, as in transcripts that were joined.
    pub(super) fn is_left_at(&self, line: JsonRef<'_>) -> bool {
        if line.word("type") != "session_meta" {
            return false;
        }
        let is_other = line.field("payload").name("id") != self.id;
        self.id.is_none() || (is_other && self.history == History::Over)
    }

    /// Whether `line` surely is history of the parent's. Each later line must be shown, in order.
    pub(super) fn is_copy(&mut self, line: JsonRef<'_>) -> bool {
        if self.history != History::Over {
            self.history = self.history_at(line);
            self.latest_millis = self.latest_millis.max(millis(line));
        }
        matches!(self.history, History::Copying | History::OlderTurn)
    }

    fn history_at(&mut self, line: JsonRef<'_>) -> History {
        let payload = line.field("payload");
        if let (Some(first_own), Some(ordinal)) = (self.first_own, line.count("ordinal")) {
            return if ordinal < first_own { History::Copying } else { History::Over };
        }
        if line.word("type") == "session_meta" {
            let id = payload.name("id");
            if id == self.id {
                return History::Over;
            }
            self.forked_from = self.forked_from.take().or(id);
            return History::Copying;
        }
        let thread = payload.name("thread_id");
        if self.forked_from.is_none() || (thread.is_some() && thread == self.id) {
            return History::Over;
        }
        if let (Some(turn), Some(own)) =
            (made_at(payload.name("turn_id")), made_at(self.id.clone()))
        {
            return if turn < own { History::OlderTurn } else { History::Over };
        }
        let pause = millis(line).zip(self.latest_millis).map(|(now, before)| now - before);
        match self.history {
            History::OlderTurn => History::OlderTurn,
            History::Copying if pause.is_some_and(|pause| pause <= PAUSE_MILLIS) => {
                History::Copying
            }
            _ => History::Over,
        }
    }

    /// The run whose history is copied; empty if that is unknown.
    pub(super) fn origin(&self) -> String {
        let run = self.subagent.as_ref().and_then(|subagent| subagent.run.as_ref());
        run.or(self.forked_from.as_ref()).cloned().unwrap_or_default()
    }

    /// Files a subagent's event under its parent's run.
    pub(super) fn attribute(&self, mut event: Event) -> Event {
        let Some(subagent) = &self.subagent else { return event };
        if event.actor.kind.as_deref() == Some("user") {
            // It is the parent that prompts a subagent.
            event.kind = "context.compiled".to_owned();
        }
        event.run_id = subagent.run.clone().or(event.run_id);
        event.agent(format!("{NAME}/{}", subagent.name))
    }
}

fn subagent(meta: Option<JsonRef<'_>>) -> Option<Subagent> {
    let source = meta.field("source").field("subagent");
    let spawn = source.field("thread_spawn");
    let parent = meta.name("parent_thread_id").or(spawn.name("parent_thread_id"));
    let root = meta.name("session_id").filter(|root| Some(root) != meta.name("id").as_ref());
    let is_marked =
        source.is_some() || parent.is_some() || meta.word("thread_source") == "subagent";
    let is_in_another_session = root.is_some() && !meta.has("forked_from_id");
    if !is_marked && !is_in_another_session {
        return None;
    }
    let path = meta.name("agent_path");
    let name = path
        .and_then(|path| path.rsplit('/').next().map(str::to_owned))
        .or_else(|| fields::name(meta.any(&["agent_role", "agent_nickname"])))
        .or_else(|| fields::name(source.field("other").or(source)))
        .unwrap_or_else(|| "subagent".to_owned());
    Some(Subagent { run: root.or(parent), name })
}

fn millis(line: JsonRef<'_>) -> Option<i64> {
    line.name("timestamp")?.parse().ok().map(Timestamp::unix_millis)
}

/// The millisecond in which a UUID of version 7 was made.
fn made_at(id: Option<String>) -> Option<u64> {
    let digits = id?.replace('-', "");
    if digits.len() != 32 || digits.get(12..13) != Some("7") {
        return None;
    }
    u64::from_str_radix(digits.get(..12)?, 16).ok()
}
