"""The log."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta, timezone
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from . import _context, _native
from ._types import Entry, Filters, Receipt, Verification
from ._values import encode

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Path = Union[str, "os.PathLike[str]"]
_PAGE = 1000
_IDS = {"run", "session", "turn", "request", "trace"}


class Log:
    """A log that any number of threads and processes may use at once. The first write creates it.

    `location` is a folder, `sqlite:FILE` or `postgres://...`. It defaults to `SEALTRAIL_LOG`, then
    to the log that the `sealtrail` command uses. `home` holds the signing key.
    """

    def __init__(
        self,
        location: _Path | None = None,
        *,
        home: _Path | None = None,
        config: _Path | None = None,
    ) -> None:
        location = location or os.environ.get("SEALTRAIL_LOG") or None
        # Absolute, since the program may change its folder before it forks.
        self._arguments = (_location(location), _absolute(home), _absolute(config))
        self._native = _native.Log(*self._arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, self._arguments

    def record(self, event: str | Mapping[str, Any], /, **fields: Any) -> Receipt:
        """Records an event, given as a mapping or as its type and fields. It is durable on return.

        `run=`, `session=` and the like set `run_id` and `session_id`, and `agent=` the actor.
        Keywords that are no field of an event go into its `data`.
        """
        base = {"type": event} if isinstance(event, str) else event
        return self.record_all([{**base, **stored_names(fields)}])[0]

    def record_all(self, events: Iterable[Mapping[str, Any]]) -> list[Receipt]:
        """Records events in one commit, which is far faster. If one is invalid, none is stored."""
        context = _context.current()
        encoded = [_encode_event(event, context) for event in events]
        return list(map(Receipt._make, self._native.record(encoded)))

    def _capture(self, event: Mapping[str, Any]) -> None:
        """Records an event that nobody can send again: too much content is dropped, not refused."""
        self._native.capture(_encode_event(event, _context.current()))

    def query(
        self, *, limit: int | None = None, reverse: bool = False, **filters: Unpack[Filters]
    ) -> Iterator[Entry]:
        """The matching records in log order, read as they are asked for."""
        return _entries(self._native.query(_pairs(filters), reverse), limit)

    def count(self, **filters: Unpack[Filters]) -> int:
        """How many events match."""
        return self._native.count(_pairs(filters))

    def runs(self, *, limit: int | None = None, **filters: Unpack[Filters]) -> list[dict[str, Any]]:
        """The runs that have a matching event, latest first."""
        return list(json.loads(self._native.runs(_pairs(filters), limit)))

    def replay(self, run: str, *, full: bool = False) -> list[dict[str, Any]]:
        """The steps of a run, each call with its result. `full` adds their uncut `content`."""
        return list(json.loads(self._native.replay(run, full)))

    def show(self, seq: int) -> dict[str, Any]:
        """The record at a position, checked against the checkpoint.

        It has its `event`, or else `removed_by`: the position of the notice that removed it.
        """
        if seq < 0:
            raise ValueError("a record's position is 0 or more")
        return dict(json.loads(self._native.show(seq)))

    def summary(self, **filters: Unpack[Filters]) -> dict[str, Any]:
        """The report that `sealtrail summary --json` prints."""
        return dict(json.loads(self._native.summary(_pairs(filters))))

    def actions(self, **filters: Unpack[Filters]) -> list[dict[str, Any]]:
        """The files, commands and hosts of tool calls, as in `sealtrail actions --json`."""
        return list(json.loads(self._native.actions(_pairs(filters))))

    def usage(self, by: str = "day", **filters: Unpack[Filters]) -> list[dict[str, Any]]:
        """Tokens and estimated cost, as `sealtrail usage --json` prints them.

        `by` is `day`, `month`, `model`, `project`, `agent` or `run`, or two, as in `day,model`.
        """
        return list(json.loads(self._native.usage(_pairs(filters), by)))

    def verify(self) -> Verification:
        """Checks every record, the chain and the signed checkpoint."""
        return Verification(*json.loads(self._native.verify()))

    def bundle(
        self, path: _Path, *, withhold: str | Sequence[str] = (), **filters: Unpack[Filters]
    ) -> Path:
        """Writes signed evidence of the matching events, which `sealtrail verify` checks.

        Events that meet a `withhold` condition, such as `type=message.sent`, go in as headers only.
        """
        if unset := [name for name, value in filters.items() if value is None]:
            raise ValueError(f"the filter {unset[0]!r} is None, which would disclose every event")
        text = self._native.bundle(_pairs(filters), _pairs({"where": withhold or None}))
        if withhold and not json.loads(text)["manifest"]["withheld"]:
            warnings.warn("`withhold` matched no record, so every event is disclosed", stacklevel=2)
        file = Path(path)
        file.write_bytes(text.encode())
        return file

    def verifier_key(self) -> str:
        """The public key that an auditor needs."""
        return self._native.verifier_key()


_default: Log | None = None


def default_log() -> Log:
    """The log of this process: `Log()`, until `set_default_log` names another."""
    global _default
    if _default is None:
        _default = Log()
    return _default


def set_default_log(log: Log | None) -> None:
    """Chooses the log of this process. `None` goes back to `Log()`."""
    global _default
    _default = log


def current_log() -> Log:
    context = _context.current()
    return context.log if context and context.log else default_log()


def record(event: str | Mapping[str, Any], /, **fields: Any) -> Receipt:
    """As `Log.record`, on the log of the present run, or else the default one."""
    return current_log().record(event, **fields)


def inputs_merkle_root(inputs: Iterable[Mapping[str, Any]]) -> str:
    """KOAS's provenance root.

    Each input has a `content_hash` or its `content`, and may have `file_path` and `chunk_index`.
    """
    return _native.inputs_merkle_root(encode(list(inputs)))


def stored_names(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Lets an event be given with the names that `query` and `run` use."""
    fields = {f"{key}_id" if key in _IDS else key: value for key, value in keywords.items()}
    if (agent := fields.pop("agent", None)) is not None:
        fields["actor"] = {"type": "agent", "id": agent}
    return fields


