use sealtrail_event::Event;
use sealtrail_event::Outcome::{Blocked, Failed, Ok};

use crate::scene::*;

#[test]
fn the_better_informed_source_decides_and_the_step_shows_the_difference() {
    let scene = Scene::of([
        seen(TELEMETRY, 3, ran("Bash", Ok).request("t1")),
        seen(HOOK, 1, asked("Bash", "exit 3").request("t1")),
        seen(HOOK, 2, ran("Bash", None).request("t1")),
        seen(TRANSCRIPT, 2, ran("Bash", Failed).request("t1")),
    ]);
    let [call] = &scene.calls()[..] else { panic!() };
    assert_eq!((outcome(call), call.event.input.as_deref()), (Some(Failed), Some("exit 3")));
    assert_eq!(call.sources, ["hook", "telemetry", "transcript"]);
    assert_eq!(call.other_records, [0, 2]);
    let differences: Vec<_> = call.differences.iter().map(ToString::to_string).collect();
    assert_eq!(differences, ["The telemetry has ok for outcome (record 0)."]);
}

#[test]
fn a_denial_is_the_result_of_its_call() {
    let denial = || Event::approval_resolved("t1", "rule", false).outcome(Blocked);
    let alone = Scene::of([seen(TELEMETRY, 1, denial())]).summary().tools;
    assert_eq!((alone.calls, alone.blocked), (1, 1));
    let failure = seen(TRANSCRIPT, 1, ran("Bash", Failed).request("t1"));
    let both = Scene::of([failure, seen(TELEMETRY, 1, denial())]).summary().tools;
    assert_eq!((both.calls, both.blocked, both.failures), (1, 1, 0));
}

#[test]
fn calls_with_different_ids_stay_apart_however_alike_they_are() {
    let scene = Scene::of([
        seen(HOOK, 1, ran("Bash", Ok).with("input", "ls").request("t1")),
        seen(TRANSCRIPT, 1, ran("Bash", Ok).with("input", "ls").request("t2")),
    ]);
    assert_eq!(scene.summary().tools.calls, 2);
}

#[test]
fn a_tool_that_copilots_hook_renames_is_one_call() {
    for (in_hook, in_telemetry) in [("Read", "view"), ("Agent", "task")] {
        let scene = Scene::of([
            seen("copilot-hook", 1, ran(in_hook, Ok).with("input", "a")),
            seen(TELEMETRY, 1, ran(in_telemetry, Ok).request("t1")),
        ]);
        assert_eq!(scene.summary().tools.calls, 1, "{in_hook}");
    }
}

/// The hook has no ids and was installed late, and telemetry lost about half.
#[test]
fn any_order_of_any_sources_gives_the_scripts_counts() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut events = Vec::new();
        let calls = rng.i64(1..25);
        let hooks_from = rng.i64(0..calls);
        let mut failures = 0;
        for call in 0..calls {
            let second = call * 40 + rng.i64(0..3);
            let id = format!("id_{call}");
            let command = ["ls", "make", "git status"][rng.usize(..3)];
            let real = if rng.u8(..4) == 0 { Failed } else { Ok };
            failures += u64::from(real == Failed);
            let tokens = 1000 + 100 * call as u64;
            events.push(seen("gemini-cli", second, model(tokens, 10)));
            events.push(seen("gemini-cli", second, asked("shell", command).request(&id)));
            events.push(seen("gemini-cli", second + 1, ran("shell", real).request(&id)));
            if call >= hooks_from {
                events.push(seen("gemini-cli-hook", second, asked("shell", command)));
                events.push(seen(
                    "gemini-cli-hook",
                    second + 1,
                    ran("shell", None).with("input", command),
                ));
            }
            if rng.bool() {
                events.push(seen(TELEMETRY, second + 2, model(tokens, 10)));
                events.push(seen(TELEMETRY, second + 2, ran("shell", Ok).request(&id)));
            }
        }
        rng.shuffle(&mut events);
        let scene = Scene::of(events);
        let calls = calls as u64;
        let [run] = &scene.runs()[..] else { panic!("seed {seed}") };
        assert_eq!(
            [run.tool_calls, run.model_calls, run.failures],
            [calls, calls, failures],
            "seed {seed}"
        );
        assert_eq!(scene.summary().models.output_tokens, 10 * calls, "seed {seed}");
        let hooked = scene.calls().into_iter().map(|call| call.sources.contains(&"hook".into()));
        assert!(hooked.eq((0..calls).map(|call| call >= hooks_from as u64)), "seed {seed}");
    }
}

#[test]
fn a_call_that_only_telemetry_saw_adds_its_tokens() {
    let models = Scene::of([
        seen(TELEMETRY, 1, model(300, 5)),
        seen(TRANSCRIPT, 2, model(900, 1).request("answer")),
        seen(TRANSCRIPT, 3, answer("Done.")),
        seen(TELEMETRY, 3, model(900, 1)),
        seen(TRANSCRIPT, 4, model(950, 7).request("answer")),
    ]);
    let models = models.summary().models;
    assert_eq!([models.calls, models.input_tokens, models.output_tokens], [3, 2150, 13]);
}

