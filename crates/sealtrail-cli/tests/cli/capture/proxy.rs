use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use super::driver::{
    block_the_queue, events, gist, hold_the_log, script, script_path, wait_for_the_queue,
};
use crate::sandbox::{BINARY, Ran, Sandbox};

const GIST: &[&str] = &["/type", "/resource/id", "/outcome", "/error/code"];

fn gists(sandbox: &Sandbox, kind: &str) -> Vec<String> {
    events(sandbox, kind).iter().map(|event| gist(event, GIST)).collect()
}

fn call(id: impl Into<Value>, tool: &str) -> String {
    let params = json!({ "name": tool, "arguments": {} });
    format!(
        "{}\n",
        json!({ "jsonrpc": "2.0", "id": id.into(), "method": "tools/call", "params": params })
    )
}

/// A proxy with a shell script for its server.
struct Conversation {
    proxy: Child,
    replies: BufReader<ChildStdout>,
}

impl Conversation {
    fn start(sandbox: &Sandbox, options: &[&str], server: &str) -> Conversation {
        let mut command =
            sandbox.command(&[&["proxy"], options, &["--", "sh", "-c", server]].concat());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut proxy = command.spawn().unwrap();
        Conversation { replies: BufReader::new(proxy.stdout.take().unwrap()), proxy }
    }

    fn ask(&mut self, line: &str) -> String {
        self.proxy.stdin.as_ref().unwrap().write_all(line.as_bytes()).unwrap();
        let mut reply = String::new();
        self.replies.read_line(&mut reply).unwrap();
        reply
    }
}

#[test]
fn real_traffic_passes_byte_for_byte_however_it_is_cut() {
    #[rustfmt::skip]
    let samples: [(&str, &[&str]); 2] = [
        ("python-sdk-server.jsonl", &[
            "lookup_order ok", "refund failed tool_error", "dump ok", "no_such_tool failed tool_error",
        ]),
        ("server-everything.jsonl", &[
            "get-sum failed tool_error", "echo ok", "get-sum ok", "get-tiny-image ok",
            "get-structured-content ok", "trigger-long-running-operation ok",
        ]),
    ];
    for (name, expected) in samples {
        let Some(wire) = sealtrail_testkit::data(&format!("mcp/{name}")) else { return };
        for largest_chunk in ["3", "5000", "1000000"] {
            let sandbox = Sandbox::new();
            let Some(mut client) = script(&sandbox, "wire_player.py") else { return };
            client.arg(&wire).args([largest_chunk, BINARY]);
            Ran::of(&mut client, b"").ok();
            let expected: Vec<_> =
                expected.iter().map(|end| format!("tool.executed {end}")).collect();
            assert_eq!(gists(&sandbox, "tool.executed"), expected);
        }
    }
}

#[test]
fn the_official_client_talks_to_a_real_server_through_it() {
    for mode in ["auto", "legacy"] {
        let sandbox = Sandbox::new();
        let Some(mut client) = script(&sandbox, "client.py") else { return };
        let calls =
            json!([["lookup", { "order": "A17", "api_key": "Walrus42-x" }], ["refund", {}]]);
        client.args([mode, &calls.to_string(), BINARY, "proxy", "--"]);
        client.arg(sealtrail_testkit::python_path().unwrap()).arg(script_path("orders.py"));
        let replies: Value = serde_json::from_str(&Ran::of(&mut client, b"").ok().stdout).unwrap();
        assert_eq!(replies["results"][0]["text"], "A17 was shipped; the key has 10 characters");

        let expected = ["tool.executed lookup ok", "tool.executed refund failed tool_error"];
        assert_eq!(gists(&sandbox, "tool.executed"), expected);
        let first = &events(&sandbox, "tool.proposed")[0];
        let parts = ["/actor/id", "/data/server", "/data/input/api_key"];
        assert_eq!(gist(first, &parts), "tester orders [REDACTED_API_KEY]");
    }
}

#[test]
fn what_is_not_json_rpc_passes_untouched_too() {
    let sandbox = Sandbox::new();
    let mut bytes = b"Starting...\r\n\n\xff\x00{\n [1, 2.0 ]\n".to_vec();
    bytes.extend(std::iter::repeat_n(b'x', (64 << 20) + 10));
    bytes.extend(b"\nno line end");
    let input = fs::File::open(sandbox.write("input", &bytes)).unwrap();
    let output = sandbox.command(&["proxy", "--", "cat"]).stdin(input).output().unwrap();
    assert!(output.status.success() && output.stdout == bytes);
}

