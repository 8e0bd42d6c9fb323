"""What the log takes and gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta, tzinfo
from typing import Any, NamedTuple, TypedDict, Union

_Names = Union[str, Sequence[str], None]
_Moment = Union[str, date, timedelta, None]


class _Zoned(TypedDict, total=False):
    """The zone of days and dates: a `ZoneInfo`, its name, `"+02:00"` or `"local"`."""

    timezone: str | tzinfo | None


class Filters(_Zoned, total=False):
    """The filters of `sealtrail query`. A `timedelta` means that long ago."""

    run: _Names
    session: _Names
    trace: _Names
    request: _Names
    type: _Names
    actor: _Names
    resource: _Names
    outcome: _Names
    class_: _Names
    severity: str | None
    since: _Moment
    until: _Moment
    text: _Names
    where: _Names
    project: _Names
    status: _Names
    file: _Names
    command: _Names
    host: _Names
    flag: _Names


class Receipt(NamedTuple):
    """Says that an event is durable. `seq` is `None` if the configuration passes it over."""

    seq: int | None
    id: str
    duplicate: bool


class Entry(NamedTuple):
    """One record of the log."""

    seq: int
    recorded: str
    event: dict[str, Any]


@dataclass(frozen=True)
class Verification:
    """The result of a check. It is true only when the verdict is `verified`."""

    verdict: str
    records: int
    removed: int
    problems: list[dict[str, Any]]

    def __bool__(self) -> bool:
        return self.verdict == "verified"
