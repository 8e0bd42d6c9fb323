use serde_json::{Value, json};

use super::fixture::{Served, contents, gzip, succeed};
use crate::sandbox::Sandbox;

#[test]
fn events_are_taken_in_every_shape_that_senders_use() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let shapes = [
        (r#"{"type":"a.b"}"#, 1),
        ("{\n  \"type\": \"a.b\"\n}\n", 1),
        (r#"[{"type":"a.b"},{"type":"a.b"}]"#, 2),
        ("[\n{\"type\":\"a.b\"},\n{\"type\":\"a.b\"}\n]", 2),
        ("\u{feff}{\"type\":\"a.b\"}\r\n\r\n{\"type\":\"a.b\"}\r\n{\"type\":\"a.b\"}", 3),
        ("{\"type\":\"a.b\"}\r{\"type\":\"a.b\"}\r", 2),
        ("[]", 0),
    ];
    for (body, events) in shapes {
        assert_eq!(server.record(body).len(), events, "{body}");
        let zipped = server.call("POST", "/api/v1/events").header("content-encoding", "gzip");
        let reply = zipped.key(&server.ingest_key).send(gzip(body.as_bytes())).ok().json();
        assert_eq!(reply["receipts"].as_array().unwrap().len(), events, "{body}");
    }
    assert_eq!(server.events("type=a.b").len(), 22);
}

#[test]
fn a_retry_gets_the_first_receipt_and_is_stored_once() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let send = || server.post("/api/v1/events", r#"{"id":"e-1","type":"a.b"}"#).ok().json();
    let (first, second) = (send(), send());
    let seq = &first["receipts"][0]["seq"];
    assert_eq!(second, json!({ "receipts": [{ "seq": seq, "id": "e-1", "duplicate": true }] }));
    assert_eq!(server.events("type=a.b").len(), 1);
}

#[test]
fn the_server_names_the_sender_and_takes_secrets_out() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let event = r#"{"type":"a.b","source":{"client":"operator"},
                    "data":{"password":"correct-horse-battery","big":9007199254740993}}"#;
    server.call("POST", "/api/v1/events").key(&server.ingest_key).send(event).ok();
    let stored = &server.events("type=a.b")[0];
    assert_eq!(stored["source"]["client"], "ingest");
    assert_eq!(stored["data"]["big"], 9_007_199_254_740_993_u64);
    assert!(!contents(&sandbox.log()).contains("correct-horse"));

    let relaxed = Served::start(&sandbox, &["--no-auth"]);
    relaxed.record(event);
    assert_eq!(relaxed.events("type=a.b")[1]["source"]["client"], Value::Null);
}

#[test]
fn a_batch_with_a_bad_event_stores_nothing_and_says_which() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let batch = r#"[{"type":"a.b"},{"kind":"a.b"},{"type":"a.b","time":"noon"}]"#;
    let refused = server.post("/api/v1/events", batch).expect(422);
    assert_eq!(refused.header("content-type"), "application/problem+json");
    let errors = &refused.json()["errors"];
    assert_eq!([&errors[0]["index"], &errors[1]["index"]], [1, 2]);

    let deep = format!(r#"{{"type":"a.b","data":{}"#, "[".repeat(100_000));
    let broken: [(&[u8], &str); 7] = [
        (b"\xff\xfe{\0}\0", "UTF-16"),
        (&gzip(b"{}"), "Content-Encoding"),
        (b"", "empty"),
        (b"{\"type\":\"a.b\"}\n{\"type\":", "line 2"),
        (b"type=a.b", "not JSON"),
        (b"{\"type\":\"a.\xff\"}", "not UTF-8"),
        (deep.as_bytes(), "nested"),
    ];
    for (body, cause) in broken {
        let said = server.post("/api/v1/events", body).expect(400).text();
        assert!(said.contains(cause), "{said}");
    }
    assert_eq!(server.events("type=a.b").len(), 0);
}

