//! The actions and flags of shell lines and tools.

mod bad_input;
mod lines;
mod steps;
mod tools;

use sealtrail_activity::{Action, ActionKind, relative_path};
use sealtrail_event::{Event, Json};

use crate::scene::{Scene, TRANSCRIPT, prompt, seen};

const PROJECT: &str = "/home/ada/app";

fn opening() -> Event {
    let mut event = seen(TRANSCRIPT, 0, prompt("Go"));
    event.source.project = Some(PROJECT.into());
    event
}

/// A run in [`PROJECT`] with this one call.
fn scene_of(tool: &str, arguments: Json) -> Scene {
    let call = Event::tool_proposed(tool).request("c1").input(arguments);
    Scene::of([opening(), seen(TRANSCRIPT, 1, call)])
}

fn command(line: &str) -> Json {
    Json::build(|out| out.object(|out| out.key("command").string(line)))
}

/// In the notation of `harmless.txt`, with `x` for an `exec` and `c` for a `call`.
fn noted(actions: &[Action]) -> String {
    let noted = |action: &Action| {
        let letter = if action.kind == ActionKind::Exec { "x" } else { &action.kind.as_str()[..1] };
        format!("{letter} {}", relative_path(&action.target, PROJECT))
    };
    actions.iter().map(noted).collect::<Vec<_>>().join(", ")
}

fn noted_flags(flags: &[sealtrail_activity::Flag]) -> String {
    flags.iter().map(|flag| format!(" !{flag}")).collect()
}
