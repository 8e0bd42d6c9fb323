use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use sealtrail::{Event, Severity};
use serde_json::Value;

use crate::sandbox::Sandbox;

const SECRET: &str = "whsec_dGhlIHJlY2VpdmVyIGtub3dzIG9ubHkgdGhpcyBrZXk=";
const RETIRED_SECRET: &str = "whsec_YW4gb2xkZXIga2V5IHRoYXQgaXMgYmVpbmcgcmV0aXJlZA==";

/// Leaves no process behind when a test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn critical(summary: &str) -> Event {
    Event::new("system.event").severity(Severity::Critical).summary(summary)
}

#[test]
fn a_receiver_that_fails_at_first_gets_each_alert_with_a_valid_signature() {
    let Some(mut python) = sealtrail_testkit::python() else { return };
    // Four failures outlast the quick retries, so the recorded back-off is needed too.
    python.args(["-c", include_str!("receiver.py"), SECRET, "4", "3"]);
    let mut receiver = Running(python.stdout(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(receiver.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let port = lines.next().unwrap();

    let sandbox = Sandbox::new();
    sandbox.write("home/secrets", format!("{RETIRED_SECRET}\r\n{SECRET}\r\n"));
    sandbox.configure(&format!(
        "[alerts.channels.pager]\ntype = 'webhook'\nurl = 'http://127.0.0.1:{port}/'\nsecret_file = 'secrets'"
    ));
    let log = sandbox.open();
    log.record(critical("before the watch")).unwrap();
    let watch = || {
        sandbox.command(&["alerts", "watch"]).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
    };
    let _watchers = [Running(watch().unwrap()), Running(watch().unwrap())];
    log.record(critical("Zoë's \"disk\" 🔥")).unwrap();
    log.record(Event::new("security.event").risk("prompt_injection", 0.9).summary("injected"))
        .unwrap();

    let payloads: Vec<Value> = lines.map(|line| serde_json::from_str(&line).unwrap()).collect();
    let mut got: Vec<_> =
        payloads.iter().map(|p| p["data"]["event_summary"].as_str().unwrap()).collect();
    got.sort_unstable();
    assert_eq!(got, ["Zoë's \"disk\" 🔥", "before the watch", "injected"]);
    assert!(receiver.0.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn a_command_gets_the_alert_on_stdin_and_a_slow_one_is_stopped() {
    let sandbox = Sandbox::new();
    sandbox.configure(
        "[alerts.channels.file]\ntype = 'command'\ncommand = ['tee', '-a', 'got.jsonl']",
    );
    sandbox.open().record(critical("$(touch obeyed)")).unwrap();
    for _ in 0..2 {
        sandbox.run(&["alerts", "watch", "--once"]).ok();
    }
    let got = std::fs::read_to_string(sandbox.path().join("got.jsonl")).unwrap();
    let payload: Value = serde_json::from_str(&got).unwrap();
    assert_eq!(payload["data"]["event_summary"], "$(touch obeyed)");

    sandbox.configure(
        "[alerts]\ntimeout = '1s'\n[alerts.channels.slow]\ntype = 'command'\ncommand = ['sleep', '600']",
    );
    sandbox.run(&["alerts", "watch", "--once"]).exits(1).says("sleep did not end within 1s");
    sandbox.run(&["alerts"]).ok().says("sent to file, waiting for slow");
}

#[test]
fn alerts_are_listed_and_acknowledged() {
    let sandbox = Sandbox::new();
    sandbox.open().record_all([critical("first\u{1b}[2J"), critical("second")]).unwrap();
    assert!(!sandbox.run(&["alerts"]).ok().says("first").stdout.contains('\u{1b}'));
    let newest =
        sandbox.run(&["alerts", "--json", "--limit", "1"]).ok().says("1 of 2 open alerts").json();
    assert_eq!(newest["event_summary"], "second");

    let ack = ["alerts", "ack", newest["alert_id"].as_str().unwrap(), "nonsense", "--by", "ada"];
    sandbox.run(&ack).exits(1).says("Acknowledged 1 alert.").says("no alert nonsense");
    assert_eq!(sandbox.run(&["alerts", "list", "--json"]).ok().json_lines().len(), 1);
    sandbox.run(&["alerts", "ack", "--all"]).ok();
    sandbox.run(&["alerts"]).ok().says("No open alerts.");
    sandbox.run(&["alerts", "--all"]).ok().says("acknowledged by ada");
}

#[test]
fn testing_names_each_channel_that_cannot_work_and_shows_no_secret() {
    let sandbox = Sandbox::new();
    sandbox.run(&["alerts", "test"]).exits(2).says("[alerts.channels.");
    sandbox.configure(
        "[alerts.channels.console]\ntype = 'stderr'\n\
         [alerts.channels.chat]\ntype = 'webhook'\nformat = 'slack'\nurl = 'hooks/hidden-path'\n\
         [alerts.channels.pager]\ntype = 'webhook'\nurl_env = 'SEALTRAIL_UNSET_URL'",
    );
    let ran = sandbox.run(&["alerts", "test"]).exits(1).says("sealtrail alert: [LOW] Test alert");
    let ran = ran.says("chat: the URL must be").says("SEALTRAIL_UNSET_URL is not set");
    assert!(!ran.stderr.contains("hidden-path"));
    sandbox.run(&["alerts", "test", "console"]).ok();
    sandbox.run(&["alerts", "watch"]).exits(2).says("channel chat");
    assert!(!sandbox.log().exists());
}

#[test]
fn imported_history_is_flagged_and_pages_nobody() {
    let sandbox = Sandbox::new();
    sandbox.configure("[alerts.channels.console]\ntype = 'stderr'");
    let line = r#"{"type":"system.event","severity":"critical","time":"2024-03-01T09:00:00Z"}"#;
    sandbox.feed(&["import", "-"], line).ok();
    let ran = sandbox.run(&["maintain"]).ok().says("Raised 1 alert on imported history");
    assert_eq!(ran.stderr, "");
    assert_eq!(sandbox.run(&["alerts", "--json"]).ok().json()["historical"], true);
}
