use sealtrail::{Event, Outcome};

use super::{OTHER_RUNS_WORD, PRIVATE_WORD, owner};

#[test]
fn the_report_stands_beside_its_bundle_and_shows_no_more() {
    let owner = owner();
    owner.line("erase --type tool.proposed --reason asked --yes").ok();
    owner.line("bundle --run r-1 --withhold type=message.sent --format html -o r.html").ok();
    let page = owner.text_of("r.html");
    assert!(page.contains(owner.json_of("r.json")["content_hash"].as_str().unwrap()));
    for words in [
        "Timeline",
        "refund-limit",
        "no answer shown",
        "went to a remote service",
        "<b>Withheld</b>",
        "<b>Erased</b>",
        "verify r.json --key",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains(PRIVATE_WORD) && !page.contains(OTHER_RUNS_WORD));

    owner.as_stranger("verify r.json --html again.html").exits(3);
    assert!(!owner.path().join("again.html").exists());
    owner.as_stranger("verify r.json --key log.key --html again.html").ok();
    assert_eq!(owner.text_of("again.html"), page);
}

#[test]
fn the_report_tells_the_conversation_and_the_actions_that_its_bundle_holds() {
    let owner = owner();
    let said =
        |who: &str, text: &str| Event::new("message.sent").actor(who, who).with("text", text);
    let edit =
        serde_json::json!({ "file_path": "/srv/a.txt", "old_string": "red", "new_string": "blue" });
    let events = [
        said("user", "Make it **blue**"),
        Event::tool_call("Edit").input(edit).outcome(Outcome::Ok),
        Event::tool_call("Bash").input(serde_json::json!({ "command": "sudo reboot" })),
        said("agent", "It is done"),
    ];
    owner.open().record_all(events.map(|event| event.run("paint")).to_vec()).unwrap();
    owner.line("bundle --run paint --format html -o r.html").ok();
    let page = owner.text_of("r.html");
    for words in ["<strong>blue</strong>", "<del>-red</del>", "Files written", ">privilege<"] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("From a selection"));
    owner.line("bundle --flag privilege --format html -o r.html").ok();
    let page = owner.text_of("r.html");
    for words in ["Actions: paint", "Conversation: paint", "From a selection", ">privilege<"] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("a.txt") && !page.contains("It is done"));
    owner.line("bundle --run paint --withhold resource.id=Edit --format html -o r.html").ok();
    let page = owner.text_of("r.html");
    assert!(!page.contains("a.txt") && page.contains("Some records were withheld"));
}

#[test]
fn markup_and_escapes_in_an_event_stay_text() {
    let owner = owner();
    let hostile = "\"'><img/src=x/onerror=alert(1)></title><script>\u{1b}[2J\u{202e}";
    let events = [
        Event::tool_call(hostile).input(hostile).output(hostile).failed(hostile),
        Event::model_call(hostile).endpoint(hostile),
        Event::policy_decision(hostile, Outcome::Blocked),
        Event::new("approval.resolved").summary(hostile),
    ];
    owner
        .open()
        .record_all(events.map(|event| event.run(hostile).agent(hostile)).to_vec())
        .unwrap();
    for runs in [format!("--run {hostile}"), format!("--run {hostile} --run r-1")] {
        let written = owner.line(&format!("bundle {runs} --format html -o r.html")).ok();
        let page = owner.text_of("r.html");
        assert!(page.matches("&lt;img/src=x").count() > 8);
        assert!(
            !page.contains("<img")
                && !page.contains("<script")
                && page.matches("</title>").count() == 1
        );
        for text in [page, written.stderr, owner.line("verify r.json").ok().stdout] {
            assert!(!text.contains(['\u{1b}', '\u{202e}']));
        }
    }
}

#[test]
fn the_file_that_was_not_named_never_replaces_something_else() {
    let owner = owner();
    owner.write("notes.json", "{}");
    owner.line("bundle --run r-1 --format html -o notes.html").exits(2).says("would be replaced");
    assert_eq!(owner.text_of("notes.json"), "{}");
    for _ in 0..2 {
        owner.line("bundle --run r-1 --format html -o r.json").ok();
    }
    assert!(owner.text_of("r.html").starts_with("<!doctype html>"));
}
