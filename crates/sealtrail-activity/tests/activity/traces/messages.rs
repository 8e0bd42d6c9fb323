//! What was said, in each convention, and once.

use serde_json::{Value, json};

use super::{NONE, agent, chat, dialogue, log, run, span, steps, tool, with};

const SAID: [&str; 3] = ["system: Be brief.", "user: And today?", "shop: Rain."];

/// The second turn of a conversation, with each message made by `message`.
fn history(message: impl Fn(&str, &str) -> Value) -> Vec<Value> {
    let said = [
        ("system", "Be brief."),
        ("user", "Yesterday?"),
        ("assistant", "Sun."),
        ("user", "And today?"),
    ];
    said.into_iter().map(|(role, text)| message(role, text)).collect()
}

fn plain(role: &str, text: &str) -> Value {
    json!({"role": role, "content": text})
}

fn in_parts(role: &str, text: &str) -> Value {
    json!({"role": role, "parts": [{"type": "text", "content": text}]})
}

fn encoded(value: impl Into<Value>) -> String {
    value.into().to_string()
}

fn exchange(input: &[Value], answer: &str) -> Value {
    json!({"gen_ai.input.messages": encoded(input), "gen_ai.output.messages": [plain("assistant", answer)]})
}

fn numbered(input: &str, output: &str, infix: &str) -> Value {
    let mut attributes = json!({format!("{output}.0.{infix}content"): "Rain."});
    for (at, message) in history(plain).into_iter().enumerate() {
        for key in ["role", "content"] {
            attributes[format!("{input}.{at}.{infix}{key}")] = message[key].clone();
        }
    }
    attributes
}

fn assert_said(records: &[Value]) {
    assert_eq!(dialogue(records), SAID, "{records:?}");
    assert_eq!(run(records).title.as_deref(), Some("And today?"), "{records:?}");
}

#[test]
fn every_convention_of_attributes_gives_the_same_conversation() {
    let gemini = |role: &str, text: &str| json!({"role": role.replace("assistant", "model"), "parts": [{"text": text, "function_call": null}]});
    let blocks =
        |role: &str, text: &str| json!({"role": role, "content": [{"type": "text", "text": text}]});
    let langchain = |role: &str, text: &str| {
        let class = role.replace("user", "Human").replace("assistant", "AI") + "Message";
        json!({"lc": 1, "type": "constructor", "id": ["langchain", class], "kwargs": {"content": text}})
    };
    let event = |role: &str, text: &str| json!({"event.name": format!("gen_ai.{role}.message"), "content": text});
    let choice = json!({"event.name": "gen_ai.choice", "message": plain("assistant", "Rain.")});
    let thought = json!({"type": "thinking", "thinking": "Hm."});
    for attributes in [
        json!({"gen_ai.system_instructions": encoded([json!({"type": "text", "content": "Be brief."})]),
               "gen_ai.input.messages": encoded(&history(in_parts)[1..]),
               "gen_ai.output.messages": encoded([in_parts("assistant", "Rain.")])}),
        json!({"gen_ai.input.messages": history(in_parts), "gen_ai.output.messages": [in_parts("assistant", "Rain.")]}),
        numbered("llm.input_messages", "llm.output_messages", "message."),
        numbered("gen_ai.prompt", "gen_ai.completion", ""),
        json!({"ai.prompt.messages": encoded(history(blocks)), "ai.response.text": "Rain."}),
        json!({"events": encoded([history(event), vec![choice]].concat())}),
        json!({"request_data": encoded(json!({"messages": history(plain)})),
               "response_data": encoded(json!({"message": plain("assistant", "Rain.")}))}),
        json!({"gcp.vertex.agent.llm_request": encoded(json!({"config": {"system_instruction": "Be brief."}, "contents": history(gemini)[1..]})),
               "gcp.vertex.agent.llm_response": encoded(json!({"content": gemini("model", "Rain.")}))}),
        json!({"input.value": encoded(json!({"system": "Be brief.", "messages": history(blocks)[1..]})),
               "output.value": encoded(json!({"role": "assistant", "content": [thought, {"type": "text", "text": "Rain."}]}))}),
        json!({"input.value": encoded(json!({"messages": [history(langchain)]})),
               "output.value": encoded(json!({"generations": [[{"message": langchain("assistant", "Rain.")}]]}))}),
        json!({"input.value": encoded(json!({"instructions": "Be brief.", "input": "And today?"})),
               "output.value": encoded(json!({"choices": [{"message": plain("assistant", "Rain.")}]}))}),
    ] {
        assert_said(&[chat(1, NONE, 0..9, attributes)]);
    }
}

