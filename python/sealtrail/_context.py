"""Which run the calling code is in."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar, cast

if TYPE_CHECKING:
    from ._log import Log

_Function = TypeVar("_Function", bound=Callable[..., Any])
_INHERITED = "_sealtrail_context"


@dataclass
class Context:
    """The fields that events get by default, and the log that they go to."""

    fields: dict[str, Any]
    log: Log | None
    # Whether threads started now inherit it. A pool's thread may long outlive the run.
    reaches_threads: bool = True


active: ContextVar[Context | None] = ContextVar("sealtrail")


def current() -> Context | None:
    try:
        return active.get()
    except LookupError:
        inherited: Context | None = getattr(threading.current_thread(), _INHERITED, None)
        return inherited if inherited and inherited.reaches_threads else None


def carry(function: _Function) -> _Function:
    """Ties a function to the present run, wherever and whenever it is called."""
    return cast(_Function, functools.wraps(function)(_bound(function, current())))


def _bound(function: Callable[..., Any], context: Context | None) -> Callable[..., Any]:
    def in_context(*args: Any, **kwargs: Any) -> Any:
        token = active.set(context)
        try:
            return function(*args, **kwargs)
        finally:
            active.reset(token)

    return in_context


@functools.cache
def follow_threads() -> None:
    """Python gives a context to asyncio tasks, but not to threads or to jobs of a pool."""
    start = threading.Thread.start
    submit: Callable[..., Any] = ThreadPoolExecutor.submit

    def for_threads() -> Context | None:
        context = current()
        return context if context and context.reaches_threads else None

    @functools.wraps(start)
    def start_in_run(self: threading.Thread) -> None:
        setattr(self, _INHERITED, for_threads())
        start(self)

    @functools.wraps(submit)
    def submit_in_run(self: Any, fn: Any, /, *args: Any, **kwargs: Any) -> Any:
        # A subclass may send the job to another interpreter, where no wrapper can go.
        if type(self) is ThreadPoolExecutor:
            fn = _bound(fn, for_threads())
        return submit(self, fn, *args, **kwargs)

    threading.Thread.start = start_in_run  # type: ignore[method-assign]
    ThreadPoolExecutor.submit = submit_in_run  # type: ignore[method-assign]
