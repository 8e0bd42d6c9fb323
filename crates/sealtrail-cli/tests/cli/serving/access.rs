use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::fixture::{Served, add_client, configured, succeed, until};
use crate::sandbox::Sandbox;

const SCOPES: [&str; 5] = ["write", "read", "external_read", "bundle", "admin"];
const PUBLIC: Option<&[&str]> = None;
const ANY: Option<&[&str]> = Some(&SCOPES);
const WRITE: Option<&[&str]> = Some(&["write"]);
const READ: Option<&[&str]> = Some(&["read"]);
const EITHER_READ: Option<&[&str]> = Some(&["read", "external_read"]);
const BUNDLE: Option<&[&str]> = Some(&["bundle"]);

/// Each route with the scopes that open it.
const ROUTES: &[(&str, &str, Option<&[&str]>)] = &[
    ("POST", "/api/v1/events", WRITE),
    ("GET", "/api/v1/events", EITHER_READ),
    ("GET", "/api/v1/events/count", EITHER_READ),
    ("GET", "/api/v1/events/stream", EITHER_READ),
    ("GET", "/api/v1/records/{seq}", READ),
    ("GET", "/api/v1/runs", READ),
    ("GET", "/api/v1/runs/{run}", READ),
    ("GET", "/api/v1/summary", READ),
    ("GET", "/api/v1/actions", READ),
    ("GET", "/api/v1/usage", READ),
    ("GET", "/api/v1/schema", ANY),
    ("GET", "/api/v1/schema/{type}", ANY),
    ("GET", "/api/v1/alerts", READ),
    ("POST", "/api/v1/alerts/{alert}/acknowledge", Some(&["admin"])),
    ("GET", "/api/v1/bundles", BUNDLE),
    ("POST", "/api/v1/bundles", BUNDLE),
    ("GET", "/api/v1/proofs/{seq}", READ),
    ("GET", "/api/v1/verify", READ),
    ("POST", "/v1/traces", WRITE),
    ("POST", "/v1/logs", WRITE),
    ("POST", "/v1/metrics", WRITE),
    ("GET", "/checkpoint", ANY),
    ("POST", "/add-checkpoint", PUBLIC),
    ("GET", "/{origin_sha256}/checkpoint", PUBLIC),
    ("GET", "/api/ctx/tail", READ),
    ("GET", "/healthz", PUBLIC),
    ("GET", "/metrics", EITHER_READ),
    ("GET", "/openapi.json", PUBLIC),
    ("POST", "/mcp", READ),
];

#[test]
fn every_route_is_tried_with_every_kind_of_key() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let expired = until("a client to be added before it expires", || {
        let add = ["client", "add", "expired", "--type", "operator", "--expires", "3s"];
        let added = sandbox.command(&add).output().unwrap();
        added.status.success().then(|| String::from_utf8(added.stdout).unwrap().trim().to_owned())
    });
    let revoked = add_client(&sandbox, &["revoked", "--type", "operator"]);
    succeed(&mut sandbox.command(&["client", "revoke", "revoked"]));
    let scoped = SCOPES.map(|scope| (scope, add_client(&sandbox, &[scope, "--scope", scope])));
    let wrong = format!("{}{}", &server.operator_key[..20], "0".repeat(48));
    until("the key to expire", || {
        (server.call("GET", "/checkpoint").key(&expired).send("").status == 401).then_some(())
    });

    for (method, template, openers) in ROUTES {
        let parts = template.split('/').map(|part| if part.starts_with('{') { "0" } else { part });
        let path = parts.collect::<Vec<_>>().join("/");
        let refusal = |key: &str| {
            let call =
                server.call(method, &path).key(key).header("content-type", "application/json");
            let status = call.send(r#"{"type":"tool.executed"}"#).status;
            assert!(status < 500, "{method} {path}: {status}");
            matches!(status, 401 | 403).then_some(status)
        };
        for key in ["", "nonsense", &wrong, &revoked, &expired] {
            assert_eq!(refusal(key), openers.map(|_| 401), "{method} {path} with {key:?}");
        }
        for (scope, key) in &scoped {
            let expected = openers.filter(|openers| !openers.contains(scope)).map(|_| 403);
            assert_eq!(refusal(key), expected, "{method} {path} with {scope}");
        }
    }

    let description = server.get("/openapi.json").json();
    let mut described = BTreeSet::from(["POST /mcp".to_owned()]);
    for (path, methods) in description["paths"].as_object().unwrap() {
        let methods = methods.as_object().unwrap().keys();
        described.extend(methods.map(|method| format!("{} {path}", method.to_uppercase())));
    }
    let tried = ROUTES.iter().map(|(method, path, _)| format!("{method} {path}")).collect();
    assert_eq!(described, tried);
}

