//! The limits of a connection hold for HTTP/2. A peer that misbehaves is played frame by frame.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use super::fixture::{Served, configured, until};
use crate::sandbox::Sandbox;

const DATA: u8 = 0;
const HEADERS: u8 = 1;
const SETTINGS: u8 = 4;
const PING: u8 = 6;
const GOAWAY: u8 = 7;
const END_STREAM: u8 = 1;
const END_HEADERS: u8 = 4;
/// The setting that gives each stream a window of no bytes.
const NO_WINDOW: &[u8] = &[0, 4, 0, 0, 0, 0];

struct Connection(TcpStream);

struct Frame {
    kind: u8,
    flags: u8,
    payload: Vec<u8>,
}

impl Connection {
    fn open(server: &Served, settings: &[u8]) -> Connection {
        let mut connection = Connection(server.connect("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"));
        connection.send(SETTINGS, 0, 0, settings);
        connection
    }

    /// Says whether the connection was still open.
    fn send(&mut self, kind: u8, flags: u8, stream: u32, payload: &[u8]) -> bool {
        let length = (payload.len() as u32).to_be_bytes();
        let frame = [&length[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat();
        self.0.write_all(&frame).is_ok()
    }

    /// Starts stream 1. A POST's body is still to come.
    fn request(&mut self, method: &str, host: &str, path: &str) {
        let mut block = Vec::new();
        for (name, value) in [
            (":method", method),
            (":scheme", "http"),
            (":authority", host),
            (":path", path),
            ("content-type", "application/json"),
        ] {
            block.extend([0, name.len() as u8].iter().chain(name.as_bytes()));
            block.extend([value.len() as u8].iter().chain(value.as_bytes()));
        }
        let end = if method == "GET" { END_STREAM } else { 0 };
        self.send(HEADERS, END_HEADERS | end, 1, &block);
    }

    /// None once the server has closed the connection.
    fn next_frame(&mut self) -> Option<Frame> {
        let mut head = [0; 9];
        if let Err(error) = self.0.read_exact(&mut head) {
            assert_ne!(error.kind(), std::io::ErrorKind::WouldBlock, "the connection stays open");
            return None;
        }
        let mut payload = vec![0; u32::from_be_bytes([0, head[0], head[1], head[2]]) as usize];
        self.0.read_exact(&mut payload).ok()?;
        Some(Frame { kind: head[3], flags: head[4], payload })
    }

    fn kinds_until_closed(mut self) -> Vec<u8> {
        std::iter::from_fn(|| self.next_frame()).map(|frame| frame.kind).collect()
    }

    fn body(mut self) -> String {
        let mut body = Vec::new();
        while let Some(frame) = self.next_frame() {
            if frame.kind == DATA {
                body.extend(frame.payload);
                if frame.flags & END_STREAM != 0 {
                    break;
                }
            }
        }
        String::from_utf8(body).unwrap()
    }
}

#[test]
fn the_api_is_served_and_a_foreign_host_is_not() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &["--no-auth"]);
    server.record(format!(r#"{{"type":"a.b","data":"{}"}}"#, "word ".repeat(8000)));
    let answer = |host| {
        let mut connection = Connection::open(&server, &[]);
        connection.request("GET", host, "/api/v1/events?type=a.b");
        connection.body()
    };
    assert_eq!(answer("localhost"), server.get("/api/v1/events?type=a.b").text());
    assert!(answer("rebound.example").contains("answers only to localhost"));
}

#[test]
fn idle_stalled_and_slow_peers_are_cut_off() {
    let sandbox = configured("[server]\ntimeout = \"1s\"");
    let server = Served::start(&sandbox, &["--no-auth"]);
    let idle = Connection::open(&server, &[]);
    let mut half_a_head = Connection::open(&server, &[]);
    half_a_head.send(HEADERS, 0, 1, &[]);
    let mut not_reading = Connection::open(&server, NO_WINDOW);
    not_reading.request("GET", "localhost", "/openapi.json");
    let mut slow = Connection::open(&server, &[]);
    slow.request("POST", "localhost", "/v1/traces");
    slow.send(DATA, 0, 1, b"{");

    let mut pinging = Connection::open(&server, &[]);
    until("the end of a connection that only pings", || {
        std::thread::sleep(Duration::from_millis(100));
        (!pinging.send(PING, 0, 0, &[0; 8])).then_some(())
    });
    assert!(idle.kinds_until_closed().contains(&GOAWAY));
    assert!(!half_a_head.kinds_until_closed().contains(&HEADERS));
    let kinds = not_reading.kinds_until_closed();
    assert!(kinds.contains(&HEADERS) && !kinds.contains(&DATA), "{kinds:?}");
    assert_eq!(slow.body(), r#"{"code":14,"message":"the body came too slowly"}"#);
}

#[test]
fn idle_connections_give_way_to_clients() {
    let sandbox = configured("[server]\nmax_connections = 4\ntimeout = \"1h\"");
    let server = Served::start(&sandbox, &[]);
    let mut idle = Vec::new();
    for _ in 0..12 {
        let mut connection = Connection::open(&server, &[]);
        assert_eq!(connection.next_frame().unwrap().kind, SETTINGS);
        idle.push(connection);
    }
    server.record(r#"{"type":"a.b"}"#);
    assert!(!idle.swap_remove(0).kinds_until_closed().contains(&HEADERS));
}

#[cfg(unix)]
#[test]
fn a_stop_finishes_the_request_under_way_and_waits_for_no_idle_peer() {
    let sandbox = Sandbox::new();
    let mut server = Served::start(&sandbox, &["--no-auth"]);
    let mut busy = Connection::open(&server, &[]);
    busy.request("POST", "localhost", "/api/v1/events");
    let mut idle = Connection::open(&server, &[]);
    idle.next_frame();
    busy.send(DATA, 0, 1, b"{");
    until("the body to start", || server.get("/metrics").text().find("pending_bytes 1\n"));
    server.terminate();
    while busy.next_frame().unwrap().kind != GOAWAY {}
    busy.send(DATA, END_STREAM, 1, br#""type":"a.b"}"#);
    assert!(busy.body().contains("receipts"));
    assert!(server.wait().success());
    assert!(!server.output().contains("stopping before"), "{}", server.output());
}
