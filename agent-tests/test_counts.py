"""Each agent plays each scenario once, and every way to take it in must tell the same story."""

from dataclasses import dataclass

import pytest

import agents
import scenarios
from agents.base import Agent, Work
from checks import (
    assert_has,
    calls_of,
    check_sealed,
    check_views,
    live_views,
    tokens,
    tool_steps,
    usage_of,
)
from recorder import Recorder, Views

CASES = [(kind, scenario) for kind in agents.ALL for scenario in scenarios.ALL] + [
    (agents.CodexWithFunctions, scenarios.everyday),
    (agents.CodexWithFunctions, scenarios.parallel_and_denied),
]


@dataclass(frozen=True)
class Played:
    agent: Agent
    runs: scenarios.Runs
    has_proxy: bool
    # Taken before any test adds to the log.
    live: Views


@pytest.fixture(
    scope="module", params=CASES, ids=lambda case: f"{case[0].__name__}-{case[1].__name__}"
)
def played(request, machines):
    kind, scenario = request.param
    agent = machines.set_up(kind, scenario.__name__)
    # The model keeps the telemetry, for the tests to pass on.
    agent.send_telemetry(agent.model.url, "made-up")
    runs = scenario(agent)
    has_proxy = scenario is scenarios.mcp_behind_proxy
    return Played(agent, runs, has_proxy, live_views(Recorder(agent.sandbox), runs))


def test_the_hooks_are_enough(played):
    check_views(played.live, played.agent, played.runs)
    check_sealed(Recorder(played.agent.sandbox))
    if played.has_proxy:
        for step in tool_steps(played.live.steps[0]):
            assert {"proxy", played.agent.live_source} <= set(step["sources"])


def test_history_and_telemetry_double_nothing(played):
    agent = played.agent
    recorder = Recorder(agent.sandbox)
    recorder.take_in(agent.sandbox.home / agent.history)
    check_views(recorder.views(), agent, played.runs)

    recorder.take_telemetry(agent.model.exports)
    views = recorder.views()
    check_views(views, agent, played.runs, with_telemetry=True)
    assert "telemetry" in views.runs[0]["sources"]
    check_sealed(recorder)


def test_setup_finds_the_history(played):
    recorder = Recorder(played.agent.sandbox, "history-alone")
    recorder.run("setup", "--yes")
    agent = played.agent
    check_views(recorder.views(), agent, played.runs, with_hooks=False)
    check_sealed(recorder)


def test_telemetry_alone_has_the_calls_and_tokens(played):
    recorder = Recorder(played.agent.sandbox, "telemetry-alone")
    recorder.take_telemetry(played.agent.model.exports)
    conversations = [conversation for run in played.runs for conversation in run]
    made = Work(calls_of(conversations), usage_of(conversations, with_telemetry=True))
    reported = played.agent.reported(made)
    views = recorder.views()
    runs = played.agent.reported_runs(len(played.runs))
    assert [run["actor"] for run in views.runs] == [played.agent.name] * runs
    assert_has(views.summary["tools"], {"calls": len(reported.calls)})
    assert_has(views.summary["models"], {"calls": len(reported.usage)} | tokens(reported.usage))
    check_sealed(recorder)
