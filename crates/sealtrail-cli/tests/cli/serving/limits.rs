use std::fs::File;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::mpsc;
use std::thread;

use super::fixture::{Served, configured, gzip, until};
use crate::sandbox::Sandbox;

const EVENT: &str = r#"{"type":"a.b"}"#;

fn post_head(framing: &str) -> String {
    format!("POST /api/v1/events HTTP/1.1\r\nHost: localhost\r\n{framing}\r\n\r\n")
}

/// What the server says before it closes the connection.
fn last_words(mut stream: TcpStream) -> String {
    let mut said = Vec::new();
    if let Err(error) = stream.read_to_end(&mut said) {
        assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
    }
    String::from_utf8(said).unwrap()
}

#[test]
fn an_oversized_body_is_refused_before_it_has_been_sent() {
    let sandbox = configured("[limits]\nrequest_bytes = 100000");
    let server = Served::start(&sandbox, &["--no-auth"]);
    let announced = server.connect(&post_head("Content-Length: 100001"));
    assert!(last_words(announced).starts_with("HTTP/1.1 413"));

    let chunk = format!("1000\r\n{}\r\n", " ".repeat(0x1000));
    let unannounced =
        server.connect(&(post_head("Transfer-Encoding: chunked") + &chunk.repeat(30)));
    assert!(last_words(unannounced).starts_with("HTTP/1.1 413"));

    let long_head = server.connect(&post_head(&format!("X-Padding: {}", "a".repeat(300_000))));
    assert!(last_words(long_head).starts_with("HTTP/1.1 431"));
    server.record(format!("{EVENT}{}", " ".repeat(100_000 - EVENT.len())));
}

#[test]
fn a_refusal_that_ends_the_connection_says_so() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let said = last_words(server.connect(&post_head("Content-Length: 14")));
    assert!(said.starts_with("HTTP/1.1 401") && said.contains("connection: close"), "{said}");
    assert_eq!(server.post("/api/v1/events", EVENT).ok().header("connection"), "");
    assert_eq!(server.post("/api/v1/bundles?type=a.b", "{}").ok().header("connection"), "close");
}

#[test]
fn an_event_too_large_or_too_many_of_them_are_refused() {
    let sandbox = configured("[limits]\nevent_bytes = 2000");
    let server = Served::start(&sandbox, &["--no-auth"]);
    let large = format!(r#"{{"type":"a.b","data":"{}"}}"#, "x ".repeat(1000));
    server.post("/api/v1/events", format!("{EVENT}\n{large}")).expect(413);
    server.post("/api/v1/events", format!("[{EVENT},{large}]")).expect(422);
    server.post("/api/v1/events", "0\n".repeat(100_001)).expect(413);
    assert_eq!(server.events("type=a.b").len(), 0);
}

#[test]
fn a_gzip_bomb_is_refused_and_holds_no_memory() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &["--no-auth"]);
    let zipped = |body: &[u8]| {
        server.call("POST", "/api/v1/events").header("content-encoding", "gzip").send(body)
    };
    let gigabyte = gzip(&vec![b' '; 1 << 20]).repeat(1024);
    thread::scope(|scope| {
        scope.spawn(|| zipped(&gigabyte).expect(413));
        server.record(EVENT);
    });
    zipped(EVENT.as_bytes()).expect(400);
    until("the memory to be given back", || {
        server.get("/metrics").text().contains("\nsealtrail_pending_bytes 0\n").then_some(())
    });
}

#[test]
fn slow_senders_are_cut_off_while_others_are_served() {
    let sandbox = configured("[server]\ntimeout = \"2s\"");
    let server = Served::start(&sandbox, &["--no-auth"]);
    let silent = server.connect("");
    let half_a_head = server.connect("POST /api/v1/events HTTP/1.1\r\nHost: loc");
    let dripping = server.connect(&post_head("Content-Length: 1000000"));
    let mut drip = dripping.try_clone().unwrap();
    thread::spawn(move || {
        while drip.write_all(b" ").is_ok() {
            thread::sleep(std::time::Duration::from_millis(100));
        }
    });
    server.record(EVENT);
    assert!(last_words(dripping).starts_with("HTTP/1.1 408"));
    assert_eq!([last_words(silent), last_words(half_a_head)], ["", ""]);
}

#[test]
fn idle_connections_cannot_lock_clients_out() {
    let sandbox = configured("[server]\nmax_connections = 8\ntimeout = \"1h\"");
    let server = Served::start(&sandbox, &[]);
    let mut idle: Vec<_> = (0..40).map(|_| server.connect("")).collect();
    server.record(EVENT);
    assert_eq!(last_words(idle.swap_remove(0)), "");
}

#[test]
fn when_writes_lag_senders_are_told_to_wait_and_memory_stays_bounded() {
    const SENDERS: usize = 24;
    let sandbox = configured("[limits]\nrequest_bytes = 1048576");
    let server = Served::start(&sandbox, &["--no-auth"]);
    let other_writer = File::open(sandbox.log().join("lock")).unwrap();
    other_writer.lock().unwrap();
    let body = format!("{EVENT}{}", " ".repeat(1_000_000));
    let (done, replies) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..SENDERS {
            scope.spawn(|| done.send(server.post("/api/v1/events", &body)).unwrap());
        }
        // The budget has room for nine such bodies, so the others cannot be waiting.
        for reply in replies.iter().take(SENDERS - 9) {
            assert!(reply.text().contains("too much is waiting"), "{}", reply.text());
            assert_eq!(reply.expect(503).header("retry-after"), "1");
        }
        other_writer.unlock().unwrap();
    });
    let accepted = replies.try_iter().filter(|reply| reply.status == 200).count();
    assert_eq!(server.events("type=a.b").len(), accepted);
    server.record(&body);
}
