//! Whatever the text, each event that goes in ends in one counted outcome.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;
use crate::serving::fixture::Served;

const EVENTS: usize = 150;

const PIECES: [&str; 12] = [
    "password=",
    "fill(\"password\", \"",
    "\")",
    "Bearer ",
    "://u:",
    "@",
    "\\u",
    "\0",
    "\u{202e}",
    "пароль",
    "鍵",
    "🔑",
];

fn arbitrary_texts(seed: u64) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let mut texts = vec![String::new(); EVENTS];
    for text in &mut texts {
        for _ in 0..rng.usize(1..30) {
            match rng.u8(..3) {
                0 => text.push(rng.char(..)),
                _ => text.push_str(PIECES[rng.usize(..PIECES.len())]),
            }
        }
    }
    texts
}

fn lines(seed: u64) -> String {
    let event = |(number, text)| json!({"id": format!("{seed}-{number}"), "type": "a.b", "summary": text, "data": [text]});
    arbitrary_texts(seed).into_iter().enumerate().map(|it| format!("{}\n", event(it))).collect()
}

fn stored(sandbox: &Sandbox) -> usize {
    sandbox.run(&["query", "--count"]).ok().stdout.trim().parse().unwrap()
}

#[test]
fn every_way_in_stores_arbitrary_unicode() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &["--no-auth"]);
    let all_stored = json!({"stored": EVENTS, "duplicates": 0, "rejected": 0});
    for (seed, remote) in [(1, &[][..]), (3, &["--server", &server.url])] {
        let append = sandbox.feed(&[&["append"], remote].concat(), lines(seed)).ok();
        assert_eq!(append.json_lines().len(), EVENTS);
        let import = sandbox.feed(&[&["import", "--json", "-"], remote].concat(), lines(seed + 1));
        assert_eq!(import.ok().json(), all_stored);
    }
    assert_eq!(server.record(lines(5)).len(), EVENTS);
    let record =
        |(number, text)| json!({"timeUnixNano": number + 1, "body": {"stringValue": text}});
    let records: Vec<Value> = arbitrary_texts(6).into_iter().enumerate().map(record).collect();
    let logs = json!({"resourceLogs": [{"scopeLogs": [{"logRecords": records}]}]});
    let call = server.call("POST", "/v1/logs").header("content-type", "application/json");
    call.send(logs.to_string()).ok();
    for prompt in arbitrary_texts(7).into_iter().take(10) {
        let payload =
            json!({"hook_event_name": "UserPromptSubmit", "session_id": "s", "prompt": prompt});
        sandbox.feed(&["hook"], payload.to_string()).ok();
    }
    assert_eq!(stored(&sandbox), 6 * EVENTS + 10);
    sandbox.run(&["verify"]).ok();
}

#[test]
fn a_password_in_cyrillic_costs_an_import_nothing() {
    let sandbox = Sandbox::new();
    let secret = "оченьдлиннаяпарольнаяфраза-длязелёногочайника!";
    let mut lines = String::new();
    for number in 0..10 {
        let code =
            if number == 4 { format!("fill(\"password\", \"{secret}\")") } else { "".into() };
        lines += &format!("{}\n", json!({"type": "a.b", "data": {"n": number, "code": code}}));
    }
    let counts = sandbox.feed(&["import", "--json", "-"], lines).ok().json();
    assert_eq!(counts, json!({"stored": 10, "duplicates": 0, "rejected": 0}));
    assert!(!sandbox.run(&["query"]).ok().stdout.contains("чайника"));
}

#[test]
fn an_event_that_only_the_server_refuses_takes_no_other_with_it() {
    let host = Sandbox::new();
    host.configure("[limits]\nevent_bytes = 4096\n");
    let server = Served::start(&host, &["--no-auth"]);
    let mut lines = String::new();
    for number in 1..=9 {
        let text = "word ".repeat(if number == 6 { 2000 } else { 1 });
        lines += &format!("{}\n", json!({"id": number.to_string(), "type": "a.b", "data": [text]}));
    }
    let sender = Sandbox::new();
    let import = sender.feed(&["import", "--json", "--server", &server.url, "-"], &lines);
    let counts = import.exits(1).says("stdin:6").json();
    assert_eq!(counts, json!({"stored": 8, "duplicates": 0, "rejected": 1}));
    let append = sender.feed(&["append", "--server", &server.url], &lines);
    assert_eq!(append.exits(1).says("stdin:6: rejected").json_lines().len(), 8);
    assert_eq!(stored(&host), 8);
}
