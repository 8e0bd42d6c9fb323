"""Builds the wheel and installs it in a fresh environment outside the checkout.

Every test then runs against that installation. SEALTRAIL_TEST_WHEEL names a wheel to take instead.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path
from typing import Any

import pytest

SCRIPTS = pytest.StashKey[Path]()


def pytest_configure(config: pytest.Config) -> None:
    scratch = Path(tempfile.mkdtemp(prefix="sealtrail-wheel-"))
    config.add_cleanup(lambda: shutil.rmtree(scratch, ignore_errors=True))
    wheel = os.environ.get("SEALTRAIL_TEST_WHEEL") or build(config.rootpath, scratch)

    venv.create(scratch / "venv", symlinks=os.name != "nt")
    places = {"base": str(scratch / "venv"), "platbase": str(scratch / "venv")}
    scripts = config.stash[SCRIPTS] = Path(sysconfig.get_path("scripts", vars=places))
    pip = [sys.executable, "-m", "pip", "--python", str(scratch / "venv")]
    subprocess.run([*pip, "install", "--quiet", "--no-index", str(wheel)], check=True)
    assert shutil.which("sealtrail", path=scripts)
    sys.path.insert(0, sysconfig.get_path("platlib", vars=places))


def build(root: Path, out: Path) -> Path:
    maturin = [sys.executable, "-m", "maturin", "build", "--profile", "dev", "--locked"]
    subprocess.run([*maturin, "--compression-level", "1", "--out", str(out)], cwd=root, check=True)
    return next(out.glob("*.whl"))


@pytest.fixture(autouse=True)
def sandbox(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, pytestconfig: pytest.Config) -> None:
    import sealtrail

    for name in [name for name in os.environ if name.startswith("SEALTRAIL_")]:
        monkeypatch.delenv(name)
    monkeypatch.delenv("CLAUDE_CONFIG_DIR", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SEALTRAIL_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PATH", str(pytestconfig.stash[SCRIPTS]), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    sealtrail.set_default_log(None)


@pytest.fixture
def log() -> Any:
    import sealtrail

    return sealtrail.default_log()
