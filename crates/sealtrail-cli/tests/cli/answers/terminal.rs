//! What a person sees, on a real pseudo-terminal.
#![cfg(unix)]

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::{append, ask, holding, stdout};
use crate::sandbox::{BINARY, Sandbox};

const ON_A_TERMINAL: &str = "
import fcntl, os, pty, struct, subprocess, sys, termios
ours, theirs = pty.openpty()
fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack('4H', 24, int(sys.argv[1]), 0, 0))
child = subprocess.Popen(sys.argv[2:], stdout=theirs, stderr=theirs)
os.close(theirs)
try:
    while chunk := os.read(ours, 65536):
        sys.stdout.buffer.write(chunk)
except OSError:
    pass
sys.exit(child.wait())
";

/// What `line`, split at spaces, prints on both streams. `None` without Python.
pub(super) fn shown(sandbox: &Sandbox, line: &str, width: usize, no_color: &str) -> Option<String> {
    let mut python = sandbox.program(sealtrail_testkit::python_path()?);
    python.env("TERM", "xterm").env("NO_COLOR", no_color).env_remove("CLICOLOR");
    python.args(["-c", ON_A_TERMINAL, &width.to_string(), BINARY]).args(line.split(' '));
    Some(stdout(&mut python).replace("\r\n", "\n"))
}

#[test]
fn a_page_of_rows_is_not_taken_for_all_the_data() {
    let sandbox = Sandbox::new();
    append(&sandbox, (0..1234).map(|_| json!({"type": "note"})));
    let Some(page) = shown(&sandbox, "query", 100, "1") else { return };
    assert_eq!(page.lines().count(), 52);
    assert!(page.lines().last().unwrap().starts_with("50 of 1,234 events: the latest"), "{page}");
    assert!(page.lines().nth(50).unwrap().starts_with("1235  "), "{page}");
    assert_eq!(shown(&sandbox, "query --all", 100, "1").unwrap().matches("note.").count(), 1234);
    assert!(
        !page.contains('\u{1b}') && shown(&sandbox, "query", 100, "").unwrap().contains('\u{1b}')
    );
}

#[test]
fn hostile_text_fits_the_width_and_no_control_character_gets_through() {
    let sandbox = Sandbox::new();
    let text = "\u{1b}[2J\u{9b}1m\u{7}\r\n\u{7f}\u{202e}界".repeat(12);
    let event = |kind| {
        json!({
            "type": kind, "summary": text, "run_id": text, "outcome": "failed", "duration_ms": 5,
            "actor": {"type": "user", "id": text}, "resource": {"id": text}, "usage": {"model": text},
            "error": {"message": text}, "sovereignty": {"endpoint": text}, "data": {"input": {&text: text, "path": text, "content": text}, "output": text},
        })
    };
    append(
        &sandbox,
        ["tool.executed", "message.sent", "model.call_completed", "approval.requested"].map(event),
    );
    let fitted = [
        "query",
        "query --fields data,run_id",
        "query --count-by actor.id",
        "tail",
        "runs",
        "replay",
        "replay --all",
        "replay --full",
        "show 2",
        "show 3",
        "summary",
    ];
    let whole = [
        "query --json",
        "query --format csv",
        "runs --json",
        "replay --json",
        "replay --full --json",
        "show 2 --json",
        "summary --json",
    ];
    for (line, width) in fitted
        .iter()
        .flat_map(|line| [(line, 80), (line, 31)])
        .chain(whole.iter().map(|line| (line, 80)))
    {
        let Some(output) = shown(&sandbox, line, width, "1") else { return };
        assert!(output.contains('界') || width < 80, "{line}: {output}");
        let is_harmful = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
        assert!(!output.contains(is_harmful), "{line}: {output:?}");
        assert!(
            whole.contains(line) || output.lines().all(|row| row.width() <= width),
            "{line}:\n{output}"
        );
    }
}

#[test]
fn events_keep_their_number_and_their_outcome_at_any_width() {
    let sandbox = holding("koas.jsonl");
    let run = "run_20261221_031553_1bcc147b";
    let call = json!({"type": "tool.executed", "run_id": run, "outcome": "failed", "summary": "word ".repeat(30), "time": "2026-01-26T23:30:00Z"});
    append(&sandbox, [call]);
    let Some(narrow) = shown(&sandbox, "tail -n 1 --timezone +02:00", 80, "1") else { return };
    let rows: Vec<_> = narrow.lines().collect();
    assert!(rows[0].starts_with("SEQ") && rows[1] == "2026-01-27 (+02:00)", "{narrow}");
    assert!(rows[2].contains("01:30:00  ✗ word"), "{narrow}");
    let fields = ask(&sandbox, "tail -n 1 --format table --fields time --timezone +02:00");
    assert_eq!(fields, "time\n2026-01-27 01:30:00\n");
    assert!(shown(&sandbox, "tail -n 1", 160, "1").unwrap().contains(run));
}

