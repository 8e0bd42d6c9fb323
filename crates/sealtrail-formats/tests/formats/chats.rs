//! Lists of chat messages.

use sealtrail_event::{Event, Json};
use sealtrail_formats::{Format, ReadOptions};
use serde_json::{Value, json};

use crate::assertions::assert_each;
use crate::input::trickle;
use crate::{assert_fields, events, field, read_with};

fn messages(question: &str) -> Vec<Value> {
    let call =
        json!({"id": "c1", "type": "function", "function": {"name": "grep", "arguments": "{}"}});
    vec![
        json!({"role": "system", "content": "Brief"}),
        json!({"role": "user", "content": question}),
        json!({"role": "assistant", "content": null, "tool_calls": [call]}),
        json!({"role": "tool", "tool_call_id": "c1", "content": "found"}),
        json!({"role": "assistant", "content": "Here"}),
    ]
}

fn count(events: &[Event], kind: &str) -> usize {
    events.iter().filter(|event| event.kind == kind).count()
}

fn runs(events: &[Event]) -> Vec<String> {
    let mut runs: Vec<_> = events.iter().map(|event| field(event, "run_id")).collect();
    runs.dedup();
    runs
}

#[test]
fn a_conversation_is_a_run_of_messages_and_calls() {
    let usage = json!({"prompt_tokens": 9, "completion_tokens": 2});
    let record = json!({"messages": messages("Where"), "model": "m", "usage": usage, "tools": [1]});
    let expected = [
        "type=message.sent actor.type=system source.format=openai",
        "type=message.sent actor.type=user data.content=Where",
        "type=model.call_completed usage.model=m usage.input_tokens=",
        "type=system.event severity=debug data.tool_calls.0.id=c1",
        "type=tool.proposed resource.id=grep request_id=c1 data.arguments={}",
        "type=tool.executed resource.id=grep request_id=c1 outcome= data.content=found",
        "type=model.call_completed usage.input_tokens=9",
        "type=message.sent actor.type=agent data.content=Here",
        "type=run.completed outcome=ok data.tools=[1] data.messages=",
    ];
    assert_each(&events(record.to_string()), &expected);
}

#[test]
fn bare_lists_are_conversations_too() {
    let lists = [json!(messages("A")), json!(messages("B")), json!(messages("A"))];
    let clean = events(json!(lists.clone().map(|it| json!({"messages": it}))).to_string());
    assert_eq!(runs(&clean).len(), 3);
    assert_ne!(runs(&clean)[0], runs(&clean)[2]);
    let one_a_line: String = lists.iter().map(|list| format!("{list}\n")).collect();
    for text in [one_a_line, format!("{:#}", json!(lists))] {
        assert_eq!(events(&text), clean);
        assert_eq!(read_with(trickle(text.as_bytes(), 1), &ReadOptions::default()).events, clean);
    }
    let mut options = ReadOptions::default();
    options.format = Some(Format::OPENAI);
    let lines: String = messages("A").iter().map(|message| format!("{message}\n")).collect();
    assert_eq!(read_with(lines.as_bytes(), &options).events, clean[..9]);
}

#[test]
fn the_blocks_of_anthropic_and_the_items_of_the_responses_api_are_calls_and_results() {
    let anthropic = json!([
        {"role": "user", "content": [{"type": "text", "text": "Where"}]},
        {"role": "assistant", "content": [{"type": "tool_use", "id": "c1", "name": "grep", "input": {}}]},
        {"role": "user", "content": [{"type": "tool_result", "tool_use_id": "c1", "content": "no"}]},
        {"role": "assistant", "content": "Here"},
    ]);
    let responses = json!([
        {"role": "user", "content": "Where"},
        {"type": "reasoning", "summary": []},
        {"type": "function_call", "call_id": "c1", "name": "grep", "arguments": "{}"},
        {"type": "function_call_output", "call_id": "c1", "output": "no"},
        {"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": "Here"}]},
    ]);
    for list in [anthropic, responses] {
        let events = events(list.to_string());
        assert_eq!(runs(&events).len(), 1, "{list}");
        assert_eq!(count(&events, "message.sent"), 2);
        assert_eq!(count(&events, "model.call_completed"), 2);
        let result = events.iter().find(|event| event.kind == "tool.executed").unwrap();
        assert_fields(result, "resource.id=grep request_id=c1");
    }
}

#[test]
fn requests_that_go_on_from_one_another_are_one_run_with_each_message_once() {
    let all = messages("Where");
    let pair = |id: &str, length: usize| {
        let response = json!({
            "id": id, "object": "chat.completion", "created": 1_772_352_000, "model": "m",
            "choices": [{"message": all[length]}], "usage": {"prompt_tokens": length},
        });
        json!({"request": {"messages": all[..length]}, "response": response})
    };
    let events = events(format!("{}\n{}\n{}", pair("a", 2), pair("b", 4), pair("c", 2)));
    assert_eq!(runs(&events), ["a", "c"]);
    let first: Vec<_> = events.into_iter().filter(|it| field(it, "run_id") == "a").collect();
    assert_eq!(count(&first, "message.sent"), 3);
    assert_eq!(count(&first, "tool.proposed"), 1);
    assert_eq!(count(&first, "tool.executed"), 1);
    assert_fields(&first[2], "usage.input_tokens=2 time=2026-03-01T08:00:00Z");
    assert_eq!(field(&first[2], "data"), pair("a", 2).to_string());
    assert_fields(first.last().unwrap(), "type=turn.completed outcome=ok");
}

#[test]
fn a_request_that_failed_fails_its_turn() {
    let response = json!({"status_code": 429, "body": {"error": {"code": "rate_limit"}}});
    let record = json!({"body": {"messages": messages("Where")[1..2]}, "response": response});
    let expected = [
        "type=message.sent",
        "type=model.call_completed outcome=failed error.code=rate_limit",
        "type=turn.completed outcome=failed",
    ];
    assert_each(&events(record.to_string()), &expected);
}

#[test]
fn a_runs_name_tells_nothing_of_what_is_redacted() {
    let mut options = ReadOptions::default();
    options.set_redaction(|json| {
        Json::parse(&json.text().replace(char::is_numeric, "#")).map_err(|it| it.to_string())
    });
    let run = |question| {
        runs(&read_with(json!(messages(question)).to_string().as_bytes(), &options).events)
    };
    assert_eq!(run("PIN 1234"), run("PIN 9876"));
    assert_ne!(run("PIN 1234"), run("TAN 1234"));
}

#[test]
fn a_loggers_line_that_carries_messages_stays_one_event() {
    for mut line in [json!({"level": "info"}), json!({"event": "llm_call", "ts": 1_772_352_000})] {
        line["messages"] = json!(messages("Where"));
        assert_each(&events(line.to_string()), &["source.format=json"]);
    }
}

#[test]
fn a_message_in_an_unknown_role_is_nobodys_prompt() {
    let list = json!([{"role": "user", "content": "A"}, {"role": "critic", "content": "B"}]);
    let expected = ["actor.type=user", "type=message.sent actor.type=system source.type=critic"];
    assert_each(&events(json!({"messages": list}).to_string()), &expected);
}