#[cfg(unix)]
#[test]
fn a_flood_of_denials_is_folded_and_fully_counted() {
    let sandbox = configured("[server]\naudit_period = \"1d\"");
    let mut server = Served::start(&sandbox, &[]);
    for attempt in 0..200 {
        let guess = format!("guess-{attempt}");
        server.call("GET", &format!("/api/v1/runs/{attempt}")).key(&guess).send("").expect(401);
    }
    for _ in 0..50 {
        server.call("GET", "/checkpoint").key(&server.ingest_key).send("").ok();
    }
    assert!(server.stop().success());

    let recorded = |kind: &str| -> Vec<Value> {
        let lines = succeed(&mut sandbox.command(&["query", "--type", kind]));
        assert!(!lines.contains("guess-"), "a key that was tried is on the record");
        lines.lines().map(|line| line.parse::<Value>().unwrap()["event"].clone()).collect()
    };
    let total = |events: &[Value]| -> u64 {
        assert!(events.len() <= 2, "{events:?}");
        events.iter().map(|event| event["data"]["count"].as_u64().unwrap()).sum()
    };
    let (failed, allowed) = (recorded("auth.failed"), recorded("auth.success"));
    assert_eq!((total(&failed), total(&allowed)), (200, 50));
    assert_eq!(failed[0]["error"]["code"], "unknown_key");
    let ingest = json!({ "type": "system", "id": "ingest", "auth": "api_key", "ip": "127.0.0.1" });
    assert_eq!(allowed[0]["actor"], ingest);
}

#[test]
fn a_client_over_its_rate_waits_and_others_do_not() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let key = add_client(&sandbox, &["slow", "--rate-limit", "2/h"]);
    let send = || server.call("POST", "/api/v1/events").key(&key).send(r#"{"type":"a.b"}"#);
    assert_eq!([send().status, send().status], [200, 200]);
    let wait: u64 = send().expect(429).header("retry-after").parse().unwrap();
    assert!((1000..=1800).contains(&wait), "{wait}");
    assert_eq!(server.events("type=a.b").len(), 2);
}

#[test]
fn the_external_view_shows_no_content_and_answers_no_question_about_it() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    server.record(
        r#"{"type":"tool.executed","outcome":"failed","duration_ms":12,"summary":"Read merger plan",
            "actor":{"ip":"10.1.2.3"},"resource":{"type":"path","id":"/srv/merger.txt"},
            "error":{"message":"merger not found"},"data":{"text":"merger"}}"#,
    );
    let key = add_client(&sandbox, &["planner", "--type", "external_orchestrator"]);
    let ask =
        |query: &str| server.call("GET", &format!("/api/v1/events{query}")).key(&key).send("");

    let seen = ask("?type=tool.executed&outcome=failed&where=duration_ms%3E10").ok();
    assert_eq!(seen.json()["records"][0]["event"]["duration_ms"], 12);
    assert!(
        !seen.text().contains("merger") && !seen.text().contains("10.1.2.3"),
        "{}",
        seen.text()
    );
    assert_eq!(server.get("/api/v1/events?type=tool.executed&view=external").json(), seen.json());
    assert_eq!(
        ask("/count?type=tool.*&count_by=outcome").ok().json()["groups"][0]["value"],
        "failed"
    );

    for probe in [
        "?text=merger",
        "?resource=/srv/merger.txt",
        "?where=data.text=merger",
        "?where=actor.ip=10.1.2.3",
        "?view=full",
        "/count?text=merger",
        "/count?count_by=summary",
        "/stream?text=merger",
    ] {
        assert_eq!(ask(probe).status, 403, "{probe}");
    }
}

#[test]
fn without_access_control_a_foreign_page_can_neither_read_nor_write() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &["--no-auth"]);
    let status = |method, headers: &[(&str, &str)]| {
        let call = server.call(method, "/api/v1/events");
        let call = headers.iter().fold(call, |call, (name, value)| call.header(name, value));
        call.send(r#"{"type":"page.sent"}"#).status
    };
    let foreign: [&[(&str, &str)]; 6] = [
        &[("origin", "https://other.example")],
        &[("origin", "null")],
        &[("origin", "http://127.0.0.1:1")],
        &[("sec-fetch-site", "cross-site"), ("sec-fetch-dest", "document")],
        &[("host", "rebound.example"), ("origin", "http://rebound.example")],
        &[("host", "localhost.rebound.example"), ("sec-fetch-site", "same-origin")],
    ];
    for headers in foreign {
        assert_eq!([status("GET", headers), status("POST", headers)], [403, 403], "{headers:?}");
    }
    assert_eq!(server.events("type=page.sent").len(), 0);
    assert_eq!(status("POST", &[("origin", &server.url)]), 200);
    assert_eq!(status("GET", &[("host", "localhost:4318")]), 200);
}
