//! Claude Code: `~/.claude/projects/<project>/<session>.jsonl`, and the files of its subagents.

mod lines;
mod output;
mod reread;
mod results;
mod speaker;
mod usage;

use sealtrail_event::JsonRef;
use serde::{Deserialize, Serialize};

use crate::bookmark::{InvalidBookmark, State};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::Fields;
use lines::Lines;
pub(crate) use output::Output;
pub(crate) use reread::{may_reread, reread};

const AGENT: &str = "claude-code";

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Transcript {
    lines: Lines,
}

impl Dialect for Transcript {
    fn recognises(line: JsonRef<'_>) -> bool {
        let [kind, session, time, operation, leaf, snapshot] =
            line.pick(["type", "sessionId", "timestamp", "operation", "leafUuid", "snapshot"]);
        let has_uuid_session = session.is_some_and(|session| session.escaped().len() == 36);
        kind.is_some()
            && (line.get_any_case("parentUuid").is_some()
                || (has_uuid_session && (time.is_none() || operation.is_some()))
                || leaf.is_some()
                || snapshot.has("messageId"))
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let line = value.json.root();
        let conversation = &mut self.lines.conversation;
        conversation.set_time(line.field("timestamp"), context)?;
        conversation.session = line.name("sessionId").or(conversation.session.take());
        conversation.turn = line.name("promptId").or(conversation.turn.take());
        let mapped = self.lines.map(line);
        self.lines.emit(mapped, value.json, context);
        Ok(())
    }

    fn save(&self) -> Option<State> {
        self.lines.conversation.save(self)
    }

    fn restore(&mut self, state: &State) -> Result<(), InvalidBookmark> {
        *self = state.load()?;
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) {
        self.lines.conversation.flush(context);
    }
}
