//! The web page: in a real browser, and as plain HTTP.

use crate::sandbox::{BINARY, Ran, Sandbox};
use crate::serving::fixture::Served;

#[test]
fn in_chromium() {
    run_in_chromium("browser.js");
}

#[test]
fn lists_and_charts_in_chromium() {
    run_in_chromium("lists.js");
}

#[test]
fn a_run_in_chromium() {
    run_in_chromium("run.js");
}

fn run_in_chromium(script: &str) {
    let Some((node, chromium)) = sealtrail_testkit::browser() else { return };
    let sandbox = Sandbox::new();
    let mut tests = sandbox.program(node);
    tests.arg(format!("{}/tests/cli/web/{script}", env!("CARGO_MANIFEST_DIR")));
    if script == "run.js" {
        tests.envs(sealtrail_testkit::data("").map(|folder| ("DATA", folder)));
    }
    let ran = Ran::of(tests.env("BINARY", BINARY).env("CHROMIUM", chromium), b"");
    assert_eq!(ran.code, Some(0), "{}{}", ran.stdout, ran.stderr);
}

#[test]
fn no_page_shows_anything_without_the_right_to_read() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let seq =
        server.record(r#"{"type":"x","run_id":"r","session_id":"s","summary":"confidential"}"#)[0];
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
        "/session?id=s",
        "/sessions/s",
        "/usage",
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
        let reply = server.call("POST", "/timezone").send(format!("zone=UTC&next={next}"));
        assert_eq!(reply.headers["location"], expected);
    }
}

#[test]
fn every_period_can_be_drawn_whatever_the_times_and_the_zone() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    for time in ["9999-12-30T21:00:00Z", "0001-01-01T00:00:00Z"] {
        let usage = r#""usage":{"model":"m","input_tokens":7}"#;
        server.record(format!(r#"{{"type":"model.call_completed","time":"{time}",{usage}}}"#));
        for zone in ["UTC", "+14:00", "-11:30", "Nowhere/Else"] {
            let page = |path: &str| {
                let call = server.call("GET", path).key(&server.operator_key);
                call.header("cookie", &format!("sealtrail_zone={zone}")).send("").ok().text()
            };
            for days in ["1", "7", "365", "all"] {
                assert!(page(&format!("/?days={days}")).contains("<rect"), "{time} {zone} {days}");
                assert!(
                    page(&format!("/usage?days={days}")).contains("m: 7"),
                    "{time} {zone} {days}"
                );
            }
        }
    }
}
