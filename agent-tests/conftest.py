"""Refuses to run outside the namespace, and makes sandboxes with an agent in each."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest

from agents.base import Agent
from model import Model
from recorder import Recorder
from sandbox import NotIsolatedError, Sandbox, raise_loopback


def pytest_sessionstart() -> None:
    try:
        raise_loopback()
    except NotIsolatedError as error:
        raise pytest.UsageError(str(error)) from None


class Machines:
    """Makes sandboxes in which an agent and Sealtrail are installed."""

    def __init__(self, folders: pytest.TempPathFactory) -> None:
        self.folders = folders
        self.models: list[Model] = []
        self.shared = folders.mktemp("shared")
        self.binary = Path(shutil.copy(os.environ["SEALTRAIL_TEST_BINARY"], self.shared / "binary"))

    def with_agent(self, kind: type[Agent], purpose: str) -> Agent:
        sandbox = Sandbox(self.folders.mktemp(f"{kind.__name__}-{purpose}-"))
        # A hard link, so that the binary knows itself by a path that a test can remove.
        os.link(self.binary, sandbox.bin / "sealtrail")
        # Copilot CLI unpacks 235 MB of itself here.
        (sandbox.home / ".cache").symlink_to(self.shared)
        model = Model(sandbox.root / "model")
        self.models.append(model)
        return kind(sandbox, model)

    def set_up(self, kind: type[Agent], purpose: str) -> Agent:
        """All the preparation that a user makes."""
        agent = self.with_agent(kind, purpose)
        Recorder(agent.sandbox).run("setup", "--yes")
        agent.trust_hooks()
        return agent


@pytest.fixture(scope="session")
def machines(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Machines]:
    machines = Machines(tmp_path_factory)
    yield machines
    for model in machines.models:
        model.shutdown()
        model.server_close()
    shutil.rmtree(machines.shared)