#[test]
fn so_do_span_events_and_log_records() {
    let blocks = |text: &str| encoded([json!({"text": text})]);
    let mut events = history(
        |role, text| json!({"name": format!("gen_ai.{role}.message"), "attributes": {"content": blocks(text)}}),
    );
    events.push(json!({"name": "gen_ai.choice", "attributes": {"message": blocks("Rain.")}}));
    let call = || chat(1, NONE, 0..9, json!({}));
    assert_said(&[with(call(), json!({"events": events}))]);

    let details = json!({"attributes": exchange(&history(plain), "Rain.")});
    assert_said(&[call(), log(1, 9, "gen_ai.client.inference.operation.details", details)]);

    let mut logs = Vec::new();
    for (message, second) in history(plain).into_iter().zip(1..) {
        let name = format!("gen_ai.{}.message", message["role"].as_str().unwrap());
        logs.push(log(1, second, &name, json!({"body": {"content": message["content"]}})));
    }
    logs.push(log(1, 8, "gen_ai.choice", json!({"body": {"message": {"content": "Rain."}}})));
    assert_said(&logs);
    logs.push(call());
    assert_said(&logs);
}

#[test]
fn history_is_shown_once_but_what_is_said_again_is_shown_again() {
    let mut records = vec![agent(1, NONE, 0..99, "clerk")];
    let mut history = vec![plain("system", "Be brief.")];
    for (answer, id) in ["Sure?", "Really?", "Sure?"].into_iter().zip(2..) {
        history.push(plain("user", "Yes"));
        records.push(chat(id, 1, id as i64..id as i64 + 1, exchange(&history, answer)));
        history.push(plain("assistant", answer));
    }
    let retried = json!({"gen_ai.input.messages": history[..2]});
    records.push(chat(9, 1, 1..2, retried));
    let expected = [
        "system: Be brief.",
        "user: Yes",
        "clerk: Sure?",
        "user: Yes",
        "clerk: Really?",
        "user: Yes",
        "clerk: Sure?",
    ];
    assert_eq!(dialogue(&records), expected);
}

#[test]
fn what_a_program_wrote_in_the_users_role_is_not_the_users() {
    let own = json!({"openinference.span.kind": "AGENT", "user.id": "u7",
        "input.value": encoded(json!({"task": "Add 2 and 3"})), "output.value": "5"});
    let first = [plain("user", "New task: Add 2 and 3")];
    let second =
        [first[0].clone(), plain("assistant", "add(2, 3)"), plain("user", "Observation: 5")];
    let records = [
        span(1, NONE, 0..9, "Adder.run", own),
        chat(2, 1, 1..2, exchange(&first, "add(2, 3)")),
        tool(3, 1, 3..4, "add", json!({})),
        chat(4, 1, 5..6, exchange(&second, "5")),
    ];
    let expected = [
        "u7: Add 2 and 3",
        "system: New task: Add 2 and 3",
        "Adder: add(2, 3)",
        "system: Observation: 5",
        "Adder: 5",
    ];
    assert_eq!(dialogue(&records), expected);
    assert_eq!(run(&records).title.as_deref(), Some("Add 2 and 3"));
}

#[test]
fn agents_that_are_handed_one_history_show_its_prompt_once() {
    let state = json!({"openinference.span.kind": "AGENT",
        "input.value": encoded(json!({"messages": history(plain)})), "output.value": "Result(text='Ra..."});
    let records = [span(2, 1, 1..2, "router", state.clone()), span(3, 1, 3..4, "clerk", state)];
    assert_eq!(dialogue(&records), ["user: And today?"]);
}

#[test]
fn an_agent_that_lists_its_whole_conversation_gives_this_turns_prompt() {
    let messages =
        [history(in_parts), vec![in_parts("assistant", "?"), in_parts("user", "Invalid.")]];
    let attributes = json!({"gen_ai.operation.name": "invoke_agent", "final_result": "Rain.",
        "pydantic_ai.all_messages": encoded(messages.concat()), "pydantic_ai.new_message_index": 3});
    assert_eq!(dialogue(&[span(1, NONE, 0..9, "invoke_agent shop", attributes)]), SAID[1..]);
}

