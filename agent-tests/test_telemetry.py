"""An agent sends its own telemetry straight to `sealtrail serve`."""

import pytest

import agents
import scenarios
from checks import check_sealed, check_views
from recorder import Recorder


@pytest.mark.parametrize("kind", agents.ALL)
def test_the_recipe_works_beside_the_hooks(machines, kind):
    agent = machines.set_up(kind, "served")
    recorder = Recorder(agent.sandbox)
    with recorder.serve() as server:
        agent.send_telemetry(server.url, server.key)
        runs = scenarios.everyday(agent)
    views = recorder.views()
    check_views(views, agent, runs, with_telemetry=True)
    assert {agent.live_source, "telemetry"} <= set(views.runs[0]["sources"])
    assert views.runs[0]["senders"] == ["agent"]
    check_sealed(recorder)
