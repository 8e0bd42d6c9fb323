//! All that a call was given and gave back, from the same places as the excerpts.

use std::borrow::Cow;

use super::excerpts::{
    INPUTS, OUTPUTS, PROSE, bare_argument, codex_call, decoded, is_preamble, locate, most_telling,
    telemetry_words, without_colour, without_report,
};
use crate::json::Kind;
use crate::{Json, JsonRef};

/// The fields of a call that Codex reports which are its arguments.
const CODEX_ARGUMENTS: [&str; 4] = ["command", "cwd", "changes", "query"];

/// A call's arguments, from an event's `data`. JSON inside a string is decoded.
pub fn input_value(data: JsonRef<'_>) -> Option<Json> {
    let Some(input) = locate(data, INPUTS) else {
        return codex_arguments(data).or_else(|| bare_argument(data).map(|_| data.to_json()));
    };
    decoded(input).or_else(|| (!input.is_null()).then(|| input.to_json()))
}

/// The one of a call's `arguments` that says what it was about, such as its command or path.
pub fn main_argument(arguments: JsonRef<'_>) -> Option<Cow<'_, str>> {
    let best = most_telling(arguments);
    if best.kind() != Kind::Array {
        return best.as_str();
    }
    let words: Option<Vec<_>> = best.items().map(JsonRef::as_str).collect();
    Some(words.filter(|words| !words.is_empty())?.join(" ").into())
}

/// What a call gave back, or what a message said, from an event's `data`. Colour codes are left out.
pub fn output_text(data: JsonRef<'_>) -> Option<String> {
    let output = locate(data, OUTPUTS);
    let Some(text) = prose(output.unwrap_or(data)) else {
        let is_empty = |output: &JsonRef<'_>| matches!(output.escaped(), "" | "{}" | "[]" | "null");
        return output.filter(|output| !is_empty(output)).map(|output| output.to_text().into());
    };
    let mut pieces = text.split('\u{1b}');
    let first = pieces.next().unwrap_or_default().to_owned();
    Some(pieces.fold(first, |mut text, piece| {
        let rest = without_colour(piece);
        if rest.len() == piece.len() {
            text.push('\u{1b}');
        }
        text + rest
    }))
}

fn codex_arguments(data: JsonRef<'_>) -> Option<Json> {
    let call = codex_call(data)?;
    if let Some(arguments) = call.at("invocation.arguments") {
        return Some(arguments.to_json());
    }
    let stated = CODEX_ARGUMENTS.iter().filter_map(|key| Some((key, call.get(key)?)));
    let fields: Vec<String> =
        stated.map(|(key, value)| format!("\"{key}\":{}", value.text())).collect();
    (!fields.is_empty()).then(|| Json::parse(&format!("{{{}}}", fields.join(","))).ok())?
}

fn prose(value: JsonRef<'_>) -> Option<String> {
    match value.kind() {
        Kind::String => {
            let text = value.to_text();
            let text = without_report(&text);
            (!text.trim().is_empty()).then(|| text.to_owned())
        }
        Kind::Array => blocks(value).or_else(|| value.items().find_map(prose)),
        _ => streams(value).or_else(|| {
            let places = PROSE.iter().filter_map(|key| value.get(key));
            telemetry_words(value).into_iter().chain(places).find_map(prose)
        }),
    }
}

/// A message's blocks of text, as paragraphs.
fn blocks(list: JsonRef<'_>) -> Option<String> {
    let texts = list.items().filter(|item| !is_preamble(*item)).filter_map(|item| item.get("text"));
    let texts: Vec<String> = texts.filter_map(prose).collect();
    (!texts.is_empty()).then(|| texts.join("\n\n"))
}

/// What a command wrote. It is empty if the command wrote nothing.
fn streams(result: JsonRef<'_>) -> Option<String> {
    let streams = [result.get("stdout")?, result.get("stderr")?];
    Some(streams.into_iter().filter_map(prose).collect::<Vec<_>>().join("\n"))
}
