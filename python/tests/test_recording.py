from __future__ import annotations

import asyncio
import inspect
import logging
import threading
from collections.abc import AsyncGenerator, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest
import sealtrail
from sealtrail import Log


def events(log: Log, **filters: Any) -> list[dict[str, Any]]:
    return [entry.event for entry in log.query(**filters)]


def mark(name: str) -> None:
    sealtrail.record("test.mark", name=name)


def runs_of_marks(log: Log) -> dict[str, str | None]:
    return {e["data"]["name"]: e.get("run_id") for e in events(log, type="test.mark")}


def test_a_call_is_recorded_before_it_runs_and_after(log: Log) -> None:
    @sealtrail.tool(omit=["note"])
    def login(user: str, password: str, note: str = "") -> dict[str, int]:
        return {"seen": log.count(type="tool.proposed")}

    with sealtrail.run("r", agent="billing"):
        assert login("ada", "Walrus42-x", note="private") == {"seen": 1}

    started, call, result, completed = events(log, run="r")
    assert (started["type"], completed["type"]) == ("run.started", "run.completed")
    assert call["data"]["input"] == {"user": "ada", "password": "[REDACTED_PASSWORD]"}
    assert result["request_id"] == call["request_id"]
    assert (result["outcome"], result["data"]["output"]) == ("ok", {"seen": 1})
    assert (result["actor"]["id"], result["resource"]["id"]) == ("billing", "login")
    assert 0 < result["duration_ms"] <= completed["duration_ms"]
    assert list(inspect.signature(login).parameters) == ["user", "password", "note"]
    assert log.replay("r")[1]["answer"]["outcome"] == "ok"


def test_a_step_and_a_record_can_be_had_uncut(log: Log) -> None:
    said = "word " * 200
    seq = log.record("message.sent", run="r", text=said).seq
    assert seq is not None
    assert "content" not in log.replay("r")[0]["event"]
    assert log.replay("r", full=True)[0]["event"]["content"]["text"] == said
    assert log.show(seq)["event"]["data"]["text"] == said
    assert log.show(0)["event"]["type"] == "sealtrail.created"
    with pytest.raises(sealtrail.Error, match="no record 99"):
        log.show(99)


def test_an_exception_is_recorded_and_raised(log: Log) -> None:
    @sealtrail.kernel
    def split() -> None:
        raise KeyError("page")

    with pytest.raises(KeyError), sealtrail.run():
        split()

    failed = events(log, outcome="failed")
    assert [event["type"] for event in failed] == ["kernel.completed", "run.completed"]
    assert failed[0]["error"]["code"] == "KeyError"
    assert "in split" in failed[0]["error"]["stack"]


def test_generators_are_recorded_when_they_end(log: Log) -> None:
    @sealtrail.tool
    def pages() -> Iterator[int]:
        yield 1
        raise OSError("gone")

    @sealtrail.tool
    async def echo() -> AsyncGenerator[str, str]:
        yield (yield "ready")

    async def talk() -> list[str]:
        stream = echo()
        said = [await stream.asend(None), await stream.asend("hello")]
        await stream.aclose()
        return said

    with pytest.raises(OSError):
        list(pages())
    assert asyncio.run(talk()) == ["ready", "hello"]
    assert [event["outcome"] for event in events(log, type="tool.executed")] == ["failed", "ok"]


def test_concurrent_tasks_keep_their_own_runs(log: Log) -> None:
    @sealtrail.tool
    async def step(name: str) -> None:
        await asyncio.gather(asyncio.to_thread(mark, name), asyncio.sleep(0))

    async def agent(name: str) -> None:
        async with sealtrail.run(name):
            await asyncio.create_task(step(name))
        mark(f"after {name}")

    async def both() -> None:
        await asyncio.gather(agent("a"), agent("b"))

    asyncio.run(both())
    assert runs_of_marks(log) == {"a": "a", "b": "b", "after a": None, "after b": None}
    assert log.count(run="a") == 5


def test_a_cancelled_call_is_recorded(log: Log) -> None:
    @sealtrail.tool
    async def hang(started: asyncio.Event) -> None:
        started.set()
        await asyncio.Event().wait()

    async def cancel() -> None:
        started = asyncio.Event()
        task = asyncio.create_task(hang(started))
        await started.wait()
        task.cancel()
        await asyncio.wait([task])

    asyncio.run(cancel())
    [result] = events(log, type="tool.executed")
    assert (result["error"]["code"], result["severity"]) == ("CancelledError", "warn")


def test_threads_get_the_run_and_a_pool_does_not_keep_it(log: Log) -> None:
    with ThreadPoolExecutor(1) as pool:
        with sealtrail.run("a"):
            thread = threading.Thread(target=mark, args=["thread"])
            thread.start()
            thread.join()
            pool.submit(mark, "first job").result()
            later = sealtrail.carry(mark)
        with sealtrail.run("b"):
            pool.submit(mark, "second job").result()
        pool.submit(mark, "no run").result()
        pool.submit(later, "carried").result()

    expected = {"thread": "a", "first job": "a", "second job": "b", "no run": None, "carried": "a"}
    assert runs_of_marks(log) == expected


def test_an_inner_run_shares_the_session_and_the_log() -> None:
    other = Log("other")
    with sealtrail.run("outer", log=other), sealtrail.run("inner"):
        mark("x")
    started = events(other, run="inner")[0]
    assert (started["session_id"], started["triggered_by"]) == ("outer", "outer")
    assert runs_of_marks(other) == {"x": "inner"}


def test_a_call_that_cannot_be_recorded_warns_or_is_refused() -> None:
    Path("file").touch()
    broken, ran = Log("file/log"), []

    with pytest.warns(sealtrail.RecordingWarning), sealtrail.Call("a", log=broken):
        ran.append("open")
    with pytest.raises(sealtrail.Error), sealtrail.Call("a", log=broken, fail_closed=True):
        ran.append("closed")
    assert ran == ["open"]


def test_an_oversized_result_still_leaves_an_event() -> None:
    Path("small.toml").write_text("[limits]\nevent_bytes = 4096\n")
    log = Log("audit", config="small.toml")
    with sealtrail.Call("dump", log=log) as call:
        call.output = "x" * 10_000
    [result] = events(log, type="tool.executed")
    assert (result["outcome"], result["tags"]) == ("ok", ["content_omitted"])


def test_log_messages_become_events(log: Log) -> None:
    logger = logging.Logger("shop")
    logger.addHandler(sealtrail.Handler())
    with sealtrail.run("r"):
        logger.warning("stock of %s is low", "tea", extra={"type": "stock.low", "left": 2})
        try:
            int("x")
        except ValueError:
            logger.exception("cannot count")

    _, low, error, _ = events(log, run="r")
    assert (low["type"], low["severity"], low["data"]["left"]) == ("stock.low", "warn", 2)
    assert low["summary"] == "stock of tea is low"
    assert (error["type"], error["error"]["code"]) == ("error.raised", "ValueError")
