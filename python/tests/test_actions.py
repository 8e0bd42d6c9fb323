from __future__ import annotations

import pytest
from sealtrail import Log


def test_actions_are_listed_and_filter_events(log: Log) -> None:
    assert log.actions() == []
    for command in ("ls", "cat .env"):
        log.record({"type": "tool.executed", "resource": "shell", "input": {"command": command}})

    [action] = log.actions(file=".env")
    assert (action["kind"], action["target"], action["flags"]) == ("read", ".env", ["secret-file"])
    assert log.count(flag="any") == 1
    with pytest.raises(ValueError, match="secret-file"):
        log.actions(flag="risky")
