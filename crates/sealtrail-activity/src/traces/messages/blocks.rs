//! The content of one message: a text, or a list of texts, tool calls, results and media.

use sealtrail_event::json::Kind;
use sealtrail_event::{Json, JsonRef};

use super::embedded;
use super::message::{Message, Voice, any};

const CALL_TYPES: &[&str] =
    &["tool_call", "tool_use", "tool-call", "function_call", "function", "server_tool_call"];
const CALL_KEYS: &[&str] = &["function", "functionCall", "function_call", "toolUse", "tool_call"];
const RESULT_TYPES: &[&str] =
    &["tool_call_response", "tool_result", "tool-result", "function_call_output"];
const RESULT_KEYS: &[&str] =
    &["functionResponse", "function_response", "toolResult", "tool_call_result"];
const TEXT_TYPES: &[&str] = &["text", "input_text", "output_text", "refusal"];
const THOUGHT_TYPES: &[&str] = &["reasoning", "thinking", "redacted_thinking"];
const MEDIA_TYPES: &[&str] = &["image", "audio", "video", "file", "document", "blob", "uri"];
pub(super) const CALL_ID: &[&str] =
    &["call_id", "tool_call_id", "toolCallId", "tool_use_id", "toolUseId", "id"];

enum Block<'a> {
    Text(JsonRef<'a>),
    Call,
    Result,
    Media(&'static str),
    Thought,
}

fn classify(block: JsonRef<'_>) -> Option<Block<'_>> {
    let kind = any(block, &["type", "block_type"]).map_or("", JsonRef::escaped);
    let is_thought = block.get("thought").and_then(JsonRef::as_bool) == Some(true);
    if is_thought || THOUGHT_TYPES.contains(&kind) || block.get("reasoningContent").is_some() {
        Some(Block::Thought)
    } else if RESULT_TYPES.contains(&kind) || any(block, RESULT_KEYS).is_some() {
        Some(Block::Result)
    } else if CALL_TYPES.contains(&kind) || any(block, CALL_KEYS).is_some() {
        Some(Block::Call)
    } else if TEXT_TYPES.contains(&kind) {
        any(block, &["text", "content", "refusal", "value"]).map(Block::Text)
    } else if kind.is_empty() {
        any(block, &["text"]).map(Block::Text)
    } else {
        MEDIA_TYPES.iter().find(|media| kind.contains(*media)).map(|media| Block::Media(media))
    }
}

/// Whether it is a block that says so itself, as the items of OpenAI's Responses API do.
pub(super) fn is_typed_block(value: JsonRef<'_>) -> bool {
    value.get("type").is_some() && classify(value).is_some()
}

/// Adds one message for all the text of `content`, and one for each call or result in it.
pub(super) fn read_content(content: JsonRef<'_>, voice: Voice, out: &mut Vec<Message>) {
    let decoded = encoded_blocks(content);
    let content = decoded.as_ref().map_or(content, Json::root);
    let single = (content.kind() != Kind::Array).then_some(content);
    let mut texts = Vec::new();
    let mut others = Vec::new();
    for block in content.items().chain(single) {
        match classify(block) {
            Some(Block::Text(text)) => texts.push(text.to_text()),
            Some(Block::Call) => others.push(call(block)),
            Some(Block::Result) => others.push(result(block)),
            Some(Block::Media(media)) => texts.push(format!("[{media}]").into()),
            Some(Block::Thought) => {}
            None if block.is_null() => {}
            None => texts.push(block.to_text()),
        }
    }
    if !texts.is_empty() || others.is_empty() {
        out.push(Message::new(voice, texts.join("\n")));
    }
    out.append(&mut others);
}

/// An attribute cannot hold a list of objects, so some put theirs in a string.
fn encoded_blocks(content: JsonRef<'_>) -> Option<Json> {
    if content.kind() != Kind::String || !content.escaped().starts_with("[{") {
        return None;
    }
    let list = embedded::parse(&content.to_text())?;
    let is_block = |item: JsonRef<'_>| {
        classify(item).is_some() && (item.get("type").is_some() || item.entries().count() == 1)
    };
    list.root().items().all(is_block).then_some(list)
}

pub(super) fn call(block: JsonRef<'_>) -> Message {
    let inner = any(block, CALL_KEYS).unwrap_or(block);
    let arguments = any(inner, &["arguments", "args", "input"]);
    about_tool(
        Message::new(Voice::Call, arguments.map(JsonRef::to_text).unwrap_or_default()),
        block,
        inner,
    )
}

fn result(block: JsonRef<'_>) -> Message {
    let inner = any(block, RESULT_KEYS).unwrap_or(block);
    let value = any(inner, &["response", "result", "output", "content"]);
    about_tool(
        Message::new(Voice::Result, value.map(result_text).unwrap_or_default()),
        block,
        inner,
    )
}

fn about_tool(message: Message, block: JsonRef<'_>, inner: JsonRef<'_>) -> Message {
    Message {
        call_id: any(block, CALL_ID).or(any(inner, CALL_ID)).and_then(JsonRef::as_name),
        tool: any(inner, &["name", "toolName", "tool_name"]).and_then(JsonRef::as_name),
        ..message
    }
}

/// What a tool gave back, out of the blocks that carry it. Any other value stays whole.
pub(super) fn result_text(value: JsonRef<'_>) -> String {
    let blocks = value.items().map(|block| match classify(block) {
        Some(Block::Text(text)) if block.entries().count() <= 2 => Some(text.to_text()),
        _ => None,
    });
    match blocks.collect::<Option<Vec<_>>>() {
        Some(texts) if !texts.is_empty() => texts.join("\n"),
        // The Vercel AI SDK names the type of the value beside it.
        _ if value.entries().count() == 2 && value.get("type").is_some() => {
            value.get("value").unwrap_or(value).to_text().into_owned()
        }
        _ => value.to_text().into_owned(),
    }
}
