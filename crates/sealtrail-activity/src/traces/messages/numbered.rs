//! Messages that are spread over numbered attributes, as OpenInference and OpenLLMetry write them:
//! `llm.input_messages.0.message.role`, `gen_ai.prompt.0.role`.

use std::collections::BTreeMap;

use sealtrail_event::JsonRef;

use super::blocks::read_content;
use super::message::{Message, Voice};

#[derive(Default)]
struct Pieces<'a> {
    role: Option<Voice>,
    contents: BTreeMap<usize, JsonRef<'a>>,
    call_id: Option<String>,
    calls: BTreeMap<usize, Message>,
}

/// The messages under `prefix`, which ends before their number.
pub(super) fn read(attributes: JsonRef<'_>, prefix: &str, voice: Voice) -> Vec<Message> {
    let mut by_number: BTreeMap<usize, Pieces<'_>> = BTreeMap::new();
    for (key, value) in attributes.entries() {
        if let Some((number, field)) = numbered(key.escaped(), prefix) {
            by_number.entry(number).or_default().add(field.trim_start_matches("message."), value);
        }
    }
    let mut messages = Vec::new();
    for pieces in by_number.into_values() {
        pieces.assemble(voice, &mut messages);
    }
    messages
}

/// The number that follows `prefix` in a key, and the rest of that key.
fn numbered<'a>(key: &'a str, prefix: &str) -> Option<(usize, &'a str)> {
    let (number, rest) = key.strip_prefix(prefix)?.split_once('.')?;
    Some((number.parse().ok()?, rest))
}

impl<'a> Pieces<'a> {
    fn add(&mut self, field: &str, value: JsonRef<'a>) {
        if let Some((number, field)) = numbered(field, "tool_calls.") {
            let call = self.calls.entry(number).or_insert_with(|| Message::new(Voice::Call, ""));
            match field.rsplit('.').next() {
                Some("id") => call.call_id = value.as_name(),
                Some("name") => call.tool = value.as_name(),
                Some("arguments") => call.text = value.to_text().into_owned(),
                _ => {}
            }
        } else if let Some((number, "message_content.text")) = numbered(field, "contents.") {
            self.contents.insert(number.saturating_add(1), value);
        } else {
            match field {
                "role" => self.role = Voice::named(value.escaped()),
                "tool_call_id" => self.call_id = value.as_name(),
                "content" | "user" | "prompt.text" | "completion.text" => {
                    self.contents.insert(0, value);
                }
                _ => {}
            }
        }
    }

    fn assemble(self, default: Voice, out: &mut Vec<Message>) {
        let voice = match self.role {
            Some(Voice::User) if self.call_id.is_some() => Voice::Result,
            role => role.unwrap_or(default),
        };
        let mut parts = Vec::new();
        self.contents.into_values().for_each(|content| read_content(content, voice, &mut parts));
        let (mut texts, others): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|part| part.voice == voice && part.call_id.is_none());
        texts.dedup_by(|next, last| next.text == last.text);
        if !texts.is_empty() || others.is_empty() {
            let texts: Vec<String> = texts.into_iter().map(|part| part.text).collect();
            out.push(Message { call_id: self.call_id, ..Message::new(voice, texts.join("\n")) });
        }
        out.extend(others);
        out.extend(self.calls.into_values());
    }
}
