"""Where agents run: a scratch home and project, on a network that has loopback alone."""

from __future__ import annotations

import fcntl
import json
import os
import shutil
import signal
import socket
import struct
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

SIOCSIFFLAGS = 0x8914
IFF_UP = 1
DEADLINE_SECONDS = 240


class NotIsolatedError(Exception):
    """The agents would be able to reach their vendors."""


def require_isolation() -> None:
    others = [name for _, name in socket.if_nameindex() if name != "lo"]
    if others:
        raise NotIsolatedError(
            f"agents run only where loopback is the only network, and here is {', '.join(others)}: "
            "use `cargo xtask test-agents`"
        )


def raise_loopback() -> None:
    """Does `ip link set lo up`, as a new namespace needs it."""
    require_isolation()
    with socket.socket() as handle:
        fcntl.ioctl(handle, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))


def add_settings(path: Path, settings: dict[str, Any]) -> None:
    """Sets top-level keys of a JSON file, and keeps the others."""
    path.parent.mkdir(parents=True, exist_ok=True)
    earlier = json.loads(path.read_text()) if path.exists() else {}
    path.write_text(json.dumps({**earlier, **settings}, indent=2))


class Sandbox:
    """The folders of one made-up user. Every process of the suite starts through it."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.home = root / "home"
        self.project = root / "paintshop"
        self.bin = root / "bin"
        self.temporary = root / "tmp"
        for folder in (self.home, self.project, self.bin, self.temporary):
            folder.mkdir()
        for program in ("node", "git"):
            found = shutil.which(program)
            if found is None:
                raise FileNotFoundError(f"install {program}: the agents need it")
            (self.bin / program).symlink_to(found)
        (self.project / "notes.txt").write_text("colour: red\n")
        self.run(["git", "init", "--quiet"]).check_returncode()

    @contextmanager
    def start(
        self, command: Sequence[str | Path], variables: Mapping[str, str] | None = None
    ) -> Iterator[subprocess.Popen[str]]:
        """Starts a process with none of our variables, and at last ends all that it started."""
        require_isolation()
        environment = {
            "HOME": str(self.home),
            "PATH": f"{self.bin}:/usr/bin:/bin",
            "SHELL": "/bin/bash",
            "TMPDIR": str(self.temporary),
            **(variables or {}),
        }
        with subprocess.Popen(
            command,
            cwd=self.project,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def run(
        self, command: Sequence[str | Path], variables: Mapping[str, str] | None = None
    ) -> subprocess.CompletedProcess[str]:
        with self.start(command, variables) as process:
            stdout, stderr = process.communicate(timeout=DEADLINE_SECONDS)
        return subprocess.CompletedProcess(command, process.returncode, stdout, stderr)
