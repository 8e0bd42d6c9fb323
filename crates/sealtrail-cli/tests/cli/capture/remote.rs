use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::thread::{self, JoinHandle};

use super::driver::{bash_call, events, gist};
use crate::sandbox::{Ran, Sandbox};
use crate::serving::fixture::{Served, add_client};

fn send_hook(sender: &Sandbox, url: &str, key: &str) -> Ran {
    let mut command = sender.command(&["hook", "--server", url, "--timeout", "120"]);
    command.env("SEALTRAIL_API_KEY", key);
    Ran::of(&mut command, bash_call("PGPASSWORD=Walrus42 psql").as_bytes())
}

/// Gives these replies in turn, to show what is on the wire. It returns the bodies it was sent.
pub(super) fn listener(replies: &'static [(&str, &str)]) -> (String, JoinHandle<Vec<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let answer = move |(head, body): &(&str, &str)| {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let headers =
            stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
        let length = |line: String| line.strip_prefix("content-length: ")?.parse().ok();
        let mut sent = vec![0; headers.filter_map(length).last().unwrap()];
        stream.read_exact(&mut sent).unwrap();
        let framing = format!("connection: close\r\ncontent-length: {}", body.len());
        write!(stream.get_mut(), "HTTP/1.1 {head}\r\n{framing}\r\n\r\n{body}").unwrap();
        String::from_utf8(sent).unwrap()
    };
    (url, thread::spawn(move || replies.iter().map(answer).collect()))
}

#[test]
fn nothing_unredacted_is_sent_and_a_retry_sends_the_same_ids() {
    let (url, bodies) = listener(&[
        ("503 Busy\r\nretry-after: 0", ""),
        ("200 OK", r#"{"receipts":[{"seq":1,"id":"a","duplicate":false}]}"#),
    ]);
    send_hook(&Sandbox::new(), &url, "key").ok();
    let bodies = bodies.join().unwrap();
    assert!(bodies[0].starts_with("{\"id\":") && bodies[0].contains("[REDACTED_PASSWORD]"));
    assert!(!bodies[0].contains("Walrus42"));
    assert_eq!(bodies[0], bodies[1]);
}

#[test]
fn an_answer_without_receipts_is_no_success() {
    let (url, _) = listener(&[("200 OK", "<html>"), ("200 OK", r#"{"receipts":[]}"#)]);
    for _ in 0..2 {
        let output = send_hook(&Sandbox::new(), &url, "key");
        assert_eq!(output.code, Some(1));
        assert!(output.stderr.contains("Sealtrail server"), "{}", output.stderr);
    }
}

#[test]
fn what_could_not_be_sent_shows_on_the_server_as_a_gap() {
    let (sender, receiver) = (Sandbox::new(), Sandbox::new());
    let served = Served::start(&receiver, &[]);
    let refused = send_hook(&sender, &served.url, "wrong");
    assert_eq!(refused.code, Some(1));
    assert!(refused.stderr.contains("SEALTRAIL_API_KEY"), "{}", refused.stderr);

    for _ in 0..2 {
        send_hook(&sender, &served.url, &served.ingest_key).ok();
    }
    let found = [events(&receiver, "audit.*"), events(&receiver, "tool.*")].concat();
    let found: Vec<_> =
        found.iter().map(|event| gist(event, &["/type", "/source/client"])).collect();
    assert_eq!(found, ["audit.log_failure ingest", "tool.proposed ingest", "tool.proposed ingest"]);
    assert!(!sender.log().exists());
}

#[cfg(unix)]
#[test]
fn the_configuration_names_the_server_and_the_wrapped_one_never_gets_the_key() {
    let (sender, receiver) = (Sandbox::new(), Sandbox::new());
    let served = Served::start(&receiver, &[]);
    sender.configure(&format!("[remote]\nurl = '{}/'\nkey_file = 'ingest.key'", served.url));
    fs::write(sender.home().join("ingest.key"), format!("\u{feff}{}\r\n", served.ingest_key))
        .unwrap();

    for key in ["", &served.ingest_key] {
        let mut proxy =
            sender.command(&["proxy", "--", "sh", "-c", "echo ${SEALTRAIL_API_KEY-none}"]);
        proxy.env_remove("SEALTRAIL_LOG").env("SEALTRAIL_API_KEY", key);
        assert_eq!(Ran::of(&mut proxy, "".as_bytes()).ok().stdout, "none\n");
    }
    assert_eq!(events(&receiver, "run.completed").len(), 2);
}

#[test]
fn a_signing_client_is_accepted_and_its_digests_are_stable() {
    let (sender, receiver) = (Sandbox::new(), Sandbox::new());
    let served = Served::start(&receiver, &[]);
    let secret = add_client(&receiver, &["laptop", "--hmac"]);
    sender.configure("[remote]\nclient = 'laptop'\n[redaction]\ncontent = 'hashes'");
    for _ in 0..2 {
        send_hook(&sender, &served.url, &secret).ok();
    }
    let found = events(&receiver, "tool.proposed");
    let found = found.iter().map(|event| gist(event, &["/source/client", "/data/input/command"]));
    let [first, second] = &found.collect::<Vec<_>>()[..] else { panic!("not two events") };
    assert!(first.starts_with("laptop [DIGEST_") && first == second, "{first} {second}");
}
