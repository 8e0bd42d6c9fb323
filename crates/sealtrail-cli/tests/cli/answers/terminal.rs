//! What a person sees, on a real pseudo-terminal.
#![cfg(unix)]

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::{append, stdout};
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

fn shown(sandbox: &Sandbox, line: &str, width: usize, no_color: &str) -> Option<String> {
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
    assert!(page.lines().last().unwrap().starts_with("50 of 1,234 events"), "{page}");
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
            "error": {"message": text}, "sovereignty": {"endpoint": text}, "data": {"input": text},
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
        "summary",
    ];
    let whole =
        ["query --json", "query --format csv", "runs --json", "replay --json", "summary --json"];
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
