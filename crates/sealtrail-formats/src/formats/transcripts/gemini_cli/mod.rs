//! Gemini CLI: `~/.gemini/tmp/<project>/chats/session-*.jsonl`, and the older `.json`.
//!
//! A subagent's file is `chats/<its parent's session>/<its own>.jsonl`.

mod messages;
mod reread;
mod results;

use std::path::Path;

use sealtrail_event::{Event, Json, JsonRef};
use serde::{Deserialize, Serialize};

use super::conversation::bookkeeping;
use crate::bookmark::{InvalidBookmark, State};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields};
use messages::{Messages, Part};
pub(crate) use reread::{may_reread, reread};

const AGENT: &str = "gemini-cli";

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Transcript {
    messages: Messages,
    /// The session that started this one, if it is a subagent's.
    parent: Option<String>,
    /// The time of the latest message, in milliseconds.
    latest: Option<i64>,
}

impl Dialect for Transcript {
    fn recognises(line: JsonRef<'_>) -> bool {
        let [session, project, patch, kind] =
            line.pick(["sessionId", "projectHash", "$set", "type"]);
        session.and(project).is_some() || patch.has("lastUpdated") || fields::word(kind) == "gemini"
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let line = value.json.root();
        if line.has("projectHash") {
            return self.header(line, context);
        }
        let update = line.field("$set");
        let time = line.field("timestamp").or(update.field("lastUpdated"));
        self.messages.conversation.set_time(time, context)?;
        if line.has("type") {
            self.note_message_time();
        }
        let mut parts = self.messages.map(line);
        // The line is kept whole once; further events from it hold only their own part.
        match parts.first_mut() {
            Some(first) if first.may_hold_line => first.data = line,
            _ => parts.insert(0, Part::new("line", bookkeeping(), line)),
        }
        let kind = line.name("type").or(update.map(|_| "$set".to_owned()));
        for mut part in parts {
            part.event.source.kind.clone_from(&kind);
            self.emit(part, context)?;
        }
        self.history(update, context)
    }

    fn save(&self) -> Option<State> {
        self.messages.conversation.save(self)
    }

    fn restore(&mut self, state: &State) -> Result<(), InvalidBookmark> {
        *self = state.load()?;
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) {
        self.messages.conversation.flush(context);
    }
}

impl Transcript {
    fn header(&mut self, header: JsonRef<'_>, context: &mut Context) -> Result<(), Cause> {
        let session = header.name("sessionId");
        if session != self.messages.conversation.session {
            self.finish(context);
            *self = Transcript::default();
        }
        let path = context.options.path.as_deref();
        let messages = &mut self.messages;
        messages.is_subagent = header.word("kind") == "subagent";
        if messages.is_subagent {
            self.parent = path.and_then(parent_session);
        }
        let folder = header.list("directories").find_map(JsonRef::as_name);
        messages.project = folder.or_else(|| project_name(path?));
        messages.conversation.session = session;
        messages.conversation.turn = None;
        messages.conversation.set_time(header.field("startTime"), context)?;
        context.nested.extend(header.list("messages").map(JsonRef::to_json));
        // The older files are rewritten whole; without these two keys a header stays the same.
        let is_whole = header.has("messages");
        let kept = header
            .entries()
            .filter(|(key, _)| !(is_whole && matches!(key.escaped(), "messages" | "lastUpdated")));
        let data = Json::build(|out| {
            out.object(|out| kept.for_each(|(key, value)| out.key(&key.to_text()).value(value)));
        });
        let mut event = Event::new("run.started");
        event.source.project.clone_from(&messages.project);
        self.emit(Part::new("header", event, data.root()), context)
    }

    /// An update may set the whole history. Reads the messages in it that no line has had.
    fn history(&mut self, update: Option<JsonRef<'_>>, context: &mut Context) -> Result<(), Cause> {
        if !update.has("messages") {
            return Ok(());
        }
        // The lines that follow go on from the update, not from the last message in it.
        let turn = self.messages.conversation.turn.clone();
        let read_until = self.latest;
        for message in update.list("messages") {
            self.messages.conversation.set_time(message.field("timestamp"), context)?;
            let time = self.messages.conversation.time().map(|time| time.unix_millis());
            // Only the latest ids are remembered.
            if time <= read_until && !self.messages.remembers(message) {
                continue;
            }
            self.note_message_time();
            for mut part in self.messages.map(message) {
                let session = self.messages.conversation.session.as_deref().unwrap_or_default();
                part.event.id =
                    message.name("id").map(|id| format!("{session}/{id}#{}", part.name));
                part.event.source.kind = message.name("type");
                self.emit(part, context)?;
            }
        }
        self.messages.end_replay();
        self.messages.conversation.turn = turn;
        self.messages.conversation.set_time(update.field("lastUpdated"), context)
    }

    fn note_message_time(&mut self) {
        let time = self.messages.conversation.time();
        self.latest = self.latest.max(time.map(|time| time.unix_millis()));
    }

    fn emit(&mut self, part: Part<'_>, context: &mut Context) -> Result<(), Cause> {
        let conversation = &mut self.messages.conversation;
        conversation.set_time(part.time, context)?;
        let mut event = part.event;
        event.run_id.clone_from(&self.parent);
        if self.messages.is_subagent {
            let name = conversation.session.as_deref().unwrap_or("subagent");
            event = event.agent(format!("{AGENT}/{name}"));
        }
        conversation.emit(event, part.data.to_json(), context);
        Ok(())
    }
}

fn parent_session(file: &Path) -> Option<String> {
    let folder = file.parent()?;
    if !folder.parent()?.ends_with("chats") {
        return None;
    }
    Some(folder.file_name()?.to_str()?.to_owned())
}

fn project_name(file: &Path) -> Option<String> {
    let chats = file.ancestors().take(3).find(|folder| folder.ends_with("chats"))?;
    let name = chats.parent()?.file_name()?.to_str()?;
    // Early versions name the folder by a hash.
    let is_hash = name.len() == 64 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
    if is_hash { None } else { Some(name.to_owned()) }
}