#[test]
fn cursors_give_every_record_once_in_either_order() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let mut seqs = server.record("{\"type\":\"a.b\"}\n".repeat(30));
    for reverse in [false, true] {
        let (mut seen, mut pages, mut cursor) = (Vec::new(), 0, Some(String::new()));
        while let Some(more) = cursor {
            let page =
                server.get(&format!("/api/v1/events?type=a.b&limit=10&reverse={reverse}{more}"));
            let page = page.ok().json();
            let records = page["records"].as_array().unwrap();
            seen.extend(records.iter().map(|record| record["seq"].as_u64().unwrap()));
            cursor = page["next_cursor"].as_str().map(|next| format!("&cursor={next}"));
            pages += 1;
        }
        assert_eq!((&seen, pages), (&seqs, 3));
        seqs.reverse();
    }
    assert_eq!(server.get("/api/v1/events/count?type=a.*").json(), json!({ "count": 30 }));
    for reverse in [false, true] {
        server.get(&format!("/api/v1/events?cursor={}&reverse={reverse}", u64::MAX)).ok();
    }
}

#[test]
fn a_mistaken_request_gets_problem_details() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let mistakes = [
        ("GET", "/api/v1/events?typ=tool.*", 400),
        ("GET", "/api/v1/events?since=whenever", 400),
        ("GET", "/api/v1/events?limit=0", 400),
        ("GET", "/api/v1/events?cursor=next", 400),
        ("GET", "/api/v1/runs/%ff", 400),
        ("GET", "/api/v1/runs/unknown", 404),
        ("GET", "/api/v1/proofs/99999", 404),
        ("GET", "/api/v1/records/99999", 404),
        ("GET", "/api/v1/records/first", 400),
        ("GET", "/api/v2/events", 404),
        ("PUT", "/api/v1/events", 405),
    ];
    for (method, path, status) in mistakes {
        let reply = server.call(method, path).key(&server.operator_key).send("");
        assert_eq!(reply.header("content-type"), "application/problem+json", "{path}");
        assert_eq!([json!(reply.status), reply.json()["status"].clone()], [status; 2], "{path}");
    }
}

#[test]
fn the_server_shares_its_log_with_the_command_line() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    for _ in 0..3 {
        server.record(r#"{"type":"by.server","run_id":"shared"}"#);
        succeed(&mut sandbox.command(&["append", "--type", "by.command", "--run", "shared"]));
    }
    assert_eq!(server.events("run=shared").len(), 6);
    succeed(&mut sandbox.command(&["verify"]));
}

#[test]
fn forgekeepers_tail_gives_the_newest_rows_first() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let event = |n: usize| {
        format!(r#"{{"duration_ms":{n},"type":"tool.executed","session_id":"c{}"}}"#, n % 2)
    };
    server.record((0..600).map(event).collect::<Vec<_>>().join("\n"));
    let rows = |query: &str| -> Vec<Value> {
        let reply = server.get(&format!("/api/ctx/tail{query}")).ok().json();
        assert_eq!(reply["ok"], true);
        reply["rows"].as_array().unwrap().iter().map(|row| row["elapsed_ms"].clone()).collect()
    };
    assert_eq!(rows("?n=2&conv_id=c0"), [598, 596]);
    assert_eq!(rows("?n=0"), [599]);
    assert_eq!([rows("").len(), rows("?n=many").len(), rows("?n=9999").len()], [50, 50, 500]);
}

#[test]
fn a_record_and_uncut_steps_are_those_of_the_command_line() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let text = "word ".repeat(200);
    server.record(json!({ "type": "message.sent", "run_id": "r", "text": text }).to_string());
    let steps = server.get("/api/v1/runs/r?full=true").ok().json()["steps"].take();
    assert_eq!(steps[0]["event"]["content"]["text"], text);
    assert_eq!(steps, sandbox.run(&["replay", "r", "--full", "--json"]).ok().json()["steps"]);

    let seq = steps[0]["event"]["seq"].to_string();
    let record = || server.get(&format!("/api/v1/records/{seq}")).ok().json();
    assert_eq!(record()["event"]["data"]["text"], text);
    sandbox.run(&["erase", "--run", "r", "--reason", "asked", "--yes"]).ok();
    assert!(record()["removed_by"].is_u64() && record().get("event").is_none());
    assert_eq!(record(), sandbox.run(&["show", &seq, "--json"]).ok().json());
}
