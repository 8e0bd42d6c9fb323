//! Messages in JSON: the shapes of OpenAI, Anthropic, Gemini, Bedrock, LangChain, the GenAI
//! conventions and the Vercel AI SDK, alone, in lists, or within a request or an answer.

use sealtrail_event::json::Kind;
use sealtrail_event::{Json, JsonRef};

use super::blocks::{self, CALL_ID, is_typed_block, read_content};
use super::message::{Message, Voice, any};
use super::{cut, embedded};

/// How many objects, lists and strings may lie around a message.
const DEEPEST: usize = 12;

const INSTRUCTIONS: &[&str] =
    &["system", "system_instruction", "systemInstruction", "instructions"];

/// Where a request, or the arguments of an agent, keep what is asked. The best come first.
#[rustfmt::skip]
const ASKED: &[&str] = &[
    "messages", "contents", "new_message", "message", "prompt", "input", "inputs", "query",
    "question", "task", "user_input", "user_msg", "user_prompt", "kwargs", "args", "content", "text",
];

/// Where a result keeps what is answered.
#[rustfmt::skip]
const ANSWERED: &[&str] = &[
    "messages", "choices", "generations", "candidates", "message", "final_output", "answer",
    "output", "outputs", "response", "result", "raw", "replies", "content", "text",
];

/// The messages in `value`. One that names no role is in `voice`.
pub(super) fn read(value: JsonRef<'_>, voice: Voice) -> Vec<Message> {
    let mut messages = Vec::new();
    collect(value, voice, DEEPEST, &mut messages);
    messages
}

fn collect(value: JsonRef<'_>, voice: Voice, depth: usize, out: &mut Vec<Message>) {
    let Some(depth) = depth.checked_sub(1) else { return };
    match value.kind() {
        Kind::String => collect_text(&value.to_text(), voice, depth, out),
        Kind::Array => match as_pair(value) {
            Some((voice, content)) => read_content(content, voice, out),
            None => value.items().for_each(|item| collect(item, voice, depth, out)),
        },
        Kind::Object => match voice_of(value) {
            Some(voice) => read_message(value, voice, out),
            None if is_typed_block(value) => read_content(value, voice, out),
            None if value.get("parts").is_some() => read_message(value, voice, out),
            None => collect_within(value, voice, depth, out),
        },
        _ => {}
    }
}

fn collect_text(text: &str, voice: Voice, depth: usize, out: &mut Vec<Message>) {
    let text = text.trim();
    if text.starts_with(['{', '[', '"'])
        && let Some(decoded) = cut::decode(text, |value| voice_of(value).is_some())
    {
        collect(decoded.root(), voice, depth, out);
    } else if !matches!(text, "" | "null") && !is_printed_object(text) {
        out.push(Message::new(voice, text));
    }
}

/// An object as Python prints it, or the digest that stands for a text. Nobody said that.
fn is_printed_object(text: &str) -> bool {
    let is_name = |name: &str| name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    let (class, fields) = text.split_once('(').unwrap_or_default();
    let has_fields = fields.split_once('=').is_some_and(|(field, _)| is_name(field));
    let is_instance =
        class.starts_with(char::is_uppercase) && is_name(class) && (has_fields || fields == ")");
    is_instance
        || ["{'", "[{'", "{\"", "[{\"", "[DIGEST_"].iter().any(|start| text.starts_with(start))
        || (text.starts_with('<') && text.contains(" at 0x"))
}

fn collect_within(object: JsonRef<'_>, voice: Voice, depth: usize, out: &mut Vec<Message>) {
    let is_answer = voice == Voice::Assistant;
    if !is_answer {
        let settings = any(object, &["config"]).and_then(|config| any(config, INSTRUCTIONS));
        if let Some(instructions) = any(object, INSTRUCTIONS).or(settings) {
            read_instructions(instructions, out);
        }
    }
    let before = out.len();
    for key in if is_answer { ANSWERED } else { ASKED } {
        if let Some(inner) = object.get(key) {
            collect(inner, voice, depth, out);
        }
        if out.len() > before {
            return;
        }
    }
}

