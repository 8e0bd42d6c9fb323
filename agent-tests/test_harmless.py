"""A hook never stops an agent, nor files its work under another's name."""

import pytest

import agents
import scenarios
from checks import check_views, live_views
from recorder import Recorder
from script import Script, one_by_one


def assert_every_call_runs(agent):
    calls = [agent.shell("touch one.txt"), agent.read_notes(), agent.edit_notes("red", "blue")]
    agent.run(Script(one_by_one(*calls, agent.shell("cp notes.txt two.txt"))))
    assert (agent.sandbox.project / "one.txt").exists()
    assert (agent.sandbox.project / "two.txt").read_text() == "colour: blue\n"


def copilot_in_a_folder_for_claude_code(machines, purpose):
    agent = machines.with_agent(agents.Copilot, purpose)
    agent.trust_project()
    Recorder(agent.sandbox).run("hook", "install", "claude-code", "--project")
    return agent


@pytest.mark.parametrize("kind", agents.ALL)
def test_calls_run_when_the_binary_is_gone(machines, kind):
    agent = machines.set_up(kind, "removed")
    Recorder(agent.sandbox).program.unlink()
    assert_every_call_runs(agent)


def test_copilot_runs_claude_codes_hooks_when_the_binary_is_gone(machines):
    agent = copilot_in_a_folder_for_claude_code(machines, "foreign-removed")
    Recorder(agent.sandbox).program.unlink()
    assert_every_call_runs(agent)


def test_copilot_keeps_its_name_in_claude_codes_hooks(machines):
    agent = copilot_in_a_folder_for_claude_code(machines, "foreign")
    runs = scenarios.everyday(agent)
    recorder = Recorder(agent.sandbox)
    check_views(live_views(recorder, runs), agent, runs)
    events = [record["event"] for record in recorder.lines("query")]
    formats = {event["source"]["format"] for event in events if "run_id" in event}
    assert formats == {"copilot-hook", "copilot"}


def test_copilot_with_both_sets_of_hooks_counts_once(machines):
    agent = copilot_in_a_folder_for_claude_code(machines, "both")
    recorder = Recorder(agent.sandbox)
    recorder.run("setup", "--yes")
    runs = scenarios.everyday(agent)
    check_views(live_views(recorder, runs), agent, runs)
