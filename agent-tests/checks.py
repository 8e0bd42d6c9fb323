"""Compares what Sealtrail shows with what the scripts made happen."""

from __future__ import annotations

from collections import Counter
from dataclasses import fields

from agents.base import Agent, Conversation
from recorder import Json, Recorder, Views
from scenarios import Runs
from script import SECRET, Call, Usage

PROMPT_MARK = "\N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} user: "
TOKEN_COUNTS = [field.name for field in fields(Usage)]


def live_views(recorder: Recorder, runs: Runs) -> Views:
    """The views once the hooks have had time for a transcript that was written late."""
    conversations = [conversation for run in runs for conversation in run]
    recorder.await_model_calls(len(usage_of(conversations, with_telemetry=False)))
    return recorder.views()


def calls_of(conversations: list[Conversation]) -> list[Call]:
    return [call for conversation in conversations for call in conversation.script.calls]


def usage_of(conversations: list[Conversation], with_telemetry: bool) -> list[Usage]:
    usage = [usage for conversation in conversations for usage in conversation.usage]
    if with_telemetry:
        usage += [usage for conversation in conversations for usage in conversation.side_usage]
    return usage


def tokens(usage: list[Usage]) -> Json:
    return {name: sum(getattr(one, name) for one in usage) for name in TOKEN_COUNTS}


def assert_has(found: Json, expected: Json) -> None:
    shown = {key: found.get(key) for key in expected}
    wrong = [
        f"{key} is {shown[key]!r}, not {value!r}"
        for key, value in expected.items()
        if shown[key] != value
    ]
    assert not wrong, "; ".join(wrong)


def tool_steps(steps: list[Json]) -> list[Json]:
    return [step for step in steps if step["event"]["type"] in ("tool.proposed", "tool.executed")]


def outcome(step: Json) -> str:
    result: Json = step.get("answer") or step["event"]
    return str(result.get("outcome", "unknown"))


def check_steps(steps: list[Json], calls: list[Call]) -> None:
    """Each call is one step, with its outcome. Parallel calls may come in any order."""
    found: Counter[tuple[str, str]] = Counter()
    for step in tool_steps(steps):
        words = f"{step['event'].get('resource')} {step['event'].get('input')}"
        shown = max((call.shown for call in calls if call.shown in words), key=len, default=words)
        found[shown, outcome(step)] += 1
    expected = Counter((call.shown, call.outcome) for call in calls)
    assert found == expected, f"shown {dict(found - expected)}, not {dict(expected - found)}"


def check_views(
    views: Views,
    agent: Agent,
    runs: Runs,
    *,
    with_telemetry: bool = False,
    with_hooks: bool = True,
) -> None:
    """`runs`, `replay` and `summary` tell the script. Only telemetry sees an agent's side calls."""
    assert len(views.runs) == len(runs), [(run["actor"], run["sources"]) for run in views.runs]
    for index, conversations in enumerate(runs):
        calls = calls_of(conversations)
        usage = usage_of(conversations, with_telemetry)
        fails = conversations[-1].script.fails
        states_error = fails and (agent.states_errors or with_telemetry)
        status = "ok"
        if fails:
            # A hook at least sees that the session ended in mid-turn.
            status = "failed" if states_error or with_hooks else "open"
        check_steps(views.steps[index], calls)
        expected = {
            "actor": agent.name,
            "title": conversations[0].script.prompt,
            "project": agent.sandbox.project.name,
            "status": status,
            "tool_calls": len(calls),
            "failures": sum(call.outcome == "failed" for call in calls) + states_error,
            "model_calls": len(usage),
            "forked_from": views.runs[0]["run_id"] if index and agent.names_fork_parent else None,
            "gaps": 0,
        }
        assert_has(views.runs[index], expected | tokens(usage))
        timeline = views.timelines[index]
        assert all(call.shown in timeline for call in calls), timeline
        prompts = [
            line.split(PROMPT_MARK)[1] for line in timeline.splitlines() if PROMPT_MARK in line
        ]
        assert prompts == [conversation.script.prompt for conversation in conversations], timeline
    check_summary(views.summary, runs, with_telemetry)


def check_summary(summary: Json, runs: Runs, with_telemetry: bool) -> None:
    conversations = [conversation for run in runs for conversation in run]
    outcomes = [call.outcome for call in calls_of(conversations)]
    tools = {
        "calls": len(outcomes),
        "failures": outcomes.count("failed"),
        "blocked": outcomes.count("blocked"),
    }
    assert_has(summary["tools"], tools)
    usage = usage_of(conversations, with_telemetry)
    assert_has(summary["models"], {"calls": len(usage)} | tokens(usage))


def check_sealed(recorder: Recorder) -> None:
    """The log verifies, and neither it nor any other file of Sealtrail's has the secret."""
    recorder.run("verify")
    assert recorder.files_with(SECRET) == []
    assert SECRET not in recorder.run("query", "--json")