#[test]
fn the_totals_of_headless_output_count_only_where_nothing_better_is_known() {
    let total =
        || seen("codex-output", 5, Event::new("turn.completed").outcome(Ok).tokens(700, 30));
    assert_eq!(Scene::of([total()]).summary().models.input_tokens, 700);
    let calls = [seen("codex", 1, model(300, 10)), seen("codex", 2, model(400, 20)), total()];
    assert_eq!(Scene::of(calls).summary().models.input_tokens, 700);
}

#[test]
fn a_script_counts_as_the_calls_that_it_made() {
    let scene = Scene::of([
        seen("codex", 1, asked("exec", "two calls").request("c1")),
        seen("codex", 2, ran("exec_command", Ok).request("exec-1")),
        seen("codex", 3, ran("exec_command", Failed).request("exec-2")),
        seen("codex", 4, ran("exec", Ok).request("c1")),
        seen("codex-hook", 3, ran("Bash", None).request("exec-2")),
        seen("codex", 5, asked("exec", "a syntax error").request("c2")),
        seen("codex", 6, ran("exec", Failed).request("c2")),
    ]);
    let calls = scene.calls();
    assert_eq!(
        calls.iter().map(outcome).collect::<Vec<_>>(),
        [Some(Ok), Some(Failed), Some(Failed)]
    );
    assert_eq!(calls[0].other_records, [0, 3]);
}

#[test]
fn a_proxys_call_joins_the_run_that_made_it() {
    let scene = Scene::of([
        seen(HOOK, 1, asked("mcp__shop__get_order", "A-17").request("t1")),
        seen("mcp", 200, asked("get_order", "A-17").request("p-1").run("session")),
        seen("mcp", 201, ran("get_order", Ok).request("p-1").run("session")),
        seen(HOOK, 201, ran("mcp__shop__get_order", Ok).request("t1")),
        seen("mcp", 900, asked("get_order", "A-17").request("p-2").run("session")),
        seen("mcp", 901, ran("get_order", Ok).request("p-2").run("session")),
    ]);
    assert_eq!(scene.runs().iter().map(|run| run.tool_calls).collect::<Vec<_>>(), [1, 1]);
    assert_eq!(scene.calls()[0].sources, ["hook", "proxy"]);
}

#[test]
fn a_rules_permission_is_counted_but_is_no_step() {
    let allowed =
        |call: &str, by: &str| seen(TELEMETRY, 1, Event::approval_resolved(call, by, true));
    let call = |call: &str| seen(TELEMETRY, 2, ran("Bash", Ok).request(call));
    let scene = Scene::of([allowed("t1", "config"), call("t1"), allowed("t2", "user"), call("t2")]);
    let others: Vec<_> = scene.calls().into_iter().map(|call| call.other_records).collect();
    assert_eq!(others, [vec![0], vec![]]);
    assert_eq!(scene.summary().approvals.by_decision["approved"], 2);
}

#[test]
fn a_task_that_a_proxy_filed_under_an_earlier_conversation_is_one_call_of_the_present_one() {
    let scene = Scene::of([
        seen(HOOK, 1, ran("Bash", Ok).request("t0").run("earlier")),
        seen("mcp", 11, asked("build", "all").request("t1").run("earlier")),
        seen("mcp", 12, ran("build", None).request("t1").run("earlier")),
        seen("mcp", 19, ran("build", Failed).request("t1").run("earlier")),
        seen(HOOK, 20, ran("mcp__ci__build", None).request("t1")),
    ]);
    let figures: Vec<_> = scene.runs().iter().map(|run| [run.tool_calls, run.failures]).collect();
    assert_eq!(figures, [[1, 0], [1, 1]]);
}

#[test]
fn parallel_scripts_each_get_their_own_call() {
    let scene = Scene::of([
        seen("codex", 1, asked("exec", "a").request("c1")),
        seen("codex", 1, asked("exec", "b").request("c2")),
        seen("codex", 1, asked("exec", "c").request("c3")),
        seen("codex", 2, ran("exec_command", Ok).request("exec-1")),
        seen("codex-output", 900, asked("exec_command", "a").request("item_1")),
        seen("codex", 3, ran("exec", Ok).request("c1")),
        seen("codex-hook", 3, asked("Bash", "rm notes.txt").request("exec-3")),
        seen("codex", 4, ran("exec_command", Failed).request("exec-2")),
        seen("codex", 5, ran("exec", Failed).request("c2")),
        seen("codex", 6, ran("exec", Blocked).request("c3")),
    ]);
    let outcomes: Vec<_> = scene.calls().iter().map(outcome).collect();
    assert_eq!(outcomes, [Some(Ok), Some(Blocked), Some(Failed)]);
}

#[test]
fn a_scripts_result_echoes_that_of_its_call() {
    let scene = Scene::of([
        seen("codex", 1, ran("exec_command", Failed).request("exec-1")),
        seen("codex", 2, ran("exec", Failed).request("c1")),
        seen("codex", 3, ran("exec", Failed).request("c2")),
    ]);
    let mut echoes = sealtrail_activity::Echoes::default();
    assert!(scene.records().map(|record| echoes.is_echo(record)).eq([false, true, false]));
}
