"""Runs."""

from __future__ import annotations

import os
from typing import Any

from . import _context
from ._log import Log, stored_names
from ._scope import Scope


class run(Scope):
    """Records `run.started` and `run.completed`, and gives its ids to every event in between.

    The ids reach asyncio tasks, threads started inside it, and jobs submitted to a
    `ThreadPoolExecutor`; `threads=False` leaves the last two alone. Any other keyword, such as
    `session_id` or `tags`, is a field that those events get too.
    """

    def __init__(
        self,
        id: str | None = None,
        *,
        agent: str | None = None,
        log: Log | None = None,
        threads: bool = True,
        fail_closed: bool = False,
        **fields: Any,
    ) -> None:
        super().__init__(log, fail_closed)
        self.id = id or f"run-{os.urandom(8).hex()}"
        self._threads = threads
        self._fields = {**stored_names({**fields, "agent": agent}), "run_id": self.id}

    def _opening(self) -> dict[str, Any]:
        outer = _context.current()
        inherited = outer.fields if outer else {"session_id": self.id}
        self._log = self._log or (outer.log if outer else None)
        self._context = _context.Context({**inherited, **self._fields}, self._log, self._threads)
        event = {"type": "run.started", **self._context.fields}
        return {**event, "triggered_by": outer.fields["run_id"]} if outer else event

    def _begin(self) -> None:
        if self._threads:
            _context.follow_threads()
        self._token = _context.active.set(self._context)
        super()._begin()

    def _closing(self) -> dict[str, Any]:
        self._context.reaches_threads = False
        # A generator may be closed from another context than the one that started it.
        if _context.active.get(None) is self._context:
            try:
                _context.active.reset(self._token)
            except ValueError:
                _context.active.set(None)
        return {"type": "run.completed", **self._context.fields}
