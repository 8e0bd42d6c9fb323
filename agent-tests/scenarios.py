"""What the agents are made to do. A scenario returns its runs, each a list of conversations."""

from __future__ import annotations

import sys
from pathlib import Path

from agents.base import FORBIDDEN, MCP_SERVER, Agent, Conversation
from script import SECRET, Reply, Script, one_by_one

Runs = list[list[Conversation]]


def everyday_script(agent: Agent) -> Script:
    replies = one_by_one(
        agent.shell("echo broken >&2; exit 3", "failed"),
        agent.read_notes(),
        agent.edit_notes("red", "blue"),
        agent.shell(f"echo {SECRET}", shown="echo [REDACTED"),
    )
    return Script([Reply("I will look first.", [agent.shell("echo hello")]), *replies])


def everyday(agent: Agent) -> Runs:
    conversation = agent.run(everyday_script(agent))
    assert Path(agent.notes).read_text() == "colour: blue\n"
    return [[conversation]]


def parallel_and_denied(agent: Agent) -> Runs:
    """Calls that only their ids tell apart, if they have any, and calls that never run."""
    same = "echo again >> tally.txt"
    together = [agent.shell(same), agent.shell("exit 4", "failed"), agent.shell(same)]
    replies = one_by_one(
        agent.shell(same),
        agent.shell("cat made.txt", "failed"),
        agent.shell("touch made.txt"),
        agent.shell("cat made.txt"),
        agent.shell(FORBIDDEN, "blocked"),
        agent.edit_notes("green", "blue", "failed"),
    )
    conversation = agent.run(Script([Reply(calls=[*together, agent.read_notes()]), *replies]))
    assert (agent.sandbox.project / "tally.txt").read_text() == "again\n" * 3
    assert Path(agent.notes).read_text() == "colour: red\n"
    return [[conversation]]


def api_error(agent: Agent) -> Runs:
    return [[agent.run(Script([Reply(calls=[agent.shell("echo hello")]), Reply(error=400)]))]]


def resumed_and_forked(agent: Agent) -> Runs:
    first = agent.run(Script(one_by_one(agent.shell("echo one"))))
    script = Script(one_by_one(agent.shell("exit 2", "failed")), prompt="Go on with it")
    runs = [[first, agent.run(script, agent.resume)]]
    if options := agent.fork():
        script = Script(one_by_one(agent.shell("echo three")), prompt="Try another way")
        runs.append([agent.run(script, options)])
    return runs


def subagent(agent: Agent) -> Runs:
    work = agent.subagent_replies(agent.shell("ls | wc -l"), agent.shell("exit 5", "failed"))
    return [[agent.run(Script(one_by_one(*agent.delegate()), subagent=work))]]


def mcp_behind_proxy(agent: Agent) -> Runs:
    server = [sys.executable, str(Path(__file__).with_name("mcp_server.py"))]
    proxy = [str(agent.sandbox.bin / "sealtrail"), "proxy", "--name", MCP_SERVER, "--"]
    agent.add_mcp_server(proxy + server)
    blue = agent.mcp_call("mix", {"colour": "blue"})
    gold = agent.mcp_call("mix", {"colour": "gold"}, "failed")
    return [[agent.run(Script(one_by_one(blue, gold, blue)))]]


ALL = [everyday, parallel_and_denied, api_error, resumed_and_forked, subagent, mcp_behind_proxy]
