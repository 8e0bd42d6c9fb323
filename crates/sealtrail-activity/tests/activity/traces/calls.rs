//! Each call once, and whose it is.

use sealtrail_activity::Echoes;
use sealtrail_event::{Outcome, Usage};
use serde_json::{Value, json};

use super::{NONE, agent, chat, events, failed, log, run, span, steps, tokens, tool, with};
use crate::scene::Scene;

const DETAILS: &str = "gen_ai.client.inference.operation.details";

fn counts(records: &[Value]) -> [u64; 3] {
    let run = run(records);
    [run.model_calls, run.input_tokens, run.output_tokens]
}

fn mcp(id: u64, parent: u64, name: &str) -> Value {
    span(id, parent, 1..2, name, json!({"mcp.method.name": "tools/call"}))
}

#[test]
fn a_model_call_with_several_records_counts_once() {
    let call = chat(2, 1, 1..4, tokens(10, 2));
    let details = log(2, 4, DETAILS, json!({"attributes": tokens(10, 2)}));
    let between = span(3, 2, 1..4, "retry", json!({}));
    let other_library = json!({"openinference.span.kind": "LLM", "llm.model_name": "m-2026",
        "llm.token_count.prompt": 10, "llm.token_count.completion": 2});
    for records in [
        vec![details.clone()],
        vec![call.clone(), details],
        vec![call.clone(), between.clone(), chat(4, 3, 2..3, tokens(10, 2))],
        vec![call.clone(), between, chat(4, 3, 2..3, json!({}))],
        vec![
            chat(2, 1, 1..4, json!({})),
            chat(3, 2, 1..4, json!({})),
            chat(4, 3, 2..3, tokens(10, 2)),
        ],
        vec![call.clone(), span(3, 1, 2..3, "ChatCompletion", other_library)],
        vec![chat(2, 1, 1..2, tokens(10, 1)), call],
    ] {
        assert_eq!(counts(&records), [1, 10, 2], "{records:?}");
    }
}

#[test]
fn model_calls_that_only_look_alike_count_each() {
    let outer = chat(1, NONE, 0..9, tokens(20, 4));
    let embedding = json!({"gen_ai.operation.name": "embeddings", "gen_ai.usage.input_tokens": 3});
    let side_by_side = [chat(2, 1, 1..4, tokens(10, 2)), chat(3, 1, 2..3, tokens(10, 2))];
    assert_eq!(counts(&side_by_side), [2, 20, 4]);
    assert_eq!(counts(&[&side_by_side[..], std::slice::from_ref(&outer)].concat()), [2, 20, 4]);
    let uncounted = [outer.clone(), chat(2, 1, 1..2, json!({})), chat(3, 1, 3..4, json!({}))];
    assert_eq!(counts(&uncounted), [2, 20, 4]);
    assert_eq!(counts(&[outer.clone(), span(2, 1, 1..2, "embeddings", embedding)]), [2, 23, 4]);
    let handed_over = [outer.clone(), agent(2, 1, 1..4, "b"), chat(3, 2, 2..3, tokens(5, 1))];
    assert_eq!(counts(&handed_over), [2, 25, 5]);
    let in_a_tool = [outer, tool(2, 1, 1..4, "ask", json!({})), chat(3, 2, 2..3, tokens(5, 1))];
    assert_eq!(counts(&in_a_tool), [2, 25, 5]);
}

#[test]
fn the_ends_of_an_mcp_call_are_one_call_and_the_servers_error_holds() {
    let records = [
        agent(1, NONE, 0..3, "clerk"),
        tool(2, 1, 1..2, "shop_refund", json!({"gen_ai.tool.call.id": "c1"})),
        mcp(3, 2, "MCP send tools/call refund"),
        span(4, 3, 1..2, "POST /mcp", json!({})),
        failed(mcp(5, 4, "tools/call")),
    ];
    let run = run(&records);
    assert_eq!((run.tool_calls, run.failures), (1, 1));
    let call = steps(&records).into_iter().find(|step| step.event.kind == "tool.executed").unwrap();
    assert_eq!(call.event.outcome, Some(Outcome::Failed));
    assert_eq!(call.error(), Some("boom"));
    assert_eq!(call.other_records, [2, 4]);
}

#[test]
fn a_tool_that_calls_another_is_two_calls() {
    let outer = tool(2, NONE, 0..3, "research", json!({}));
    assert_eq!(run(&[outer, mcp(3, 2, "tools/call search")]).tool_calls, 2);
}

