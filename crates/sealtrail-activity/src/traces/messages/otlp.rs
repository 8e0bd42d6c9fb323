//! Where the conventions of OpenTelemetry keep what was said.

use sealtrail_event::json::Kind;
use sealtrail_event::{Json, JsonRef};

use super::message::{Message, Said, ToolCall, Voice, any};
use super::{blocks, cut, flat, lists, numbered};

/// The places of one side of a call, the more exact first.
struct Side {
    voice: Voice,
    /// Attributes that hold messages.
    lists: &'static [&'static str],
    /// How the keys of numbered attributes start.
    numbered: &'static [&'static str],
    /// Attributes that hold whatever the operation took or gave.
    values: &'static [&'static str],
}

#[rustfmt::skip]
const INPUT: Side = Side {
    voice: Voice::User,
    lists: &[
        "gen_ai.input.messages", "ai.prompt.messages", "ai.prompt", "gcp.vertex.agent.llm_request",
    ],
    numbered: &["llm.input_messages.", "gen_ai.prompt.", "llm.prompts."],
    values: &[
        "input.value", "traceloop.entity.input", "langfuse.observation.input", "gen_ai.prompt",
        "gen_ai.content.prompt", "gen_ai.request.messages", "request_data", "haystack.agent.input",
        "haystack.agent.step.llm.input", "haystack.component.input",
    ],
};

#[rustfmt::skip]
const OUTPUT: Side = Side {
    voice: Voice::Assistant,
    lists: &["gen_ai.output.messages", "gcp.vertex.agent.llm_response"],
    numbered: &["llm.output_messages.", "gen_ai.completion.", "llm.choices."],
    values: &[
        "output.value", "traceloop.entity.output", "langfuse.observation.output",
        "gen_ai.completion", "gen_ai.content.completion", "response_data", "final_result",
        "haystack.agent.output", "haystack.agent.step.llm.output", "haystack.component.output",
    ],
};

#[rustfmt::skip]
const ARGUMENTS: &[&str] = &[
    "gen_ai.tool.call.arguments", "ai.toolCall.args", "ai.toolCall.input", "tool_arguments",
    "gcp.vertex.agent.tool_call_args", "gen_ai.tool.input", "gen_ai.retrieval.query.text",
    "gen_ai.memory.query.text", "input.value", "traceloop.entity.input",
    "langfuse.observation.input", "haystack.agent.step.tool.input",
];
#[rustfmt::skip]
const RESULTS: &[&str] = &[
    "gen_ai.tool.call.result", "ai.toolCall.result", "ai.toolCall.output", "tool_response",
    "gcp.vertex.agent.tool_response", "gen_ai.tool.output", "gen_ai.retrieval.documents",
    "gen_ai.security.decision.reason", "output.value", "traceloop.entity.output",
    "langfuse.observation.output", "haystack.agent.step.tool.output",
];

/// Attributes that may hold a whole history as one text.
const FLAT_HISTORIES: &[&str] = &["gen_ai.prompt", "gen_ai.content.prompt"];