#[test]
fn a_tool_has_the_arguments_and_the_result_that_only_the_model_saw() {
    let asks = json!({"role": "assistant", "tool_calls": [
        {"id": "c1", "type": "function", "function": {"name": "weather", "arguments": "{\"city\":\"Oslo\"}"}}]});
    let told = json!({"role": "tool", "tool_call_id": "c1", "content": "wet"});
    let prompt = plain("user", "Oslo?");
    let mut records = vec![
        chat(
            2,
            1,
            1..2,
            json!({"gen_ai.input.messages": [prompt], "gen_ai.output.messages": [asks]}),
        ),
        chat(4, 1, 5..6, exchange(&[prompt, asks, told], "Rain.")),
    ];
    let without_span = steps(&records);
    assert_eq!(without_span[1].text(), Some(r#"weather({"city":"Oslo"})"#));
    assert_eq!(without_span[2].arguments().unwrap().root().to_text(), "wet");

    records.push(tool(3, 1, 3..4, "weather", json!({"input.value": "Oslo"})));
    let call = steps(&records).remove(2);
    assert_eq!(call.arguments().unwrap().text(), r#"{"city":"Oslo"}"#);
    assert_eq!((call.text(), call.request_id.as_deref()), (Some("wet"), Some("c1")));
}

#[test]
fn a_list_is_read_though_redaction_took_a_number_out_of_it() {
    let list = r#"[{"role":"tool","content":{"card":[REDACTED_CC]}},
        {"role":"user","content":"Is \"[REDACTED_CC]\" paid?"}]"#;
    let records = [chat(1, NONE, 0..9, json!({"gen_ai.input.messages": list}))];
    assert_eq!(dialogue(&records), [r#"user: Is "[REDACTED_CC]" paid?"#]);
}

#[test]
fn the_newest_message_is_read_wherever_the_list_was_cut() {
    let mut messages = history(in_parts);
    let filler = [in_parts("user", r#"a "quoted" {brace} \ "#), in_parts("assistant", "}]{[")];
    messages.splice(1..1, filler.iter().cycle().take(8).cloned());
    let whole = encoded(messages);
    for shift in 0..160 {
        let start = &whole[..100 + shift];
        let end = &whole[whole.len() - 310 + shift..];
        let cut = format!("{start} [TRUNCATED] ({} bytes) {end}", whole.len());
        let attributes = json!({"gen_ai.input.messages": cut, "output.value": "Rain."});
        assert_eq!(dialogue(&[chat(1, NONE, 0..9, attributes)]), SAID, "{shift}");
    }
    let without_end = format!("{} [TRUNCATED] (900 bytes)", &whole[..300]);
    let records = [chat(1, NONE, 0..9, json!({"gen_ai.input.messages": without_end}))];
    assert_eq!(dialogue(&records), SAID[..1]);
}

#[test]
fn a_history_in_one_text_is_read_by_its_roles() {
    let prompt = "system: Be brief.\nuser: Yesterday?\nassistant: Sun.\nAll day.\nuser: And today?";
    let attributes = json!({"gen_ai.prompt": prompt, "gen_ai.completion": "Rain."});
    let records = [chat(1, NONE, 0..1, attributes)];
    assert_eq!(dialogue(&records), SAID);
    assert_eq!(run(&records).title.unwrap(), "And today?");
    let prompt = "Translate:\nuser: Hello";
    let records = [chat(1, NONE, 0..1, json!({"gen_ai.prompt": prompt}))];
    assert_eq!(dialogue(&records), [format!("user: {prompt}")]);
}

#[test]
fn a_function_that_returns_nothing_has_not_answered() {
    for nothing in ["null", "None"] {
        let workflow =
            json!({"traceloop.span.kind": "workflow", "traceloop.entity.output": nothing});
        let call = chat(2, 1, 1..2, json!({"gen_ai.completion": "Rain."}));
        assert_eq!(dialogue(&[span(1, NONE, 0..3, "w", workflow), call]), ["w: Rain."]);
    }
}

#[test]
fn haystacks_own_trace_is_an_agents_run() {
    let said = |role, text| json!({"role": role, "content": [{"text": text}]});
    let meta = json!({"model": "m", "usage": {"prompt_tokens": 10, "completion_tokens": 2}});
    let reply = with(said("assistant", "Rain."), json!({"meta": meta}));
    let call = json!({
        "haystack.agent.step.llm.input": encoded(json!({"messages": [said("user", "And today?")]})),
        "haystack.agent.step.llm.output": encoded(json!({"replies": [reply]})),
    });
    let records = [
        span(1, NONE, 0..5, "haystack.agent.run", json!({"haystack.agent.max_steps": 100})),
        span(2, 1, 1..2, "haystack.agent.step.llm", call),
        span(3, 1, 3..4, "haystack.agent.step.tool", json!({"haystack.tool.name": "weather"})),
    ];
    let run = run(&records);
    assert_eq!([run.model_calls, run.input_tokens, run.tool_calls], [1, 10, 1]);
    assert_eq!(dialogue(&records), SAID[1..]);
    assert_eq!(steps(&records).pop().unwrap().event.resource.unwrap(), "weather");
}

#[test]
fn the_result_of_an_erased_tool_does_not_come_back_through_a_history() {
    let history = encoded(json!([
        plain("user", "And today?"),
        {"role": "assistant", "tool_calls": [{"id": "c", "function": {"name": "weather"}}]},
        {"role": "tool", "tool_call_id": "c", "content": "hail"},
    ]));
    let state = json!({"openinference.span.kind": "CHAIN", "input.value": history});
    let call = chat(3, 2, 1..2, json!({"gen_ai.input.messages": history}));
    let records = [agent(1, NONE, 0..3, "clerk"), span(2, 1, 1..2, "node", state), call];
    let shown = json!(steps(&records)).to_string();
    assert!(shown.contains("And today?") && !shown.contains("hail"), "{shown}");
    assert_eq!(steps(&records[2..]).pop().unwrap().event.input, None);
}