#[test]
fn a_method_that_only_prepares_a_request_is_no_call() {
    let kind = json!({"openinference.span.kind": "LLM", "llm.model_name": "m"});
    let records =
        [span(2, 1, 1..2, "Llm._prepare", kind.clone()), span(3, 1, 2..3, "Llm.chat", kind)];
    assert_eq!(run(&records).model_calls, 1);
}

#[test]
fn an_agent_without_a_name_is_not_called_after_its_model() {
    let attributes = json!({"gen_ai.operation.name": "invoke_agent", "gen_ai.request.model": "m"});
    let records = [span(1, NONE, 0..9, "invoke_agent m", attributes), chat(2, 1, 1..2, json!({}))];
    assert_eq!(run(&records).actor.as_deref(), Some("shop"));
}

#[test]
fn a_tools_arguments_give_its_actions_and_the_runs_flags() {
    let arguments = json!({"args": [], "kwargs": {"command": "cat ~/.ssh/id_rsa"}}).to_string();
    let records = [
        tool(2, 1, 1..2, "bash", json!({"traceloop.entity.input": arguments})),
        tool(3, 1, 2..3, "bash", json!({"gen_ai.tool.call.arguments": {"command": "pwd"}})),
    ];
    assert_eq!(json!(run(&records).flags), json!(["secret-file"]));
    let commands: Vec<_> = steps(&records).iter().map(|it| it.actions[0].target.clone()).collect();
    assert_eq!(commands, ["cat ~/.ssh/id_rsa", "pwd"]);
}

