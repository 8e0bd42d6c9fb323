use std::collections::HashSet;
use std::io::{BufRead, BufReader, Write};
use std::sync::Mutex;
use std::thread;

use serde_json::Value;

use super::fixture::{Served, succeed, until};
use crate::sandbox::Sandbox;

const SENDERS: usize = 8;

#[test]
fn kill_9_under_load_loses_no_acknowledged_event() {
    let sandbox = Sandbox::new();
    let acknowledged = Mutex::new(HashSet::new());
    for round in 1..=3 {
        let server = Mutex::new(Served::start(&sandbox, &["--no-auth"]));
        let send = |sender: usize| {
            for number in 0.. {
                let id = format!("{round}-{sender}-{number}");
                let call = server.lock().unwrap().call("POST", "/api/v1/events");
                let Ok(reply) = call.try_send(format!(r#"{{"id":"{id}","type":"a.b"}}"#)) else {
                    return;
                };
                let seq = reply.ok().json()["receipts"][0]["seq"].as_u64().unwrap();
                acknowledged.lock().unwrap().insert((seq, id));
            }
        };
        thread::scope(|scope| {
            for sender in 0..SENDERS {
                scope.spawn(move || send(sender));
            }
            until("enough receipts", || {
                (acknowledged.lock().unwrap().len() > 150 * round).then_some(())
            });
            server.lock().unwrap().kill();
        });
    }

    let lines = succeed(&mut sandbox.command(&["query", "--type", "a.b"]));
    let stored = lines.lines().map(|line| line.parse::<Value>().unwrap()).map(|record| {
        (record["seq"].as_u64().unwrap(), record["event"]["id"].as_str().unwrap().to_owned())
    });
    assert!(acknowledged.into_inner().unwrap().is_subset(&stored.collect()));
    succeed(&mut sandbox.command(&["verify"]));
}

#[test]
fn concurrent_requests_share_commits_and_each_gets_its_own_receipts() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &["--no-auth"]);
    let other_writer = std::fs::File::open(sandbox.log().join("lock")).unwrap();
    other_writer.lock().unwrap();
    let metric = |name: &str| -> usize {
        let (text, label) = (server.get("/metrics").text(), format!("\nsealtrail_{name} "));
        text.split_once(&label).unwrap().1.lines().next().unwrap().parse().unwrap()
    };
    let body = |sender| {
        format!(r#"[{{"id":"{sender}a","type":"a.b"}},{{"id":"{sender}b","type":"a.b"}}]"#)
    };
    thread::scope(|scope| {
        for sender in 0..SENDERS {
            let server = &server;
            scope.spawn(move || {
                let receipts = &server.post("/api/v1/events", body(sender)).ok().json()["receipts"];
                let ids = [&receipts[0]["id"], &receipts[1]["id"]];
                assert_eq!(ids, [&format!("{sender}a"), &format!("{sender}b")]);
            });
        }
        until("all to wait", || (metric("pending_bytes") == SENDERS * body(0).len()).then_some(()));
        other_writer.unlock().unwrap();
    });
    assert_eq!(metric("events_stored_total"), 2 * SENDERS);
    assert!(metric("commits_total") < SENDERS);
}

#[cfg(unix)]
#[test]
fn sigterm_finishes_the_request_under_way_and_ends_streams() {
    let sandbox = Sandbox::new();
    let mut server = Served::start(&sandbox, &["--no-auth"]);
    let open = |start: &str| {
        let mut stream = BufReader::new(server.connect(start));
        assert!(stream.skip_until(b'\n').unwrap() > 0);
        stream
    };
    let stream = open("GET /api/v1/events/stream HTTP/1.0\r\n\r\n");
    let body = r#"{"type":"last.words"}"#;
    let head = format!("Host: localhost\r\nExpect: 100-continue\r\nContent-Length: {}", body.len());
    let mut upload = open(&format!("POST /api/v1/events HTTP/1.1\r\n{head}\r\n\r\n"));

    server.terminate();
    std::io::read_to_string(stream).unwrap();
    upload.get_mut().write_all(body.as_bytes()).unwrap();
    assert!(std::io::read_to_string(upload).unwrap().contains("200 OK"));
    assert!(server.wait().success(), "{}", server.output());
    assert_eq!(succeed(&mut sandbox.command(&["query", "--type", "last.words", "--count"])), "1");
}
