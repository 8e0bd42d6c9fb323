//! The web page: in a real browser, and as plain HTTP.

use crate::sandbox::{BINARY, Ran, Sandbox};
use crate::serving::fixture::Served;

#[test]
fn in_chromium() {
    let Some((node, chromium)) = sealtrail_testkit::browser() else { return };
    let sandbox = Sandbox::new();
    let mut tests = sandbox.program(node);
    tests.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/web/browser.js"));
    let ran = Ran::of(tests.env("BINARY", BINARY).env("CHROMIUM", chromium), b"");
    assert_eq!(ran.code, Some(0), "{}{}", ran.stdout, ran.stderr);
}

#[test]
fn no_page_shows_anything_without_the_right_to_read() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let seq = server.record(r#"{"type":"x","run_id":"r","summary":"confidential"}"#)[0];
    let record = format!("/events/{seq}");
    let pages = [
        "/",
        "/events",
        "/events/new",
        "/events/count",
        &record,
        "/runs",
        "/run?id=r",
        "/run/report?id=r",
        "/alerts",
        "/verify",
        "/verify/state",
    ];
    for path in pages {
        let status = |key: &str| server.call("GET", path).key(key).send("").status;
        assert_eq!(
            [status("wrong"), status(&server.ingest_key), status(&server.operator_key)],
            [401, 403, 200],
            "{path}"
        );
        let anonymous = server.call("GET", path).send("");
        assert!(anonymous.headers["location"].to_str().unwrap().starts_with("/signin"), "{path}");
        let policy = &server.get(path).headers["content-security-policy"];
        assert!(!policy.to_str().unwrap().contains("unsafe"), "{path}");
    }
    for path in ["/alerts", "/verify", "/verify/bundle"] {
        assert_eq!(
            server.call("POST", path).key(&server.ingest_key).send("").status,
            403,
            "{path}"
        );
        let foreign = server
            .call("POST", path)
            .key(&server.operator_key)
            .header("origin", "http://other.example");
        assert_eq!(foreign.send("").status, 403, "{path}");
    }
}

#[test]
fn signing_in_leads_only_to_this_site() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    for (next, expected) in [
        ("/runs", "/runs"),
        ("//other.example", "/"),
        ("/%5Cother.example", "/"),
        ("https://other.example", "/"),
        ("/%09/other.example", "/"),
    ] {
        let reply =
            server.call("POST", "/signin").send(format!("key={}&next={next}", server.operator_key));
        assert_eq!(reply.headers["location"], expected);
    }
}