/// The attributes of a record, and then those of the events in it.
fn attribute_sets(record: JsonRef<'_>) -> impl Iterator<Item = JsonRef<'_>> {
    std::iter::once(record).chain(span_events(record)).filter_map(|it| it.get("attributes"))
}

fn span_events(record: JsonRef<'_>) -> impl Iterator<Item = JsonRef<'_>> {
    record.get("events").into_iter().flat_map(JsonRef::items)
}

/// What a span, or the log record with a call's details, was given and gave.
pub(super) fn said(record: JsonRef<'_>, is_model: bool) -> Said {
    let mut said = from_events(record);
    if said.input.is_empty() {
        said.input = INPUT.read(record, is_model);
    }
    if said.output.is_empty() {
        said.output = OUTPUT.read(record, is_model);
    }
    if let Some(attributes) = record.get("attributes") {
        if said.input.is_empty() {
            said.input.extend(pydantic_prompt(attributes));
        }
        if said.output.is_empty() {
            said.output = vercel_output(attributes);
        }
    }
    if let Some(instructions) =
        attribute_sets(record).find_map(|set| any(set, &["gen_ai.system_instructions"]))
    {
        let mut messages = Vec::new();
        lists::read_instructions(instructions, &mut messages);
        said.input.splice(..0, messages);
    }
    said
}

impl Side {
    fn read(&self, record: JsonRef<'_>, is_model: bool) -> Vec<Message> {
        let mut found = attribute_sets(record).map(|set| self.read_set(set, is_model));
        found.find(|messages| !messages.is_empty()).unwrap_or_default()
    }

    fn read_set(&self, attributes: JsonRef<'_>, is_model: bool) -> Vec<Message> {
        let under = |key: &&str| {
            // From a model that word is an answer; from a function it is the lack of one.
            let value = attributes.get(key).filter(|it| is_model || it.escaped() != "None")?;
            let is_flat = FLAT_HISTORIES.contains(key);
            let history = if is_flat { flat::read(&value.to_text()) } else { None };
            Some(history.unwrap_or_else(|| lists::read(value, self.voice)))
        };
        // On other spans OpenInference numbers only the first message of a history.
        let prefixes = if is_model { self.numbered } else { &[] };
        let numbered = prefixes.iter().map(|start| numbered::read(attributes, start, self.voice));
        let mut found = (self.lists.iter().filter_map(under))
            .chain(numbered)
            .chain(self.values.iter().filter_map(under));
        found.find(|messages| !messages.is_empty()).unwrap_or_default()
    }
}

/// Pydantic AI lists the whole conversation on the agent's span, and says where this run began.
fn pydantic_prompt(attributes: JsonRef<'_>) -> Option<Message> {
    let list = any(attributes, &["pydantic_ai.all_messages", "all_messages_events"])?;
    let first = attributes.get("pydantic_ai.new_message_index").and_then(JsonRef::as_u64);
    let is_prompt = |message: &Message| message.voice == Voice::User;
    let Some(first) = first.filter(|_| !cut::is_cut(list.escaped())) else {
        return lists::read(list, Voice::User).into_iter().rfind(is_prompt);
    };
    let list = lists::decoded(list);
    let own = list.root().items().skip(first.try_into().ok()?);
    own.flat_map(|message| lists::read(message, Voice::User)).find(is_prompt)
}

fn vercel_output(attributes: JsonRef<'_>) -> Vec<Message> {
    let keys = ["ai.response.text", "ai.response.object", "ai.result.text", "ai.result.object"];
    let text = any(attributes, &keys);
    let mut messages = Vec::from_iter(text.map(|it| Message::new(Voice::Assistant, it.to_text())));
    if let Some(calls) = any(attributes, &["ai.response.toolCalls", "ai.result.toolCalls"]) {
        messages.extend(lists::decoded(calls).root().items().map(blocks::call));
    }
    messages
}

/// The older conventions have an event for each message. Logfire lists those in one attribute.
fn from_events(record: JsonRef<'_>) -> Said {
    let mut said = Said::default();
    for event in span_events(record) {
        if let (Some(name), Some(body)) = (event.get("name"), event.get("attributes")) {
            add_event(name.escaped(), body, &mut said);
        }
    }
    if let Some(list) = record.get("attributes").and_then(|attributes| attributes.get("events")) {
        for event in lists::decoded(list).root().items() {
            add_event(event.get("event.name").map_or("", JsonRef::escaped), event, &mut said);
        }
    }
    said
}

/// What a log record says that is one such event.
pub(super) fn logged_message(record: JsonRef<'_>, name: &str) -> Said {
    let mut said = Said::default();
    if let Some(body) = any(record, &["body", "attributes"]) {
        add_event(name, body, &mut said);
    }
    said
}

fn add_event(name: &str, body: JsonRef<'_>, said: &mut Said) {
    let Some(voice) = name.strip_prefix("gen_ai.").and_then(Voice::named) else { return };
    let out = if name == "gen_ai.choice" { &mut said.output } else { &mut said.input };
    let body = lists::decoded(body.get("gen_ai.event.content").unwrap_or(body));
    let body = body.root();
    if body.kind() != Kind::Object {
        return blocks::read_content(body, voice, out);
    }
    // Google's libraries put a whole message of their own, with its role, in the content.
    match body.get("content").filter(|content| content.get("parts").is_some()) {
        Some(message) => out.extend(lists::read(message, voice)),
        None => lists::read_message(body, voice, out),
    }
}

/// What the span of a tool, or of another operation, was given and gave.
pub(super) fn tool_call(record: JsonRef<'_>) -> ToolCall {
    // Google ADK writes an empty object where it may not record the content.
    let stated = |keys: &[&str]| {
        let attributes = record.get("attributes")?;
        let mut values = keys.iter().filter_map(|key| attributes.get(key));
        values.find(|value| !matches!(value.escaped(), "" | "{}" | "null"))
    };
    let mut call = ToolCall {
        arguments: stated(ARGUMENTS).map(lists::read_arguments),
        result: stated(RESULTS).map(lists::read_result),
    };
    if call.arguments.is_none() || call.result.is_none() {
        let Said { mut input, mut output, .. } = said(record, false);
        let arguments = input.pop().map(|message| Json::from(message.text));
        call.arguments = call.arguments.or(arguments.map(|text| lists::decoded(text.root())));
        call.result = call.result.or(output.pop());
    }
    call
}
