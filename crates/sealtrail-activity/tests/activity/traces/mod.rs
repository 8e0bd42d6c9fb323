//! Spans and log records in the conventions of agent frameworks, and the steps that come of them.

mod calls;
mod endings;
mod messages;

use std::ops::Range;

use sealtrail_activity::{Run, Step, Timeline};
use sealtrail_event::Event;
use sealtrail_formats::{Item, ReadOptions, Reader};
use serde_json::{Value, json};

use crate::scene::{Scene, at};

const TRACE: &str = "0123456789abcdef0123456789abcdef";

/// The parent of a root.
const NONE: u64 = 0;

fn nanos(second: i64) -> u64 {
    at(second).unix_nanos().try_into().unwrap()
}

fn record(signal: &str, span: u64) -> Value {
    json!({"signal": signal, "traceId": TRACE, "spanId": format!("{span:016x}"), "scope": {},
           "resource": {"attributes": {"service.name": "shop"}}})
}

fn with(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

fn span(id: u64, parent: u64, seconds: Range<i64>, name: &str, attributes: Value) -> Value {
    let fields = json!({"name": name, "parentSpanId": format!("{parent:016x}"), "attributes": attributes,
        "startTimeUnixNano": nanos(seconds.start), "endTimeUnixNano": nanos(seconds.end)});
    with(record("traces", id), fields)
}

fn log(span: u64, second: i64, name: &str, fields: Value) -> Value {
    let named = json!({"eventName": name, "timeUnixNano": nanos(second)});
    with(with(record("logs", span), named), fields)
}

fn agent(id: u64, parent: u64, seconds: Range<i64>, name: &str) -> Value {
    let attributes = json!({"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": name});
    span(id, parent, seconds, "invoke_agent", attributes)
}

fn chat(id: u64, parent: u64, seconds: Range<i64>, attributes: Value) -> Value {
    let own = json!({"gen_ai.operation.name": "chat", "gen_ai.request.model": "m"});
    span(id, parent, seconds, "chat m", with(own, attributes))
}

fn tool(id: u64, parent: u64, seconds: Range<i64>, name: &str, attributes: Value) -> Value {
    let own = json!({"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name});
    span(id, parent, seconds, "execute_tool", with(own, attributes))
}

fn tokens(input: u64, output: u64) -> Value {
    json!({"gen_ai.usage.input_tokens": input, "gen_ai.usage.output_tokens": output})
}

fn failed(span: Value) -> Value {
    with(span, json!({"status": {"code": 2, "message": "boom"}}))
}

fn events(records: &[Value]) -> Vec<Event> {
    let lines: String = records.iter().map(|record| format!("{record}\n")).collect();
    let items = Reader::new(lines.as_bytes(), &ReadOptions::default());
    let events: Vec<Event> = items
        .filter_map(|item| match item.unwrap() {
            Item::Event { event, .. } => Some(event),
            _ => None,
        })
        .collect();
    assert_eq!(events.len(), records.len());
    events
}

/// The one run of `records`. It must be the same in any order, and by the summary's count.
fn run(records: &[Value]) -> Run {
    let mut events = events(records);
    let figures = |run: &Run| {
        let counts = [run.model_calls, run.tool_calls, run.input_tokens, run.failures];
        (counts, run.status, run.title.clone())
    };
    let first = Scene::of(events.clone()).runs().remove(0);
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..8 {
        random.shuffle(&mut events);
        let scene = Scene::of(events.clone());
        assert_eq!(figures(&scene.runs()[0]), figures(&first));
        let summary = scene.summary();
        assert_eq!(summary.models.calls, first.model_calls);
        assert_eq!(summary.models.input_tokens, first.input_tokens);
        assert_eq!(summary.tools.calls, first.tool_calls);
        assert_eq!(scene.calls().len() as u64, first.tool_calls);
    }
    first
}

fn steps(records: &[Value]) -> Vec<Step> {
    let scene = Scene::of(events(records));
    let mut timeline = Timeline::in_full();
    scene.records().for_each(|record| _ = timeline.add(record));
    timeline.finish()
}

/// Each message as `actor: text`.
fn dialogue(records: &[Value]) -> Vec<String> {
    let messages = steps(records).into_iter().filter(|step| step.event.kind == "message.sent");
    let line =
        |step: Step| format!("{}: {}", step.event.actor.as_ref().unwrap(), step.text().unwrap());
    messages.map(line).collect()
}