#[test]
fn runs_lead_with_their_title_and_keep_the_part_of_an_id_that_differs() {
    let sandbox = Sandbox::new();
    let ids = ["run_20261221_031553_1bcc147b", "run_20261221_031553_77e0c2aa"];
    let prompt = |run| json!({"type": "message.sent", "run_id": run, "actor": {"type": "user"}, "text": "Tidy up. ".repeat(20)});
    append(&sandbox, ids.map(prompt));
    let Some(table) = shown(&sandbox, "runs", 80, "1") else { return };
    assert!(table.starts_with("TITLE") && table.contains("STATUS"), "{table}");
    for id in ids {
        let cut = table.split_whitespace().find(|word| word.ends_with(&id[20..])).expect(&table);
        for name in [cut, &id[20..]] {
            assert!(ask(&sandbox, &format!("replay {name}")).starts_with(&format!("Run {id}")));
        }
    }
}

#[test]
fn a_flagged_run_looks_flagged_at_any_width() {
    let sandbox = Sandbox::new();
    let run = "run_20261221_031553_1bcc147b";
    let source = json!({"project": "/srv/storefront"});
    let command = json!({"command": "sudo scp .env web1:"});
    append(
        &sandbox,
        [
            json!({"type": "message.sent", "run_id": run, "actor": {"type": "user"}, "text": "Tidy up. ".repeat(20), "source": source}),
            json!({"type": "tool.executed", "run_id": run, "resource": "Bash", "input": command}),
            json!({"type": "model.call_completed", "run_id": run, "usage": {"model": "own", "input_tokens": 9}}),
        ],
    );
    for width in [20, 40, 60, 80, 99, 100, 105, 110, 120, 129, 130, 140, 200] {
        let Some(table) = shown(&sandbox, "runs", width, "1") else { return };
        assert_eq!(table.matches("⚑ secret-file").count(), 1, "{width}:\n{table}");
        assert!(width < 80 || table.contains("storefront"), "{width}:\n{table}");
        assert!(table.lines().all(|row| row.width() <= width), "{width}:\n{table}");
    }
}

#[test]
fn a_filter_that_nearly_matches_gets_a_suggestion() {
    let sandbox = holding("ari.jsonl");
    append(&sandbox, [json!({"type": "auth.failed", "run_id": "3f2a9c-first"})]);
    let cases = [
        ("query --type auth", "Did you mean 'auth.*'?"),
        ("query --type tool.exected --count", "Did you mean tool.executed?"),
        ("tail --type SECURITY_EVENT", "Did you mean security.event?"),
        ("query --run 3f2a --count", "for 3f2a9c-first. A pipe needs the whole id.\n1\n"),
    ];
    for (line, advice) in cases {
        let Some(output) = shown(&sandbox, line, 80, "1") else { return };
        assert!(output.contains(advice), "{line}: {output}");
    }
}

#[test]
fn alerts_have_a_header_point_to_their_cause_and_own_up_to_writing() {
    let sandbox = Sandbox::new();
    append(
        &sandbox,
        [json!({"type": "note", "severity": "critical", "summary": "overheated ".repeat(17)})],
    );
    let size = sandbox.open().size().unwrap();
    sandbox.run(&["alerts", "--no-check"]).ok().says("No open alerts");
    assert_eq!(sandbox.open().size().unwrap(), size);
    let Some(list) = shown(&sandbox, "alerts", 80, "1") else { return };
    assert!(list.starts_with("ALERT   SEVERITY  RAISED (UTC)"), "{list}");
    assert!(list.contains("sealtrail show 2 ") && list.contains("Recorded 1 new alert"), "{list}");
    assert_eq!(list.matches("overheated").count(), 17);
    assert!(list.lines().all(|row| row.width() <= 80), "{list}");
}

#[test]
fn clients_and_verdicts_fit_and_name_what_was_checked() {
    let sandbox = holding("refund.jsonl");
    let client = "client add planner-of-the-night-shift --type external_orchestrator --expires 30d";
    ask(&sandbox, client);
    sandbox.write("monday", ask(&sandbox, "checkpoint"));
    let Some(clients) = shown(&sandbox, "client list", 80, "1") else { return };
    assert!(clients.lines().all(|row| row.width() <= 80), "{clients}");
    let verdict = shown(&sandbox, "verify --checkpoint monday", 80, "1").unwrap();
    assert!(verdict.contains("The log extends the checkpoint in monday"), "{verdict}");
    assert!(verdict.contains("\n    vouches for the checkpoint."), "{verdict}");
}

#[test]
fn a_misspelt_setting_and_a_folder_named_as_a_database_are_pointed_out() {
    let sandbox = holding("refund.jsonl");
    let Some(note) = shown(&sandbox, "append --type note --log other.db", 80, "1") else { return };
    assert!(note.contains("write sqlite:other.db"), "{note}");
    for section in ["alerts", "retention", "server", "evidence"] {
        sandbox.configure(&format!("[{section}]\nenforce_locl = true"));
        let warned = shown(&sandbox, "append --type note", 80, "1").unwrap();
        assert!(warned.contains("Warning") && warned.contains("enforce_locl"), "{warned}");
        sandbox.run(&["status"]).exits(1).says("enforce_locl");
    }
}

#[test]
fn digests_are_shortened_and_never_cut_in_a_word() {
    let sandbox = Sandbox::new();
    sandbox.configure("[redaction]\ncontent = \"hashes\"");
    let input = json!({"command": "echo hello there"});
    append(
        &sandbox,
        [json!({"type": "tool.executed", "resource": "sh", "outcome": "ok", "input": input})],
    );
    let Some(table) = shown(&sandbox, "query", 120, "1") else { return };
    assert!(table.contains("…]), which succeeded.") && !table.contains("byt"), "{table}");
}
