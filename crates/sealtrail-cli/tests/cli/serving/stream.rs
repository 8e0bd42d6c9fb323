use std::io::{BufRead, BufReader, Lines};
use std::net::TcpStream;

use serde_json::Value;

use super::fixture::{Served, add_client, succeed};
use crate::sandbox::Sandbox;

/// HTTP/1.0 is asked for, so that the body is not in chunks.
struct Stream(Lines<BufReader<TcpStream>>);

impl Stream {
    fn open(server: &Served, key: &str, query: &str, headers: &str) -> Stream {
        let head = format!("Authorization: Bearer {key}\r\n{headers}");
        let request = format!("GET /api/v1/events/stream?{query} HTTP/1.0\r\n{head}\r\n");
        let mut lines = BufReader::new(server.connect(&request)).lines();
        assert!(lines.next().unwrap().unwrap().ends_with("200 OK"));
        Stream(lines)
    }
}

impl Iterator for Stream {
    type Item = (u64, Value);

    fn next(&mut self) -> Option<(u64, Value)> {
        let mut id = None;
        for line in self.0.by_ref().map(Result::unwrap) {
            match line.split_once(": ") {
                Some(("id", seq)) => id = seq.parse().ok(),
                Some(("data", record)) => return Some((id.unwrap(), record.parse().unwrap())),
                _ => {}
            }
        }
        None
    }
}

#[test]
fn a_stream_starts_now_sees_every_writer_and_resumes_without_a_gap() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    server.record(r#"{"type":"a.before"}"#);
    let mut stream = Stream::open(&server, &server.operator_key, "type=a.*", "");
    server.record(r#"[{"type":"other.kind"},{"type":"a.first","summary":"two\n\ndata: lines"}]"#);
    succeed(&mut sandbox.command(&["append", "--type", "a.second"]));
    let (first, second) = (stream.next().unwrap(), stream.next().unwrap());
    assert_eq!([&first.1["event"]["type"], &second.1["event"]["type"]], ["a.first", "a.second"]);
    assert_eq!(first.1["seq"], first.0);
    drop(stream);

    let missed = server.record("{\"type\":\"a.missed\"}\n".repeat(500));
    let resume = format!("Last-Event-ID: {}\r\n", second.0);
    let resumed = Stream::open(&server, &server.operator_key, "type=a.*&after=0", &resume);
    assert_eq!(resumed.take(500).map(|(id, _)| id).collect::<Vec<_>>(), missed);
}

#[test]
fn an_external_stream_has_no_content_and_ends_with_its_client() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let key = add_client(&sandbox, &["planner", "--type", "external_orchestrator"]);
    let mut stream = Stream::open(&server, &key, "type=tool.executed", "");
    let event = r#"{"type":"tool.executed","data":{"text":"merger"}}"#;
    server.record(event);
    assert!(!stream.next().unwrap().1.to_string().contains("merger"));
    succeed(&mut sandbox.command(&["client", "revoke", "planner"]));
    server.record(event);
    assert_eq!(stream.next(), None);
}
