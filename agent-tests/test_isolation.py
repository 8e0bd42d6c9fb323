"""The suite's own guard."""

import socket

import pytest

from sandbox import NotIsolatedError, Sandbox


def test_nothing_starts_beside_another_network(tmp_path, monkeypatch):
    sandbox = Sandbox(tmp_path)
    monkeypatch.setattr(socket, "if_nameindex", lambda: [(1, "lo"), (2, "eth0")])
    with pytest.raises(NotIsolatedError, match="eth0"):
        sandbox.run(["touch", "started"])
    assert not (sandbox.project / "started").exists()


def test_no_variable_of_the_caller_is_passed_on(tmp_path):
    lines = Sandbox(tmp_path).run(["env"]).stdout.splitlines()
    assert {line.split("=")[0] for line in lines} == {"HOME", "PATH", "SHELL", "TMPDIR"}
    assert f"HOME={tmp_path / 'home'}" in lines
