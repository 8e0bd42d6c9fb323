//! What `codex exec --json` prints. It has no times, and tokens only as the total of a turn.

use sealtrail_event::{Event, JsonRef, Severity};

use super::{NAME, item, line};
use crate::completion::Completion;
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};
use crate::format::READING;
use crate::formats::transcripts::conversation::bookkeeping;

#[derive(Default)]
pub(crate) struct Output {
    thread: Option<String>,
}

impl Dialect for Output {
    fn recognises(line: JsonRef<'_>) -> bool {
        line.word("type") == "thread.started" && line.has("thread_id")
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn claims(&self, line: JsonRef<'_>) -> bool {
        line.has("type") && line.any(&["time", "timestamp", "run_id"]).is_none()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let line = value.json.root();
        let item = line.field("item");
        let mut event = match &*line.word("type") {
            "thread.started" => {
                self.thread = line.name("thread_id");
                Event::new("run.started")
            }
            "turn.started" => Event::new("turn.started"),
            "turn.completed" => {
                let mut event = Completion::Succeeded.event("turn.completed");
                line::set_tokens(&mut event, line.field("usage"));
                event
            }
            "turn.failed" => {
                let mut event = Completion::Failed.event("turn.completed");
                event.error = fields::error(line.field("error"));
                event
            }
            "error" => {
                let mut event = Event::new("error.raised");
                event.error.message = line.name("message");
                event
            }
            "item.started" => tool(item).map_or_else(bookkeeping, Event::tool_proposed),
            "item.completed" => completed(item),
            _ => bookkeeping(),
        };
        if event.kind.starts_with("tool.") {
            event.request_id = item.name("id");
        }
        event.time = context.time(None)?;
        event.session_id.clone_from(&self.thread);
        event.source.kind = line.name("type");
        event.source.reading = Some(READING);
        context.emit(event.agent(NAME), value.json);
        Ok(())
    }
}

fn tool(item: Option<JsonRef<'_>>) -> Option<String> {
    item::tool(item).or_else(|| item::minor_tool(item))
}

fn completed(item: Option<JsonRef<'_>>) -> Event {
    if let Some(tool) = tool(item) {
        return item::executed(tool, item);
    }
    match &*item.word("type") {
        "agent_message" => Event::new("message.sent"),
        // A warning, after which the turn goes on.
        "error" => bookkeeping().severity(Severity::Warn),
        _ => bookkeeping(),
    }
}