pub(super) fn read_instructions(value: JsonRef<'_>, out: &mut Vec<Message>) {
    read_content(any(value, &["parts", "content"]).unwrap_or(value), Voice::System, out);
}

/// LangChain's short form, `["user", "Hello"]`.
fn as_pair(list: JsonRef<'_>) -> Option<(Voice, JsonRef<'_>)> {
    let mut items = list.items();
    let voice = Voice::named(&items.next()?.as_str()?)?;
    let content = items.next()?;
    items.next().is_none().then_some((voice, content))
}

fn voice_of(message: JsonRef<'_>) -> Option<Voice> {
    if let Some(role) = any(message, &["role", "event.name"]) {
        return Voice::named(&role.as_str()?);
    }
    let class = message.get("lc").and(message.get("id")).and_then(|path| path.items().last());
    let kind = class.or(message.get("type"))?;
    // The definition of a tool has such a type too.
    body_of(message).get("content").and(Voice::named(&kind.as_str()?))
}

/// LangChain wraps a message's fields, and a choice its message.
fn body_of(message: JsonRef<'_>) -> JsonRef<'_> {
    let inner = any(message, &["kwargs", "data", "message"]);
    inner.filter(|inner| inner.kind() == Kind::Object).unwrap_or(message)
}

/// Adds at least one message.
pub(super) fn read_message(message: JsonRef<'_>, voice: Voice, out: &mut Vec<Message>) {
    let body = body_of(message);
    let first = out.len();
    match any(body, &["parts", "content", "blocks", "text", "message"]) {
        Some(content) => read_content(content, voice, out),
        None => out.push(Message::new(voice, "")),
    }
    if voice == Voice::Result
        && let Some(result) = out.get_mut(first).filter(|result| result.call_id.is_none())
    {
        result.call_id = any(body, CALL_ID).and_then(JsonRef::as_name);
        result.tool = body.get("name").and_then(JsonRef::as_name);
    }
    // LangChain lists the calls that are in the content once more.
    if out.iter().skip(first).all(|message| message.voice != Voice::Call) {
        let calls = any(body, &["tool_calls", "toolCalls"]).or(message.get("tool_calls"));
        out.extend(calls.into_iter().flat_map(JsonRef::items).map(blocks::call));
        out.extend(any(body, &["function_call"]).map(blocks::call));
    }
}

/// A value, or the JSON that it holds as a string.
pub(super) fn decoded(value: JsonRef<'_>) -> Json {
    let is_encoded = value.kind() == Kind::String && value.escaped().starts_with(['{', '[', '\\']);
    let parsed = if is_encoded { embedded::parse(&value.to_text()) } else { None };
    parsed.unwrap_or_else(|| value.to_json())
}

/// What a tool was given. A decorator in Python records its keywords beside an empty list.
pub(super) fn read_arguments(value: JsonRef<'_>) -> Json {
    let json = decoded(value);
    let has_only_keywords = json.get("args").is_none_or(|list| list.text() == "[]");
    let keywords = json.get("kwargs").filter(|it| has_only_keywords && it.kind() == Kind::Object);
    keywords.map(JsonRef::to_json).unwrap_or(json)
}

/// What a tool gave back, which a framework may have put in a message already.
pub(super) fn read_result(value: JsonRef<'_>) -> Message {
    let json = decoded(value);
    let value = json.root();
    // LlamaIndex puts the call beside its result.
    let value = value.get("tool_name").and(any(value, &["raw_output", "content"])).unwrap_or(value);
    let first = value.items().next().unwrap_or(value);
    let is_message = voice_of(first) == Some(Voice::Result);
    let carried = if is_message { read(value, Voice::Result).pop() } else { None };
    carried.unwrap_or_else(|| Message::new(Voice::Result, blocks::result_text(value)))
}