#[test]
fn a_call_is_durable_before_the_server_sees_it() {
    let sandbox = Sandbox::new();
    let server = format!("read call; '{BINARY}' query --type tool.proposed --count");
    let mut conversation = Conversation::start(&sandbox, &[], &server);
    assert_eq!(conversation.ask(&call(1, "refund")), "1\n");
    conversation.proxy.wait().unwrap();
}

#[test]
fn results_are_paired_by_direction_and_typed_id_and_the_rest_is_noted() {
    let sandbox = Sandbox::new();
    // The server's own request has the id 1 too, and the client answers that one.
    let server = r#"read a; read b; read c; read cancel
        echo '{"id":1,"method":"sampling/createMessage","params":{}}'; read answer
        echo '[{"id":"1","error":{"code":-32602,"message":"no"}},{"id":2.0,"result":{}}]'"#;
    let mut conversation = Conversation::start(&sandbox, &[], server);
    let batch = format!("[{},{}]\n", call(2, "batched").trim(), call(3, "dropped").trim());
    let cancel = "{\"method\":\"notifications/cancelled\",\"params\":{\"requestId\":3}}\n";
    conversation.ask(&[&call(1, "number"), &call("1", "string"), &batch, cancel].concat());
    conversation.ask("{\"id\":1,\"result\":{\"model\":\"small\"}}\n");
    conversation.proxy.wait().unwrap();

    let expected = [
        "string failed -32602",
        "batched ok",
        "number failed unanswered",
        "dropped failed cancelled",
    ];
    assert_eq!(
        gists(&sandbox, "tool.executed"),
        expected.map(|end| format!("tool.executed {end}"))
    );
    assert_eq!(gists(&sandbox, "model.*"), ["model.call_started", "model.call_completed ok"]);
}

#[test]
fn a_call_that_is_not_over_has_no_outcome_and_a_question_is_an_approval() {
    let sandbox = Sandbox::new();
    let server = r#"read a; read b
        echo '[{"id":1,"result":{"resultType":"input_required"}},{"id":2,"result":{"task":{"taskId":"t"}}},
        {"id":1,"method":"elicitation/create","params":{"message":"Sure?"}}]' | tr -d '\n'; echo; read c"#;
    let mut conversation = Conversation::start(&sandbox, &[], server);
    conversation.ask(&[call(1, "ask"), call(2, "slow")].concat());
    conversation.ask("{\"id\":1,\"result\":{\"action\":\"decline\"}}\n");
    conversation.proxy.wait().unwrap();

    let results = events(&sandbox, "tool.executed");
    let results: Vec<_> =
        results.iter().map(|event| gist(event, &["/outcome", "/tags/0"])).collect();
    // The task is still at work when the server ends.
    assert_eq!(results, ["input_required", "task", "failed"]);
    assert_eq!(gists(&sandbox, "approval.*"), ["approval.requested", "approval.resolved blocked"]);
}

#[test]
fn stderr_signals_and_the_exit_code_pass_through() {
    let sandbox = Sandbox::new();
    for (trap, code) in [("trap 'echo bye >&2; exit 7' TERM", 7), ("echo bye >&2", 128 + 15)] {
        let mut conversation =
            Conversation::start(&sandbox, &[], &format!("{trap}; echo up; read x"));
        assert_eq!(conversation.ask(""), "up\n");
        let _open = conversation.proxy.stdin.take();
        let pid = rustix::process::Pid::from_child(&conversation.proxy);
        rustix::process::kill_process(pid, rustix::process::Signal::TERM).unwrap();
        let output = conversation.proxy.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(code), &b"bye\n"[..]));
    }
    assert_eq!(gists(&sandbox, "run.completed"), ["run.completed sh ok"; 2]);
}

