use std::fs;
use std::path::{Path, PathBuf};

use sealtrail::{Log, Timestamp};
use serde_json::{Value, json};

use super::{number, runs, steps, summary};
use crate::sandbox::{Sandbox, files_under};

/// The home folder that the recordings name.
const RECORDED_HOME: &str = "/home/user/.";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Transcript,
    Hooks,
    Telemetry,
}

use Source::{Hooks, Telemetry, Transcript};

struct Recording {
    folder: PathBuf,
    truth: Value,
}

fn recordings() -> Vec<Recording> {
    let Some(root) = sealtrail_testkit::data("agents") else { return Vec::new() };
    let folders = fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path());
    let read = |folder: PathBuf| {
        let truth = serde_json::from_slice(&fs::read(folder.join("truth.json")).unwrap()).unwrap();
        Recording { folder, truth }
    };
    folders.filter(|folder| folder.is_dir()).map(read).collect()
}

impl Recording {
    fn has_transcript(&self) -> bool {
        self.folder.join("transcript").exists()
    }

    fn take_in(&self, sources: &[Source]) -> Sandbox {
        let sandbox = Sandbox::new();
        for source in sources {
            match source {
                Transcript if !self.has_transcript() => {}
                Transcript => import(&sandbox, &self.folder.join("transcript")),
                Telemetry => import(&sandbox, &self.folder.join("otlp")),
                Hooks => self.run_hooks(&sandbox),
            }
        }
        sandbox
    }

    fn run_hooks(&self, sandbox: &Sandbox) {
        let place = match self.truth["agent"].as_str().unwrap() {
            "claude-code" => ".claude/projects",
            "codex" => ".codex/sessions",
            "gemini-cli" => ".gemini/tmp",
            _ => ".copilot/session-state",
        };
        let transcripts = self.folder.join("transcript");
        if self.has_transcript() {
            for file in files_under(&transcripts) {
                let name = Path::new(place).join(file.strip_prefix(&transcripts).unwrap());
                sandbox.write(name.to_str().unwrap(), fs::read(&file).unwrap());
            }
        }
        let home = format!("{}/.", sandbox.path().display());
        for payload in fs::read_to_string(self.folder.join("hooks.jsonl")).unwrap().lines() {
            sandbox.feed(&["hook"], payload.replace(RECORDED_HOME, &home)).ok();
        }
    }

    fn calls_that_were(&self, outcomes: &[&str]) -> usize {
        let calls = self.truth["tool_calls"].as_array().unwrap().iter();
        calls.filter(|call| outcomes.contains(&call["outcome"].as_str().unwrap())).count()
    }

    /// Calls for a title and the like are in the telemetry alone.
    #[track_caller]
    fn check_figures(&self, sandbox: &Sandbox, sources: &[Source]) {
        let context = format!("{} from {sources:?}", self.folder.display());
        let summary = summary(sandbox);
        let models = &summary["models"];
        let all_calls = self.truth["tool_calls"].as_array().unwrap().len();
        assert_eq!(summary["tools"]["calls"], all_calls, "{context}");
        let unseen =
            if sources.contains(&Telemetry) { 0 } else { number(&self.truth["side_model_calls"]) };
        assert_eq!(models["calls"], number(&self.truth["model_calls"]) - unseen, "{context}");
        if unseen == 0 {
            let mut tokens = self.truth["tokens"].clone();
            tokens.as_object_mut().unwrap().remove("note");
            let counted = json!({
                "input": models["input_tokens"],
                "output": models["output_tokens"],
                "cached": models["cached_input_tokens"],
                "cache_write": models["cache_write_tokens"],
                "reasoning": models["reasoning_tokens"],
            });
            assert_eq!(counted, tokens, "{context}");
        }
        let runs = runs(sandbox);
        let sum = |key: &str| runs.iter().map(|run| number(&run[key])).sum::<u64>();
        assert_eq!(summary["tools"]["calls"], sum("tool_calls"), "{context}");
        assert_eq!(models["calls"], sum("model_calls"), "{context}");
        assert_eq!(models["input_tokens"], sum("input_tokens"), "{context}");
    }

    #[track_caller]
    fn check_story(&self, sandbox: &Sandbox, sources: &[Source]) {
        let context = format!("{} from {sources:?}", self.folder.display());
        let tools = &summary(sandbox)["tools"];
        assert_eq!(
            tools["failures"],
            self.calls_that_were(&["failed", "interrupted"]),
            "{context}"
        );
        assert_eq!(tools["blocked"], self.calls_that_were(&["blocked"]), "{context}");
        let runs = runs(sandbox);
        let is_fork = self.folder.ends_with("claude-code-fork");
        assert_eq!(runs.len(), if is_fork { 2 } else { 1 }, "{context}");
        let mut calls = 0;
        for run in &runs {
            assert_eq!(run["project"], "project", "{context}");
            assert!(
                run["title"].as_str().is_some_and(|title| !title.starts_with('<')),
                "{context}: {run}"
            );
            let is_call =
                |step: &&Value| step["event"]["type"].as_str().unwrap().starts_with("tool.");
            calls += steps(sandbox, run).iter().filter(is_call).count();
        }
        assert_eq!(tools["calls"], calls, "{context}");

        // A turn that a transcript leaves unfinished is known to be cut off only after a while.
        let later = || Timestamp::from_unix_millis(4_000_000_000_000).unwrap();
        let log = Log::options().home(sandbox.home()).clock(later).open(sandbox.log()).unwrap();
        for run in log.runs(&sealtrail::Filter::new(), None).unwrap().runs {
            assert_eq!(json!(run.status), self.truth["session_outcome"], "{context}");
        }
        if let Some(secret) = self.truth["made_up_secret"].as_str() {
            assert!(!sandbox.run(&["query"]).ok().stdout.contains(secret), "{context}");
        }
    }
}