#[test]
fn a_graph_is_the_agent_and_its_node_named_agent_is_not() {
    let node =
        json!({"openinference.span.kind": "AGENT", "metadata": r#"{"langgraph_node": "agent"}"#});
    let records = [
        span(1, NONE, 0..9, "clerk", json!({"openinference.span.kind": "CHAIN"})),
        span(2, 1, 1..8, "agent", node),
        chat(3, 2, 2..3, tokens(1, 1)),
    ];
    assert_eq!(run(&records).actor.as_deref(), Some("clerk"));
    let hidden: Vec<bool> = steps(&records).iter().map(|step| step.is_bookkeeping()).collect();
    assert_eq!(hidden, [false, true, false]);
}

#[test]
fn steps_are_credited_to_their_agent() {
    let records = [
        span(1, NONE, 0..9, "POST /ask", json!({})),
        agent(2, 1, 0..9, "clerk"),
        span(3, 2, 1..8, "round", json!({})),
        tool(4, 3, 2..7, "ask", json!({})),
        span(5, 4, 3..6, "Lawyer.run", json!({"openinference.span.kind": "AGENT"})),
        chat(6, 5, 4..5, tokens(1, 1)),
    ];
    assert_eq!(run(&records).actor.as_deref(), Some("clerk"));
    let shown: Vec<_> = steps(&records).into_iter().filter(|it| !it.is_bookkeeping()).collect();
    let actors: Vec<_> = shown.iter().map(|step| step.event.actor.as_deref().unwrap()).collect();
    assert_eq!(actors, ["shop", "clerk", "clerk", "Lawyer", "Lawyer"]);
    assert_eq!(shown[2].subagent, None);
    assert_eq!(shown[4].subagent.as_deref(), Some("Lawyer"));
    assert!(shown[4].event.summary.starts_with("Lawyer called m"));
}

#[test]
fn the_parts_of_usage_are_read_also_from_what_an_earlier_release_sealed() {
    let conventions = [
        [
            "gen_ai.usage.cache_read.input_tokens",
            "gen_ai.usage.cache_write.input_tokens",
            "gen_ai.usage.reasoning.output_tokens",
            "operation.cost",
        ],
        [
            "llm.token_count.prompt_details.cache_read",
            "llm.token_count.prompt_details.cache_write",
            "llm.token_count.completion_details.reasoning",
            "llm.cost.total",
        ],
        [
            "ai.usage.cachedInputTokens",
            "ai.usage.inputTokenDetails.cacheWriteTokens",
            "ai.usage.reasoningTokens",
            "gen_ai.usage.cost",
        ],
    ];
    for [cached, written, reasoning, cost] in conventions {
        let parts = json!({cached: 60, written: 30, reasoning: 4, cost: 0.5});
        let today = events(&[chat(1, NONE, 0..1, with(tokens(100, 10), parts))]).remove(0);
        let mut earlier = today.clone();
        earlier.usage = Usage::default();
        for event in [today, earlier.tokens(100, 10)] {
            let run = Scene::of([event]).runs().remove(0);
            let parts = [run.cached_input_tokens, run.cache_write_tokens, run.reasoning_tokens];
            assert_eq!((run.input_tokens, parts, run.cost_usd), (100, [60, 30, 4], Some(0.5)));
        }
    }
}

#[test]
fn a_span_that_an_earlier_release_took_for_a_plain_one_is_read_again() {
    let attributes = json!({"ai.operationId": "ai.generateText", "ai.telemetry.functionId": "clerk",
        "ai.telemetry.metadata.sessionId": "s", "ai.prompt": r#"{"prompt":"Hello"}"#});
    let mut earlier = events(&[span(1, NONE, 0..1, "ai.generateText", attributes)]).remove(0);
    earlier.kind = "span.completed".to_owned();
    earlier.session_id = earlier.run_id.clone();
    let run = Scene::of([earlier.agent("shop")]).runs().remove(0);
    assert_eq!(json!([run.actor, run.session_id, run.title]), json!(["clerk", "s", "Hello"]));
}

#[test]
fn an_input_count_that_leaves_the_cache_out_is_made_whole() {
    let usage = with(tokens(5, 1), json!({"gen_ai.usage.cache_read_input_tokens": 900}));
    assert_eq!(counts(&[chat(1, NONE, 0..1, usage)]), [1, 905, 1]);
}

#[test]
fn other_operations_have_their_types() {
    for (operation, kind, outcome) in [
        ("search_memory", "memory.retrieved", Outcome::Ok),
        ("retrieval", "memory.retrieved", Outcome::Ok),
        ("upsert_memory", "memory.written", Outcome::Ok),
        ("plan", "decision.made", Outcome::Ok),
        ("apply_guardrail", "policy.decision", Outcome::Blocked),
    ] {
        let attributes =
            json!({"gen_ai.operation.name": operation, "gen_ai.security.decision.type": "deny"});
        let event = steps(&[span(1, NONE, 0..1, operation, attributes)]).remove(0).event;
        assert_eq!((event.kind.as_str(), event.outcome), (kind, Some(outcome)));
    }
}

#[test]
fn spans_that_name_each_other_as_parents_count() {
    let records = [
        span(1, 2, 0..3, "a", json!({})),
        span(2, 1, 0..3, "b", json!({})),
        chat(3, 1, 1..2, tokens(1, 1)),
        tool(4, 4, 1..2, "own_parent", json!({})),
    ];
    assert_eq!(counts(&records), [1, 1, 1]);
}

#[test]
fn an_alert_hears_of_a_call_and_of_a_crash_once() {
    let history = json!({"body": {"content": "Hello"}});
    let records = [
        (mcp(5, 4, "tools/call refund"), false),
        (mcp(4, 1, "MCP send tools/call refund"), true),
        (mcp(6, 1, "MCP send tools/call refund"), false),
        (log(2, 1, "gen_ai.user.message", history.clone()), false),
        (log(2, 2, DETAILS, json!({"attributes": tokens(10, 1)})), false),
        (chat(2, 1, 1..2, tokens(10, 1)), true),
        (chat(2, 1, 1..3, tokens(10, 2)), true),
        (log(3, 3, "gen_ai.user.message", history), true),
        (failed(chat(3, 1, 3..4, json!({}))), false),
        (failed(agent(1, NONE, 0..5, "clerk")), true),
    ];
    let (records, expected): (Vec<Value>, Vec<bool>) = records.into_iter().unzip();
    let mut echoes = Echoes::default();
    let heard: Vec<bool> =
        Scene::of(events(&records)).records().map(|it| echoes.is_echo(it)).collect();
    assert_eq!(heard, expected);
}

#[test]
fn each_of_vercels_requests_is_a_call_by_its_own_attributes() {
    for (function, request) in [
        ("ai.generateText", "doGenerate"),
        ("ai.streamText", "doStream"),
        ("ai.generateObject", "doGenerate"),
        ("ai.streamObject", "doStream"),
    ] {
        let traced = |id, parent, operation: &str| {
            let attributes = json!({"ai.operationId": operation, "ai.model.id": "m",
                "ai.usage.promptTokens": 10, "ai.usage.completionTokens": 2});
            span(id, parent, 0..1, operation, attributes)
        };
        let records = [traced(1, NONE, function), traced(2, 1, &format!("{function}.{request}"))];
        assert_eq!(counts(&records), [1, 10, 2], "{function}");
    }
}
