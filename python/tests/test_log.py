from __future__ import annotations

import dataclasses
import datetime
import decimal
import enum
import hashlib
import os
import pickle
import threading
import time
from pathlib import Path

import pytest
import sealtrail
from sealtrail import Log


def test_events_are_recorded_redacted_and_found(log: Log) -> None:
    first = log.record("tool.executed", resource="psql", run_id="a", password="Walrus42-x")
    log.record({"type": "error.raised", "run_id": "b", "error": {"message": "no"}})

    [entry] = log.query(run="a")
    assert (entry.seq, entry.event["id"]) == (first.seq, first.id)
    assert entry.event["data"] == {"password": "[REDACTED_PASSWORD]"}
    assert [e.event["run_id"] for e in log.query(reverse=True, limit=1)] == ["b"]
    assert log.count(type=["tool.*", "error.*"], since=datetime.timedelta(hours=1)) == 2
    assert log.count(until=datetime.date(2020, 1, 1)) == 0
    assert log.summary()["events"] == 2
    assert [run["run_id"] for run in log.runs()] == ["b", "a"]


def test_the_names_of_filters_set_the_fields_that_they_find(log: Log) -> None:
    log.record("a.b", run="r", session="s", agent="billing")
    [entry] = log.query(run="r", session="s", actor="billing")
    assert "data" not in entry.event


def test_a_bundle_withholds_or_warns_that_it_did_not(log: Log) -> None:
    log.record("message.sent", run="r", text="for my eyes")
    log.record("decision.made", run="r")
    text = log.bundle("r.json", run="r", withhold="type=message.sent").read_text()
    assert "decision.made" in text
    assert "for my eyes" not in text
    with pytest.warns(UserWarning, match="matched no record"):
        log.bundle("r.json", run="r", withhold=["type=mesage.sent"])


def test_a_query_gives_more_than_one_page(log: Log) -> None:
    receipts = log.record_all({"type": "metric.recorded", "n": n} for n in range(2100))
    assert [entry.seq for entry in log.query()] == [receipt.seq for receipt in receipts]
    assert [entry.event["data"]["n"] for entry in log.query()] == list(range(2100))
    assert len(list(log.query(limit=1001))) == 1001


def test_one_bad_event_refuses_its_batch_and_is_named(log: Log) -> None:
    log.record("run.started")
    with pytest.raises(sealtrail.InvalidEvent, match=r'event 999: .*"severity"'):
        log.record_all([{"type": "a.b"}] * 999 + [{"type": "a.b", "severity": "loud"}])
    assert log.count() == 1


def test_a_mistyped_or_empty_filter_never_matches_everything(log: Log) -> None:
    with pytest.raises(TypeError, match="no filter 'run_id'"):
        log.count(run_id="a")
    with pytest.raises(ValueError, match="no values"):
        log.bundle("all.json", run=[])
    with pytest.raises(ValueError, match="None"):
        log.bundle("all.json", run=None)


def test_verify_catches_an_edit() -> None:
    log = Log("audit")
    log.record("tool.executed", amount="ten")
    assert log.verify()

    [segment] = Path("audit/segments").iterdir()
    segment.write_bytes(segment.read_bytes().replace(b'"ten"', b'"two"'))
    report = Log("audit").verify()
    assert not report
    assert report.verdict == "failed"
    assert report.problems


class Colour(enum.Enum):
    RED = "red"


@dataclasses.dataclass
class Order:
    id: int
    pin: str = dataclasses.field(default="1234", repr=False)


class Hostile:
    def __repr__(self) -> str:
        raise RuntimeError


def nested(depth: int) -> object:
    value: object = 1
    for _ in range(depth):
        value = [value]
    return value


def test_values_that_json_lacks_are_recorded_sensibly(log: Log) -> None:
    cycle: list[object] = [1]
    cycle.append(cycle)
    cases = [
        (datetime.datetime(2026, 1, 2, 3, 4, 5), "2026-01-02T03:04:05"),
        (datetime.timedelta(milliseconds=1500), 1.5),
        ("größe".encode(), "größe"),
        (b"\xff\x00", {"bytes": 2, "sha256": hashlib.sha256(b"\xff\x00").hexdigest()}),
        (Path("a") / "b", os.path.join("a", "b")),
        (Order(7), {"id": 7}),
        (Colour.RED, "red"),
        (decimal.Decimal("1.10"), "1.10"),
        ({2, 1}, [1, 2]),
        (2**70, 2**70),
        ({(1, 2): 3}, {"(1, 2)": 3}),
        (cycle, [1, "<cycle>"]),
        (Hostile(), "<Hostile>"),
        (float("nan"), "NaN"),
        ("cut \ud83d", "cut \ufffd"),
    ]
    log.record_all({"type": "a.b", "data": {"value": value}} for value, _ in cases)
    assert [entry.event["data"]["value"] for entry in log.query()] == [kept for _, kept in cases]

    for depth in (200, 5000):
        log.record("too.deep", value=nested(depth))
    assert log.count(type="too.deep", text="<too deep>") == 2


def test_the_provenance_root_does_not_depend_on_order() -> None:
    def sha(text: str) -> str:
        return hashlib.sha256(text.encode()).hexdigest()

    inputs = [{"file_path": Path("b"), "content": "two"}, {"file_path": "a", "content_hash": "01"}]
    assert sealtrail.inputs_merkle_root(inputs) == sha("01" + sha("two"))


def test_a_log_can_be_sent_to_another_process() -> None:
    log = Log("audit")
    pickle.loads(pickle.dumps(log)).record("a.b")
    assert log.count() == 1


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forks_beside_a_writing_thread_keep_one_history(log: Log) -> None:
    stop = threading.Event()

    def write() -> None:
        while not stop.is_set():
            log.record("from.parent")

    log.record("from.parent")
    writer = threading.Thread(target=write)
    writer.start()
    children = []
    for _ in range(8):
        if (pid := os.fork()) == 0:
            try:
                log.record_all([{"type": "from.child"}] * 5)
            finally:
                os._exit(0)
        children.append(pid)
    stop.set()
    writer.join()
    for pid in children:
        os.waitpid(pid, 0)

    events = [entry.event for entry in log.query()]
    assert log.count(type="from.child") == 40
    assert len({event["salt"] for event in events}) == len(events)
    assert len({event["id"] for event in events}) == len(events)
    assert log.verify()


def test_other_threads_run_while_one_waits_for_the_lock() -> None:
    fcntl = pytest.importorskip("fcntl")
    log = Log("audit")
    log.record("a.b")
    with open("audit/lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        writer = threading.Thread(target=log.record, args=["a.b"])
        writer.start()
        for _ in range(20):
            time.sleep(0.005)  # Would never return if the writer kept the interpreter's lock.
        assert writer.is_alive()
    writer.join()
    assert log.count() == 2
