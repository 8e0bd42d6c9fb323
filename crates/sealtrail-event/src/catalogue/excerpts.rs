//! The few words of a payload that tell a reader most, wherever its source keeps them.

use std::fmt;

use crate::json::Kind;
use crate::text::is_unsafe;
use crate::{Json, JsonRef};

const EXCERPT: usize = 240;

/// Keys that only wrap what is looked for.
const WRAPPERS: &[&str] = &[
    "payload",
    "message",
    "content",
    "data",
    "params",
    "toolCalls",
    "attributes",
    "item",
    "state",
];
#[rustfmt::skip]
pub(super) const INPUTS: &[&str] = &[
    "input", "tool_input", "arguments", "args", "args_preview", "gen_ai.tool.call.arguments",
    "input.value", "ai.toolCall.args", "function_args",
];
#[rustfmt::skip]
pub(super) const OUTPUTS: &[&str] = &[
    "output", "tool_response", "tool_output", "result", "result_preview", "gen_ai.tool.call.result",
    "output.value", "ai.toolCall.result", "aggregated_output",
];
/// How the report starts that Codex puts before a command's output.
const REPORT_STARTS: [&str; 3] = ["Chunk ID: ", "Exit code: ", "Script "];
/// The arguments that say what a call was about, best first.
const TELLING: &[&str] = &[
    "command",
    "cmd",
    "file_path",
    "filePath",
    "url",
    "query",
    "pattern",
    "path",
    "dir_path",
    "description",
    "subject",
    "title",
    "name",
];
/// Those of [`TELLING`] that much else has too, such as a span.
const LABELS: &[&str] = &["description", "subject", "title", "name"];
#[rustfmt::skip]
pub(super) const PROSE: &[&str] = &[
    "text", "content", "message", "msg", "prompt_response", "last_assistant_message", "prompt",
    "content_preview", "stdout", "llmContent", "body", "payload", "functionResponse", "response",
    "output", "text_result_for_llm", "attachment", "item", "data",
];

/// A number of milliseconds as people say it: `45 ms`, `1.2 s`, `3 min 5 s`, `2 h 10 min`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elapsed(pub f64);

impl fmt::Display for Elapsed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let millis = self.0.round() as u64;
        let (tenths, seconds) =
            (millis.saturating_add(50) / 100, millis.saturating_add(500) / 1000);
        match seconds {
            _ if millis == 0 && self.0 > 0.0 => f.write_str("<1 ms"),
            _ if millis < 1000 => write!(f, "{millis} ms"),
            ..60 => write!(f, "{}.{} s", tenths / 10, tenths % 10),
            60..3600 => write!(f, "{} min {} s", seconds / 60, seconds % 60),
            3600..86_400 => write!(f, "{} h {} min", seconds / 3600, seconds / 60 % 60),
            _ => write!(f, "{} d {} h", seconds / 86_400, seconds / 3600 % 24),
        }
    }
}

/// What a call was given, on one short line, from an event's `data`.
pub fn input_excerpt(data: JsonRef<'_>) -> Option<String> {
    let mut out = String::new();
    if push_argument(&mut out, data, EXCERPT).is_none() {
        match locate(data, INPUTS) {
            Some(input) => push_whole(&mut out, input),
            None => push_words(&mut out, bare_argument(data)?, " ", EXCERPT),
        }
    }
    (!out.is_empty()).then_some(out)
}

/// What a call gave back, or what a message said, on one short line, from an event's `data`.
pub fn output_excerpt(data: JsonRef<'_>) -> Option<String> {
    let mut out = String::new();
    let output = locate(data, OUTPUTS);
    if push_prose(&mut out, output.unwrap_or(data), EXCERPT).is_none() {
        push_whole(&mut out, output?);
    }
    (!out.is_empty()).then_some(out)
}

/// The start of `text`, on one short line.
pub fn excerpt(text: &str) -> Option<String> {
    let mut out = String::new();
    push_clipped(&mut out, text, EXCERPT);
    (!out.is_empty()).then_some(out)
}

fn push_whole(out: &mut String, value: JsonRef<'_>) {
    if !matches!(value.escaped(), "{}" | "[]" | "null") {
        push_clipped(out, &value.to_text(), EXCERPT);
    }
}

/// The value under one of `keys`, here or inside a wrapper.
pub(super) fn locate<'a>(value: JsonRef<'a>, keys: &[&str]) -> Option<JsonRef<'a>> {
    let under = |keys| value.entries().filter(move |(key, _)| is_one_of(*key, keys));
    (under(keys).next().map(|(_, found)| found))
        .or_else(|| under(WRAPPERS).find_map(|(_, inner)| locate(inner, keys)))
        .or_else(|| value.items().find_map(|item| locate(item, keys)))
}

fn is_one_of(key: JsonRef<'_>, keys: &[&str]) -> bool {
    keys.contains(&key.escaped())
}

pub(super) fn push_argument(out: &mut String, data: JsonRef<'_>, limit: usize) -> Option<()> {
    let input = locate(data, INPUTS).or_else(|| codex_argument(data))?;
    let decoded = decoded(input);
    let before = out.len();
    push_words(out, most_telling(decoded.as_ref().map_or(input, Json::root)), " ", limit);
    (out.len() > before).then_some(())
}

/// Model APIs pass arguments as JSON inside a string.
pub(super) fn decoded(input: JsonRef<'_>) -> Option<Json> {
    let is_encoded = input.kind() == Kind::String && input.escaped().starts_with('{');
    is_encoded.then(|| Json::parse(&input.to_text()).ok()).flatten()
}

