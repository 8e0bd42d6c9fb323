//! A shell line, as the argument of a tool call.
#![no_main]

use sealtrail_activity::{ActionKind, Record, RunTally, Timeline};
use sealtrail_event::{Event, Json, Timestamp};

libfuzzer_sys::fuzz_target!(|line: &str| {
    if line.trim().is_empty() {
        return;
    }
    let input = Json::build(|out| out.object(|out| out.key("command").string(line)));
    let event = Event::tool_call("Bash").run("r").input(input).with("cwd", "/srv/app").to_json();
    let record = Record::new(0, event.text());

    let mut timeline = Timeline::default();
    timeline.add(record);
    let exec = timeline.finish().remove(0).actions.remove(0);
    assert_eq!((exec.kind, exec.target.as_str()), (ActionKind::Exec, line));

    let mut runs = RunTally::default();
    runs.add(record);
    assert_eq!(runs.finish(Timestamp::now(), None)[0].flags, exec.flags);
});
