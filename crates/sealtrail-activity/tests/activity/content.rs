use sealtrail_activity::{Step, Timeline};
use sealtrail_event::{Event, Json};

use crate::scene::*;

fn uncut(events: impl IntoIterator<Item = Event>) -> Vec<Step> {
    let mut timeline = Timeline::in_full();
    Scene::of(events).records().for_each(|record| _ = timeline.add(record));
    timeline.finish()
}

fn json(text: &str) -> Json {
    Json::parse(text).unwrap()
}

/// Each file's path, and then its lines with their signs.
fn diff(arguments: &str) -> Vec<String> {
    let steps = uncut([Event::tool_call("edit").with("input", json(arguments))]);
    let lines = steps[0].edits().into_iter().flat_map(|edit| {
        let lines = edit.lines.into_iter().map(|it| format!("{}{}", it.change.sign(), it.text));
        std::iter::once(edit.path).chain(lines)
    });
    lines.collect()
}

#[test]
fn a_message_keeps_all_its_blocks_and_lines() {
    let long = "word ".repeat(500);
    let blocks =
        format!(r#"[{{"text":"<system-reminder>x"}},{{"text":"one\ntwo"}},{{"text":"{long}"}}]"#);
    let steps = uncut([Event::new("message.sent").with("content", json(&blocks))]);
    assert_eq!(steps[0].text(), Some(&*format!("one\ntwo\n\n{long}")));
    assert_eq!(steps[0].event.output.as_deref(), Some("one two"));
}

#[test]
fn a_call_takes_from_each_source_what_the_others_lack() {
    let output = json(r#"{"stdout":"\u001b[31mred\u001b[0m","stderr":"worse"}"#);
    let steps = uncut([
        seen(TRANSCRIPT, 1, asked("Bash", r#"{"command":"make"}"#).request("t1")),
        seen(TRANSCRIPT, 2, ran("Bash", None).request("t1")),
        seen(HOOK, 2, ran("Bash", None).request("t1").with("output", output)),
    ]);
    let [step] = &steps[..] else { panic!("{steps:?}") };
    assert_eq!(step.arguments(), Some(&json(r#"{"command":"make"}"#)));
    assert_eq!(step.text(), Some("red\nworse"));
}

#[test]
fn edits_become_diffs() {
    for (arguments, expected) in [
        (r#"{"path":"a","old_str":"x\ny\n","new_str":"x\nz\n"}"#, &["a", " x", "-y", "+z"][..]),
        (r#"{"file_path":"a","content":"x\r\ny"}"#, &["a", "+x", "+y"]),
        (
            r#"{"path":"a","edits":[{"oldText":"x","newText":"y"},{"oldText":"z","newText":""}]}"#,
            &["a", "-x", "+y", "@@", "-z"],
        ),
        (
            r#""*** Begin Patch\n*** Update File: a\n@@\n-x\n+y\n*** Add File: b\n+z\n*** End Patch""#,
            &["a", "-x", "+y", "b", "+z"],
        ),
        (r#"{"changes":{"a":{"type":"delete","content":"x"}}}"#, &["a", "-x"]),
        (
            r#"{"changes":{"a":{"unified_diff":"@@ -1 +1 @@\n--x\n"}}}"#,
            &["a", "@@ -1 +1 @@", "--x"],
        ),
        (r#"{"file_path":"a","limit":5}"#, &[]),
        (r#"{"command":"ls"}"#, &[]),
    ] {
        assert_eq!(diff(arguments), expected, "{arguments}");
    }
}

#[test]
fn a_huge_edit_is_shown_as_replaced_whole() {
    let text = |letter: char| (0..50_000).map(|n| format!("{letter}{n}\\n")).collect::<String>();
    let lines =
        diff(&format!(r#"{{"path":"a","old_str":"{}","new_str":"{}"}}"#, text('x'), text('y')));
    assert_eq!((lines.len(), &*lines[1], &*lines[50_001]), (100_001, "-x0", "+y0"));
}

#[test]
fn a_command_is_the_title_only_if_it_set_the_agent_to_work() {
    let title = |events: Vec<Event>| {
        let events =
            events.into_iter().zip(1..).map(|(event, second)| seen(TRANSCRIPT, second, event));
        Scene::of(events).runs().remove(0).title.unwrap()
    };
    assert_eq!(
        title(vec![prompt("/clear"), prompt("/review"), ran("Read", None), prompt("ok")]),
        "/review"
    );
    assert_eq!(title(vec![prompt("/clear"), prompt("Fix it"), ran("Read", None)]), "Fix it");
}
