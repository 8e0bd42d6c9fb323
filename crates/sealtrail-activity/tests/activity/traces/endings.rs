//! Which traces are runs, and how they ended.

use sealtrail_activity::RunStatus::{Failed, Ok, Open};
use serde_json::{Value, json};

use super::{NONE, agent, chat, events, failed, run, span, tokens, tool, with};
use crate::scene::Scene;

fn request() -> Value {
    span(1, NONE, 0..9, "POST /ask", json!({"http.route": "/ask"}))
}

fn call(id: u64, parent: u64, second: i64) -> Value {
    chat(id, parent, second..second + 1, tokens(id, 1))
}

#[test]
fn a_run_ends_with_its_root_and_fails_by_what_nobody_handled() {
    let clerk = || agent(2, 1, 1..8, "clerk");
    let refund = || tool(4, 2, 3..6, "refund", json!({}));
    let cases = [
        ("no root yet", vec![call(3, 2, 1)], Open),
        ("an agent, but no root yet", vec![clerk(), call(3, 2, 1)], Open),
        ("a plain root", vec![request(), call(3, 1, 1)], Ok),
        ("a remote parent", vec![with(clerk(), json!({"flags": 769})), call(3, 2, 1)], Ok),
        ("a failed root", vec![failed(request()), call(3, 1, 1)], Failed),
        ("a crashed agent", vec![request(), failed(clerk())], Failed),
        (
            "a second try",
            vec![request(), failed(agent(2, 1, 1..2, "a")), agent(3, 1, 2..4, "a")],
            Ok,
        ),
        ("a failed tool", vec![request(), clerk(), call(3, 2, 1), failed(refund())], Ok),
        (
            "a crash in a tool",
            vec![request(), clerk(), refund(), failed(agent(5, 4, 4..5, "b"))],
            Ok,
        ),
        ("a retried call", vec![request(), clerk(), failed(call(3, 2, 1)), call(4, 2, 3)], Ok),
        ("an aside after the answer", vec![request(), call(3, 1, 1), failed(call(4, 1, 3))], Ok),
        ("no answer", vec![request(), clerk(), refund(), failed(call(5, 2, 6))], Failed),
    ];
    for (case, records, status) in cases {
        assert_eq!(run(&records).status, status, "{case}");
    }
}

#[test]
fn an_agent_whose_root_never_comes_ends_after_an_hour() {
    let scene = Scene::of(events(&[agent(2, 1, 1..8, "clerk")]));
    assert_eq!(scene.runs_at(3000)[0].status, Open);
    assert_eq!(scene.runs_at(4000)[0].status, Ok);
}

#[test]
fn an_exception_is_one_failure_however_many_spans_it_passes() {
    let records = [
        request(),
        agent(2, 1, 1..8, "clerk"),
        span(3, 2, 1..8, "chain", json!({"openinference.span.kind": "CHAIN"})),
        chat(4, 3, 2..7, json!({})),
        span(5, 4, 3..6, "POST", json!({})),
    ];
    let records = records.map(failed);
    assert_eq!(run(&records).failures, 1);
    assert_eq!(Scene::of(events(&records)).summary().errors, 1);
}

#[test]
fn setting_an_agent_up_is_no_run() {
    let setup =
        span(1, NONE, 0..1, "create_agent", json!({"gen_ai.operation.name": "create_agent"}));
    assert_eq!(Scene::of(events(&[setup])).runs(), []);
}

#[test]
fn a_health_check_is_no_run() {
    let ping = span(2, 1, 1..2, "ping", json!({"mcp.method.name": "ping"}));
    let scene =
        Scene::of(events(&[request(), ping, failed(span(3, 1, 2..3, "SELECT", json!({})))]));
    assert_eq!(scene.runs(), []);
    assert_eq!((scene.summary().events, scene.summary().errors), (3, 1));
}
