//! The catalogue of types.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use sealtrail_event::catalogue::{self, Elapsed, Field, summarise};
use sealtrail_event::{Event, Json, Outcome, Severity};

fn json(text: &str) -> Json {
    Json::parse(text).unwrap()
}

#[test]
fn summaries_say_who_did_what_to_what_and_how_it_ended() {
    let call = || Event::tool_call("Bash").agent("coder");
    let cases = [
        (
            call()
                .input(json(r#"{"description":"List","command":"ls\n  -l"}"#))
                .duration(Duration::from_millis(1250)),
            "coder called Bash (ls -l), which succeeded in 1.3 s.",
        ),
        (call().outcome(Outcome::Blocked), "coder called Bash, which was blocked."),
        (
            Event::tool_proposed("shell")
                .data(json(r#"{"payload":{"arguments":"{\"command\":[\"git\",\"status\"]}"}}"#)),
            "The agent asked to call shell (git status).",
        ),
        (
            Event::model_call("m-1").agent("coder").tokens(412, 57),
            "coder called m-1 (412 tokens in, 57 out), which succeeded.",
        ),
        (Event::approval_resolved("r-7", "ops", false), "ops denied the request r-7."),
        (
            Event::new("message.sent")
                .actor("user", "user")
                .data(json(r#"{"message":{"content":[{"type":"text","text":"Why?"}]}}"#)),
            "user sent a message: Why?",
        ),
        (
            Event::new("tls.acme.chain_configured")
                .data(json(r#"{"payload":{"domain":"a.example","resolved_chain":["x","y"]}}"#)),
            "The proxy chose its ACME issuers for a.example: x, y.",
        ),
        (
            Event::new("order.shipped").agent("shop").resource("order", "o-9").failed("no stock"),
            "shop reported order.shipped on o-9, which failed: no stock.",
        ),
    ];
    for (event, expected) in cases {
        assert_eq!(summarise(&event), expected);
    }
}

#[test]
fn a_bare_event_of_any_type_gives_a_whole_sentence() {
    for known in catalogue::types() {
        let sentence = summarise(&Event::new(known.name));
        let is_whole = sentence.starts_with(char::is_uppercase)
            && sentence.ends_with('.')
            && !sentence.contains(['{', '}', '[', ']', '|'])
            && !sentence.contains("  ")
            && !sentence.contains(" .");
        assert!(is_whole, "{}: {sentence}", known.name);
    }
}

#[test]
fn long_and_hostile_values_leave_one_short_line_that_keeps_the_outcome() {
    let long = "é\u{1b}[2J\n{x}[".repeat(500);
    for known in catalogue::types() {
        let event = Event::new(known.name).agent(&long).resource("tool", &long).run(&long);
        let sentence = summarise(&event.input(&*long).with("reason", &*long).failed(&long));
        assert!(sentence.chars().count() <= 200, "{sentence}");
        assert!(!sentence.contains(char::is_control), "{sentence}");
        assert!(known.name != "tool.executed" || sentence.contains("which failed"), "{sentence}");
    }
}

#[test]
fn excerpts_find_the_input_and_output_wherever_a_source_keeps_them() {
    let calls = [
        r#"{"input":{"command":"ls"},"output":{"stdout":"\u001b[1;32ma.txt\u001b[0m\n"}}"#,
        r#"{"message":{"content":[{"input":{"command":"ls"}},{"content":"a.txt"}]}}"#,
        r#"{"payload":{"arguments":"{\"cmd\":\"ls\"}","output":"Exit code: 0\nOutput:\na.txt"}}"#,
        r#"{"args":{"command":"ls"},"result":[{"functionResponse":{"response":{"output":"a.txt"}}}]}"#,
        r#"{"attributes":{"gen_ai.tool.call.arguments":"ls","gen_ai.tool.call.result":"a.txt"}}"#,
    ];
    for call in calls.map(json) {
        assert_eq!(catalogue::input_excerpt(call.root()).as_deref(), Some("ls"), "{call}");
        assert_eq!(catalogue::output_excerpt(call.root()).as_deref(), Some("a.txt"), "{call}");
    }
}

#[test]
fn durations_read_as_people_say_them() {
    let said = [0.0, 0.2, 999.4, 999.6, 59_400.0, 59_990.0, 7_800_000.0, 9e7]
        .map(|ms| Elapsed(ms).to_string());
    assert_eq!(
        said,
        ["0 ms", "<1 ms", "999 ms", "1.0 s", "59.4 s", "1 min 0 s", "2 h 10 min", "1 d 1 h"]
    );
}

#[test]
fn types_are_unique_and_have_their_severity() {
    let names: BTreeSet<_> = catalogue::types().map(|known| known.name).collect();
    assert_eq!(names.len(), catalogue::types().count());
    assert_eq!(catalogue::default_severity("audit.log_failure"), Severity::Critical);
    assert_eq!(catalogue::default_severity("error.raised"), Severity::Error);
    assert_eq!(catalogue::default_severity("never.heard_of"), Severity::Info);
}

#[test]
fn the_schema_has_exactly_the_fields_of_the_event() {
    let schema = catalogue::json_schema();
    let described: Vec<_> = schema["properties"].as_object().unwrap().keys().collect();
    assert_eq!(described, [Event::FIELDS, &["salt"]].concat());
}

const INTRODUCTION: &str = "\
# Events

<!-- Made from the catalogue. To update: SEALTRAIL_UPDATE_DOCS=1 cargo test -p sealtrail-event reference -->

An event is a JSON object of which only `type` is required. Absent fields are left out.

```sh
sealtrail schema                  # every known type
sealtrail schema tool.executed    # one type, with its fields
sealtrail schema --json-schema    # the JSON Schema of the event
```
";

const ABOUT_TYPES: &str = "
## Types

The set of types is open: an unknown one is stored like any other, with severity `info`. The severity below applies
when an event states none, and the template when it has no `summary`. In a template, `{a|.b|'text'}` is the first of
these that the event has, `.b` being a key of the payload. A part in square brackets is left out unless all of its
values are there.
";

fn field_table<'a>(page: &mut String, fields: impl IntoIterator<Item = &'a Field>) {
    page.push_str("| Field | Type | Meaning |\n|---|---|---|\n");
    for Field { path, shape, description, .. } in fields {
        writeln!(page, "| `{path}` | {} | {description} |", shape.as_str()).unwrap();
    }
}

fn reference_page() -> String {
    let mut page = format!("{INTRODUCTION}\n## Fields, version {}\n\n", catalogue::VERSION);
    field_table(&mut page, catalogue::fields());
    page.push_str(ABOUT_TYPES);
    for group in catalogue::groups() {
        writeln!(page, "\n### {}\n", group.title).unwrap();
        page.push_str("| Type | Severity | When | Fields | Summary |\n|---|---|---|---|---|\n");
        for known in group.types {
            let fields: Vec<_> = known.fields().map(|field| format!("`{}`", field.path)).collect();
            let (name, severity, when) = (known.name, known.severity, known.description);
            let (fields, template) = (fields.join(", "), known.template.replace('|', "\\|"));
            writeln!(page, "| `{name}` | {severity} | {when} | {fields} | `{template}` |").unwrap();
        }
    }
    page.push_str("\n## Payload fields\n\n");
    let mut payload: Vec<_> = catalogue::types().flat_map(|known| known.fields()).collect();
    payload.retain(|field| field.path.starts_with("data."));
    payload.sort_by_key(|field| (field.path.starts_with("data.payload."), field.path));
    payload.dedup();
    field_table(&mut page, payload);
    page
}

#[test]
fn the_reference_page_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/events.md");
    if std::env::var_os("SEALTRAIL_UPDATE_DOCS").is_some() {
        std::fs::write(&path, reference_page()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == reference_page(), "docs/events.md is stale; its top says how to update it");
}