/// The argument that says what a call was about, else all of them.
pub(super) fn most_telling(arguments: JsonRef<'_>) -> JsonRef<'_> {
    let rank = |key: JsonRef<'_>| TELLING.iter().position(|name| *name == key.escaped());
    let ranked = arguments.entries().filter_map(|(key, value)| Some((rank(key)?, value)));
    let best = ranked.min_by_key(|(rank, _)| *rank).map_or(arguments, |(_, value)| value);
    shell_script(best).unwrap_or(best)
}

/// Gemini CLI's parallel calls, after the first, have nothing but their arguments as `data`.
pub(super) fn bare_argument(data: JsonRef<'_>) -> Option<JsonRef<'_>> {
    let mut keys = TELLING.iter().filter(|key| !LABELS.contains(key));
    keys.find_map(|key| data.get(key))
}

/// Codex reports a call with its argument beside its result: a command, a query or changed files.
fn codex_argument(data: JsonRef<'_>) -> Option<JsonRef<'_>> {
    let call = codex_call(data)?;
    if let Some(changes) = call.get("changes") {
        return changes.entries().map(|(path, _)| path).next().or_else(|| changes.items().next());
    }
    call.get("command").or(call.get("query")).or(call.at("invocation.arguments"))
}

pub(super) fn codex_call(data: JsonRef<'_>) -> Option<JsonRef<'_>> {
    let report = data.get("payload").unwrap_or(data);
    report.get("item").or_else(|| report.get("call_id").and(Some(report)))
}

/// The script of a command such as `["bash", "-lc", SCRIPT]`.
fn shell_script(command: JsonRef<'_>) -> Option<JsonRef<'_>> {
    let mut words = command.items();
    let is_shell = words.next()?.escaped().ends_with("sh");
    let takes_script = matches!(words.next()?.escaped(), "-c" | "-lc");
    let script = words.next()?;
    (is_shell && takes_script && words.next().is_none()).then_some(script)
}

/// What a coding agent's log record says was said. Its body only names the record.
pub(super) fn telemetry_words(record: JsonRef<'_>) -> Option<JsonRef<'_>> {
    let attributes = record.get("attributes")?;
    attributes.get("prompt").or(attributes.get("response"))
}

pub(super) fn push_prose(out: &mut String, value: JsonRef<'_>, limit: usize) -> Option<()> {
    match value.kind() {
        Kind::String => {
            let before = out.len();
            push_clipped(out, without_report(&value.to_text()), limit);
            (out.len() > before).then_some(())
        }
        Kind::Array => {
            let typed = value.items().filter(|item| !is_preamble(*item));
            typed.chain(value.items()).find_map(|item| push_prose(out, item, limit))
        }
        _ => {
            let places = PROSE.iter().filter_map(|key| value.get(key));
            let mut places = telemetry_words(value).into_iter().chain(places);
            places.find_map(|place| push_prose(out, place, limit))
        }
    }
}

/// Whether a block of a message is one that Claude Code puts before what a person typed.
pub(super) fn is_preamble(block: JsonRef<'_>) -> bool {
    let text = block.get("text").map_or("", JsonRef::escaped);
    text.starts_with("<system-reminder>") || text.starts_with("<ide_")
}

pub(super) fn without_report(text: &str) -> &str {
    let has_report = REPORT_STARTS.iter().any(|start| text.starts_with(start));
    has_report.then(|| text.split_once("\nOutput:\n")).flatten().map_or(text, |(_, rest)| rest)
}

/// Appends a plain value, or the plain items of a list.
pub(super) fn push_words(out: &mut String, value: JsonRef<'_>, separator: &str, limit: usize) {
    let is_plain =
        |value: &JsonRef<'_>| matches!(value.kind(), Kind::String | Kind::Number | Kind::Bool);
    if is_plain(&value) {
        push_clipped(out, &value.to_text(), limit);
    } else {
        let items = value.items().filter(is_plain).take(limit).map(JsonRef::to_text);
        push_clipped(out, &items.collect::<Vec<_>>().join(separator), limit);
    }
}

/// Appends at most `limit` characters of `text` as one line, ending in `…` if there were more.
pub(super) fn push_clipped(out: &mut String, text: &str, limit: usize) {
    let text = text.trim();
    if text.len() <= limit && text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return out.push_str(text);
    }
    let mut pieces = text.split('\u{1b}');
    let pieces = pieces.next().into_iter().chain(pieces.map(without_colour));
    let mut after_space = true;
    let mut characters = pieces.flat_map(str::chars).filter_map(|character| {
        let is_space = character.is_whitespace() || is_unsafe(character);
        let is_repeat = std::mem::replace(&mut after_space, is_space) && is_space;
        (!is_repeat).then_some(if is_space { ' ' } else { character })
    });
    out.extend(characters.by_ref().take(limit));
    if characters.next().is_some() {
        out.pop();
        out.push('…');
    }
}

/// The text after an escape character, less the colour code that programs put there.
pub(super) fn without_colour(text: &str) -> &str {
    let is_parameter = |c: char| c.is_ascii_digit() || c == ';';
    let rest = text.strip_prefix('[').map(|code| code.trim_start_matches(is_parameter));
    rest.and_then(|rest| rest.strip_prefix('m')).unwrap_or(text)
}
