"""A block of code with one event before it and one after."""

from __future__ import annotations

import time
import traceback
import warnings
from abc import ABC, abstractmethod
from types import TracebackType
from typing import TYPE_CHECKING, Any

from . import _context
from ._log import Log, current_log
from ._native import Error
from ._values import text_of

if TYPE_CHECKING:
    from typing_extensions import Self


class RecordingWarning(RuntimeWarning):
    """An event could not be recorded, and the program went on."""


class Scope(ABC):
    """Works with `with`, and with `async with`, which waits for the disk off the event loop."""

    def __init__(self, log: Log | None, fail_closed: bool) -> None:
        self._log = log
        self._fail_closed = fail_closed
        self._started = 0.0

    @abstractmethod
    def _opening(self) -> dict[str, Any]: ...

    @abstractmethod
    def _closing(self) -> dict[str, Any]: ...

    def _begin(self) -> None:
        self._started = time.perf_counter()

    def _end(self, error: BaseException | None) -> dict[str, Any]:
        elapsed = round((time.perf_counter() - self._started) * 1000, 3)
        return {**self._closing(), "duration_ms": elapsed, **_outcome(error)}

    def __enter__(self) -> Self:
        self._record(self._opening(), must=self._fail_closed)
        self._begin()
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._record(self._end(error))

    async def __aenter__(self) -> Self:
        await self._record_aside(self._opening(), must=self._fail_closed)
        self._begin()
        return self

    async def __aexit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error is None:
            await self._record_aside(self._end(error))
        else:  # A task that is being cancelled may not get to wait again.
            self._record(self._end(error))

    def _record(self, event: dict[str, Any], must: bool = False) -> None:
        try:
            (self._log or current_log())._capture(event)
        except Error as error:
            if must:
                raise
            warnings.warn(f"not recorded: {error}", RecordingWarning, stacklevel=4)

    async def _record_aside(self, event: dict[str, Any], must: bool = False) -> None:
        import asyncio  # It takes longer to import than all the rest.

        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # Another kind of event loop.
            return self._record(event, must)
        await asyncio.shield(loop.run_in_executor(None, _context.carry(self._record), event, must))


def error_fields(error: BaseException) -> dict[str, str]:
    stack = "".join(traceback.format_exception(type(error), error, error.__traceback__))
    return {"code": type(error).__name__, "message": text_of(error), "stack": stack}


def _outcome(error: BaseException | None) -> dict[str, Any]:
    is_clean_exit = isinstance(error, SystemExit) and not error.code
    if error is None or is_clean_exit or isinstance(error, GeneratorExit):
        return {"outcome": "ok"}
    # What is no `Exception` is an interruption, such as Ctrl-C or a cancelled task.
    severity = "error" if isinstance(error, Exception) else "warn"
    return {"outcome": "failed", "severity": severity, "error": error_fields(error)}