def _reopen(location: str | None, home: str | None, config: str | None) -> Log:
    return Log(location, home=home, config=config)


def _absolute(path: _Path | None) -> str | None:
    return None if path is None else os.path.abspath(os.path.expanduser(path))


def _location(location: _Path | None) -> str | None:
    if isinstance(location, str) and location.startswith("sqlite:"):
        return f"sqlite:{_absolute(location.removeprefix('sqlite:'))}"
    return location if isinstance(location, str) and "://" in location else _absolute(location)


def _encode_event(event: Mapping[str, Any], context: _context.Context | None) -> str:
    if not isinstance(event, (dict, Mapping)):
        raise _native.InvalidEvent(f"an event is a mapping, not {type(event).__name__}")
    # An event of another run takes nothing from this one.
    if context and event.get("run_id") in (None, context.fields["run_id"]):
        event = {**context.fields, **{k: v for k, v in event.items() if v is not None}}
    time = event.get("time")
    if isinstance(time, datetime) and time.tzinfo is None:
        event = {**event, "time": time.astimezone()}  # To Python a naive time is local.
    return encode(event)


def _pairs(filters: Mapping[str, Any]) -> list[tuple[str, str]]:
    pairs = []
    for name, given in filters.items():
        if name not in Filters.__annotations__:
            raise TypeError(f"no filter {name!r}; there are {', '.join(Filters.__annotations__)}")
        if given is None:
            continue
        values = (
            given if isinstance(given, (Sequence, set)) and not isinstance(given, str) else [given]
        )
        if not values:  # Dropping the filter would put the whole log into a bundle.
            raise ValueError(f"the filter {name!r} has no values")
        pairs += [(name.rstrip("_"), _filter_text(value)) for value in values]
    return pairs


def _filter_text(value: object) -> str:
    if isinstance(value, timezone):
        return datetime.now(value).strftime("%z")
    if isinstance(value, timedelta):
        value = datetime.now(timezone.utc) - value
    if isinstance(value, datetime):
        return value.astimezone().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)


def _entries(cursor: _native.Cursor, limit: int | None) -> Iterator[Entry]:
    left = float("inf") if limit is None else limit
    while left > 0 and (lines := cursor.read(int(min(left, _PAGE)))):
        left -= len(lines)
        for line in lines:
            record = json.loads(line)
            yield Entry(record["seq"], record["recorded"], record["event"])


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_native.before_fork,
        after_in_parent=_native.after_fork_in_parent,
        after_in_child=_native.after_fork_in_child,
    )
