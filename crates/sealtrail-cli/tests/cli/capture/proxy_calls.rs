//! Whose call the proxy sees, and the results that come by way of a task.

use sealtrail::capture::{Direction, McpSession};
use serde_json::{Value, json};

use super::driver::{events, gist};
use crate::sandbox::{Ran, Sandbox};

const GIST: &[&str] =
    &["/type", "/resource/id", "/outcome", "/error/code", "/data/output/content/0/text"];

/// A session in which each request is answered at once.
struct Exchange {
    session: McpSession,
    events: Vec<sealtrail::Event>,
}

impl Exchange {
    fn new() -> Exchange {
        Exchange { session: McpSession::new("jobs", None), events: Vec::new() }
    }

    /// A session with a call that has become the task `t`.
    fn with_task(reply: Value) -> Exchange {
        let mut exchange = Exchange::new();
        exchange.send(
            Direction::ToServer,
            json!({"id": 1, "method": "tools/call", "params": {"name": "build"}}),
        );
        exchange.send(Direction::ToClient, json!({"id": 1, "result": reply}));
        assert_eq!(exchange.events.pop().unwrap().tags, ["task"]);
        exchange
    }

    fn send(&mut self, direction: Direction, message: Value) {
        self.events.extend(self.session.observe(direction, message.to_string().as_bytes()).events);
    }

    fn ask(&mut self, method: &str, result: Value) {
        self.send(
            Direction::ToServer,
            json!({"id": 2, "method": method, "params": {"taskId": "t"}}),
        );
        self.send(Direction::ToClient, json!({"id": 2, "result": result}));
    }

    /// All that follows the call, which must share its id.
    fn results(mut self) -> Vec<String> {
        self.events.extend(self.session.finish(0));
        self.events.pop();
        assert!(self.events.iter().all(|event| event.request_id == self.events[0].request_id));
        self.events.retain(|event| event.kind != "tool.proposed");
        let json = self.events.iter().map(|event| event.to_json().text().parse().unwrap());
        json.map(|event: Value| gist(&event, GIST)).collect()
    }
}

fn of_2026() -> Exchange {
    Exchange::with_task(json!({"resultType": "task", "taskId": "t", "status": "working"}))
}

fn of_2025() -> Exchange {
    Exchange::with_task(json!({"task": {"taskId": "t", "status": "working"}}))
}

fn state(status: &str) -> Value {
    json!({"taskId": "t", "status": status})
}

fn output(is_error: bool) -> Value {
    json!({"content": [{"type": "text", "text": "done"}], "isError": is_error})
}

fn completed(is_error: bool) -> Value {
    json!({"resultType": "complete", "taskId": "t", "status": "completed", "result": output(is_error)})
}

#[test]
fn a_polled_or_announced_result_is_that_of_its_call_once() {
    let mut exchange = of_2026();
    exchange.ask("tasks/get", state("working"));
    exchange.ask("tasks/get", completed(false));
    exchange.ask("tasks/get", completed(false));
    assert_eq!(exchange.results(), ["tool.executed build ok done"]);

    let mut exchange = of_2026();
    exchange.send(
        Direction::ToClient,
        json!({"method": "notifications/tasks", "params": completed(true)}),
    );
    exchange.ask("tasks/get", completed(true));
    assert_eq!(exchange.results(), ["tool.executed build failed tool_error done"]);

    let mut exchange = of_2026();
    exchange
        .ask("tasks/get", json!({"status": "failed", "error": {"code": -32603, "message": "no"}}));
    assert_eq!(exchange.results(), ["tool.executed build failed -32603"]);
}

#[test]
fn a_fetched_result_is_that_of_its_call_once() {
    let mut exchange = of_2025();
    exchange.ask("tasks/get", state("completed"));
    exchange.ask("tasks/result", output(false));
    exchange.ask("tasks/result", output(false));
    assert_eq!(exchange.results(), ["tool.executed build ok done"]);

    let mut exchange = of_2025();
    exchange.ask("tasks/get", state("failed"));
    exchange.ask("tasks/result", output(true));
    assert_eq!(exchange.results(), ["tool.executed build failed", "context.compiled build done"]);

    let mut exchange = of_2025();
    exchange.ask("tasks/get", state("completed"));
    assert_eq!(exchange.results(), ["tool.executed build ok"]);
}

#[test]
fn a_task_is_cancelled_unless_it_finishes_all_the_same() {
    let mut exchange = of_2025();
    exchange.ask("tasks/cancel", state("cancelled"));
    exchange.ask("tasks/get", state("cancelled"));
    assert_eq!(exchange.results(), ["tool.executed build failed cancelled"]);

    let mut exchange = of_2026();
    exchange.ask("tasks/cancel", json!({"resultType": "complete"}));
    assert_eq!(exchange.results(), ["tool.executed build failed cancelled"]);

    let mut exchange = of_2026();
    exchange.ask("tasks/cancel", json!({"resultType": "complete"}));
    exchange.ask("tasks/get", completed(false));
    assert_eq!(exchange.results(), ["tool.executed build ok done"]);
}

#[test]
fn the_result_of_a_task_from_an_earlier_session_stands_under_its_id() {
    let mut exchange = Exchange::new();
    exchange.ask("tasks/get", completed(false));
    exchange.ask("tasks/get", completed(false));
    assert_eq!(exchange.results(), ["tool.executed t ok done"]);
}

/// Both halves of one call with this `_meta`, each as its run, session, turn and request.
fn ids_of_call(options: &[&str], meta: &Value) -> Vec<String> {
    let sandbox = Sandbox::new();
    let server = ["--", "sh", "-c", r#"read call; echo '{"id":1,"result":{}}'"#];
    let mut proxy = sandbox.command(&[&["proxy"], options, &server].concat());
    let call = json!({"id": 1, "method": "tools/call", "params": {"name": "a", "_meta": meta}});
    Ran::of(proxy.env("CLAUDE_CODE_SESSION_ID", "claude"), format!("{call}\n").as_bytes()).ok();
    // The server's end is not the conversation's.
    assert_ne!(events(&sandbox, "run.completed")[0]["run_id"], "claude");
    let ids = ["/run_id", "/session_id", "/turn_id", "/request_id"];
    events(&sandbox, "tool.*").iter().map(|event| gist(event, &ids)).collect()
}

#[test]
fn a_call_is_in_the_run_that_its_agent_names() {
    let claude = json!({"claudecode/toolUseId": "toolu_1"});
    assert_eq!(ids_of_call(&[], &claude), ["claude claude toolu_1"; 2]);
    assert_eq!(ids_of_call(&["--run", "mine"], &claude), ["mine mine toolu_1"; 2]);
    let cleared = json!({"claudecode/toolUseId": "toolu_1", "claudecode/sessionId": "next"});
    assert_eq!(ids_of_call(&[], &cleared), ["next next toolu_1"; 2]);

    let turn = json!({"session_id": "parent", "thread_id": "child", "turn_id": "turn"});
    let codex = json!({"callId": "call_1", "threadId": "child", "x-codex-turn-metadata": turn});
    assert_eq!(ids_of_call(&[], &codex), ["parent child turn call_1"; 2]);

    let other = ids_of_call(&[], &json!({"progressToken": 1}));
    assert!(other[0].starts_with("mcp-") && other[0] == other[1], "{other:?}");
}