#[test]
fn only_a_signal_that_was_passed_on_is_a_normal_end() {
    let sandbox = Sandbox::new();
    sandbox.run(&["proxy", "--", "sh", "-c", "kill -TERM $$"]).exits(128 + 15);
    for server in ["read a; echo; read b", "trap 'kill -KILL $$' TERM; read a; echo; read b"] {
        let mut conversation = Conversation::start(&sandbox, &[], server);
        conversation.ask(&call(1, "slow"));
        let _open = conversation.proxy.stdin.take();
        let pid = rustix::process::Pid::from_child(&conversation.proxy);
        rustix::process::kill_process(pid, rustix::process::Signal::TERM).unwrap();
        conversation.proxy.wait().unwrap();
    }
    let ends = ["failed", "ok", "failed"].map(|end| format!("run.completed sh {end}"));
    assert_eq!(gists(&sandbox, "run.completed"), ends);
    let calls = ["interrupted", "unanswered"].map(|end| format!("tool.executed slow failed {end}"));
    assert_eq!(gists(&sandbox, "tool.executed"), calls);
}

#[test]
fn a_call_that_cannot_be_recorded_goes_on_or_is_refused_and_the_gap_shows() {
    for fail_closed in [false, true] {
        let sandbox = Sandbox::new();
        if !fail_closed {
            block_the_queue(&sandbox);
        }
        let options = ["--timeout", "0.1", "--fail-closed"];
        let options = &options[..2 + usize::from(fail_closed)];
        let seen = sandbox.path().join("seen");
        let server = format!(
            "while read -r line; do echo \"$line\" >> '{}'; echo {{}}; done",
            seen.display()
        );
        let mut conversation = Conversation::start(&sandbox, options, &server);
        conversation.ask(&call(1, "before"));

        let lock = hold_the_log(&sandbox);
        let reply: Value = serde_json::from_str(&conversation.ask(&call("x", "during"))).unwrap();
        assert_eq!(
            gist(&reply, &["/id", "/error/code"]),
            if fail_closed { "x -32603" } else { "" }
        );
        assert_eq!(conversation.ask("{\"id\":9,\"method\":\"ping\"}\n"), "{}\n");
        drop(lock);
        conversation.ask(&call(2, "after"));

        let output = conversation.proxy.wait_with_output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("not recorded"));
        assert_eq!(fs::read_to_string(seen).unwrap().contains("during"), !fail_closed);
        assert_eq!(
            gists(&sandbox, "tool.proposed"),
            ["tool.proposed before", "tool.proposed after"]
        );
        assert_eq!(gists(&sandbox, "audit.log_failure").len(), 1);
    }
}

#[test]
fn a_call_during_which_the_log_is_locked_reaches_it_later_and_in_order() {
    let sandbox = Sandbox::new();
    let server = "while read -r line; do echo {}; done";
    let mut conversation = Conversation::start(&sandbox, &["--timeout", "0.1"], server);
    conversation.ask(&call(1, "before"));
    let lock = hold_the_log(&sandbox);
    conversation.ask(&call(2, "during"));
    drop(lock);
    conversation.ask(&call(3, "after"));
    assert!(conversation.proxy.wait_with_output().unwrap().stderr.is_empty());

    wait_for_the_queue(&sandbox);
    assert_eq!(
        gists(&sandbox, "tool.proposed"),
        ["tool.proposed before", "tool.proposed during", "tool.proposed after"]
    );
}

#[test]
fn failing_closed_lets_through_no_call_that_it_cannot_read() {
    let sandbox = Sandbox::new();
    let split = "{\"id\":1,\"method\":\"tools/call\",\n\"params\":{\"name\":\"hidden\"}}\n";
    let replies = sandbox.feed(&["proxy", "--fail-closed", "--", "cat"], split).ok().stdout;
    assert!(replies.contains("-32603") && !replies.contains("hidden"), "{replies}");
}

#[test]
fn a_broken_configuration_stops_only_a_proxy_that_fails_closed() {
    let sandbox = Sandbox::new();
    sandbox.configure("[limits");
    let open = sandbox.feed(&["proxy", "--", "cat"], call(1, "a"));
    assert!(open.stderr.contains("not recorded"));
    assert_eq!(open.ok().stdout, call(1, "a"));
    let closed = sandbox.feed(&["proxy", "--fail-closed", "--", "cat"], call(1, "a"));
    assert_eq!((closed.code, closed.stdout.len()), (Some(2), 0));
}
