use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::{Value, json};

use super::{append, ask};
use crate::sandbox::Sandbox;

fn note(kind: &str, n: u32) -> Value {
    json!({"type": kind, "data": {"n": n}})
}

#[test]
fn tail_shows_the_last_matches_oldest_first() {
    let sandbox = Sandbox::new();
    append(&sandbox, (0..9).map(|n| note(if n % 2 == 0 { "even" } else { "odd" }, n)));
    let tail =
        |count| ask(&sandbox, &format!("tail -n {count} --type odd --fields data.n --format csv"));
    assert_eq!(
        [tail(0), tail(2), tail(99)],
        ["data.n\n", "data.n\n5\n7\n", "data.n\n1\n3\n5\n7\n"]
    );
}

#[test]
fn a_tail_too_large_to_hold_is_still_whole_and_in_order() {
    let sandbox = Sandbox::new();
    let large = |n| json!({"type": "note", "data": {"n": n, "padding": " ".repeat(250_000)}});
    append(&sandbox, (0..75).map(large));
    let expected: String = (2..75).map(|n| format!("{{\"data.n\":{n}}}\n")).collect();
    assert_eq!(ask(&sandbox, "tail -n 73 --fields data.n"), expected);
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn following_shows_other_processes_writes_once_each_across_segments() {
    let sandbox = Sandbox::new();
    sandbox.configure("[storage]\nsegment_bytes = 4096");
    append(&sandbox, [note("wanted", 0), note("wanted", 1)]);
    let mut command = sandbox.command(&["tail", "-f", "-n1", "--type=wanted", "--fields=data.n"]);
    let mut tail = Running(command.stdout(Stdio::piped()).spawn().unwrap());
    let (sender, lines) = mpsc::channel();
    let output = BufReader::new(tail.0.stdout.take().unwrap());
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
    for n in 1..6 {
        let line = lines.recv_timeout(Duration::from_secs(120)).unwrap();
        assert_eq!(line, format!("{{\"data.n\":{n}}}"));
        append(&sandbox, (0..20).map(|n| note("other", n)).chain([note("wanted", n + 1)]));
    }
    assert!(sandbox.segments().len() > 2);
}