fn import(sandbox: &Sandbox, path: &Path) {
    sandbox.run(&["import", path.to_str().unwrap()]).ok();
}

fn check_all(sources: &[Source]) {
    for recording in recordings() {
        if sources != [Transcript] || recording.has_transcript() {
            let sandbox = recording.take_in(sources);
            recording.check_figures(&sandbox, sources);
            recording.check_story(&sandbox, sources);
        }
    }
}

#[test]
fn the_transcript_is_enough() {
    check_all(&[Transcript]);
}

#[test]
fn the_hooks_are_enough() {
    check_all(&[Hooks]);
}

#[test]
fn all_sources_count_once_with_the_transcript_first() {
    check_all(&[Transcript, Hooks, Telemetry]);
    check_all(&[Transcript, Telemetry, Hooks]);
}

#[test]
fn all_sources_count_once_with_the_hooks_first() {
    check_all(&[Hooks, Transcript, Telemetry]);
    check_all(&[Hooks, Telemetry, Transcript]);
}

#[test]
fn all_sources_count_once_with_the_telemetry_first() {
    check_all(&[Telemetry, Transcript, Hooks]);
    check_all(&[Telemetry, Hooks, Transcript]);
}

#[test]
fn telemetry_alone_gives_the_calls_and_tokens() {
    for recording in recordings() {
        let sandbox = recording.take_in(&[Telemetry]);
        if recording.truth["agent"] == "opencode" {
            // It exits before it has sent the spans of its last tool call and last two answers.
            let summary = summary(&sandbox);
            let models = &summary["models"];
            assert_eq!(
                [&summary["tools"]["calls"], &models["calls"], &models["input_tokens"]],
                [4, 5, 16_500]
            );
        } else {
            recording.check_figures(&sandbox, &[Telemetry]);
        }
    }
}

#[test]
fn a_forks_own_work_is_in_its_own_run() {
    for recording in recordings().iter().filter(|it| it.folder.ends_with("claude-code-fork")) {
        let runs = runs(&recording.take_in(&[Transcript]));
        let [fork, parent] = &runs[..] else { panic!("{runs:?}") };
        assert_eq!(fork["forked_from"], parent["run_id"]);
        assert_eq!([&fork["title"], &parent["title"]], ["And again.", "Say one."]);
        assert_eq!([&fork["tool_calls"], &parent["tool_calls"]], [1, 1]);
    }
}

#[test]
fn the_latest_run_is_the_latest_by_its_times_however_histories_were_imported() {
    let sandbox = Sandbox::new();
    for recording in recordings().iter().filter(|recording| recording.has_transcript()) {
        import(&sandbox, &recording.folder.join("transcript"));
        let latest = sandbox.run(&["runs", "--json", "--limit", "1"]).ok().json();
        assert_eq!(latest, runs(&sandbox)[0]);
    }
}

#[test]
fn each_agents_edit_is_a_diff_and_its_words_are_whole() {
    let everyday = ["claude-code", "codex", "codex-gpt-5.5", "copilot", "gemini-cli", "opencode"];
    for recording in recordings() {
        if !everyday.iter().any(|name| recording.folder.ends_with(name)) {
            continue;
        }
        for sources in [&[Hooks][..], &[Transcript, Hooks, Telemetry]] {
            let context = format!("{} from {sources:?}", recording.folder.display());
            let sandbox = recording.take_in(sources);
            let run = runs(&sandbox)[0]["run_id"].as_str().unwrap().to_owned();
            let steps: Vec<_> = sandbox.open().conversation(&run).unwrap().flatten().collect();
            let edits: Vec<_> = steps.iter().flat_map(|step| step.edits()).collect();
            let [edit] = &edits[..] else { panic!("{context}: {edits:?}") };
            assert!(edit.path.ends_with("notes.txt"), "{context}");
            let lines = edit.lines.iter().filter(|line| !line.change.sign().is_empty());
            let lines: Vec<_> =
                lines.map(|it| format!("{}{}", it.change.sign(), it.text)).collect();
            assert_eq!(lines, ["-colour: red", "+colour: blue"], "{context}");
            let said = |words: &str| steps.iter().any(|step| step.text() == Some(words));
            assert!(said("The colour is blue now."), "{context}");
        }
    }
}
