"""Calls of tools and kernels."""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable, Collection
from typing import Any, Literal, TypeVar, cast, overload

from ._log import Log
from ._scope import Scope

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Kind = Literal["tool", "kernel"]
_TYPES = {
    "tool": ("tool.proposed", "tool.executed"),
    "kernel": ("kernel.started", "kernel.completed"),
}


class Call(Scope):
    """Records a block as a call: before it runs, and then with its duration, outcome and error.

    Set `output` inside the block to record a result.
    """

    def __init__(
        self,
        name: str,
        input: object = None,
        *,
        kind: _Kind = "tool",
        log: Log | None = None,
        fail_closed: bool = False,
    ) -> None:
        super().__init__(log, fail_closed)
        self.output: object = None
        self._input = input
        self._types = _TYPES[kind]
        self._fields = {"resource": {"type": kind, "id": name}, "request_id": os.urandom(8).hex()}

    def _opening(self) -> dict[str, Any]:
        return self._event(self._types[0], "input", self._input)

    def _closing(self) -> dict[str, Any]:
        return self._event(self._types[1], "output", self.output)

    def _event(self, kind: str, key: str, value: object) -> dict[str, Any]:
        return {"type": kind, **self._fields, "data": None if value is None else {key: value}}


class _Decorator:
    """Records each call of a function, coroutine or generator. Use it bare or with options.

    `omit` names arguments to leave out, and `output=False` leaves out the result. When a call
    cannot be recorded it goes ahead with a `RecordingWarning`, unless `fail_closed` is set.
    """

    def __init__(self, kind: _Kind) -> None:
        self._kind = kind

    @overload
    def __call__(self, name: _Function, /) -> _Function: ...

    @overload
    def __call__(
        self,
        name: str | None = None,
        *,
        log: Log | None = None,
        omit: Collection[str] = (),
        output: bool = True,
        fail_closed: bool = False,
    ) -> Callable[[_Function], _Function]: ...

    def __call__(
        self,
        name: Any = None,
        *,
        log: Log | None = None,
        omit: Collection[str] = (),
        output: bool = True,
        fail_closed: bool = False,
    ) -> Any:
        def decorate(function: _Function) -> _Function:
            title = name if isinstance(name, str) else function.__name__
            read_arguments = _argument_reader(function, omit)

            def begin(args: Any, kwargs: Any) -> Call:
                given = read_arguments(args, kwargs)
                return Call(title, given, kind=self._kind, log=log, fail_closed=fail_closed)

            return cast(_Function, functools.wraps(function)(_wrap(function, begin, output)))

        return decorate(name) if callable(name) else decorate


def _argument_reader(function: Any, omit: Collection[str]) -> Callable[[Any, Any], Any]:
    """Arguments are recorded by name, since it is by its name that a password is redacted."""
    signature = inspect.signature(function)
    omitted = {omit} if isinstance(omit, str) else set(omit)
    parameters = signature.parameters.values()
    rest = next((p.name for p in parameters if p.kind is p.VAR_KEYWORD), None)
    if rest is None and (unknown := omitted - signature.parameters.keys()):
        raise TypeError(f"{function.__name__}() has no argument {min(unknown)!r} to omit")
    omitted |= {"self", "cls"}

    def read(args: Any, kwargs: Any) -> Any:
        try:
            named = dict(signature.bind(*args, **kwargs).arguments)
        except TypeError:  # The call itself is about to raise this.
            return None
        named.update(named.pop(rest, {}) if rest else {})
        return {key: value for key, value in named.items() if key not in omitted}

    return read


def _wrap(function: Any, begin: Callable[[Any, Any], Call], keep_output: bool) -> Any:
    def finish(call: Call, result: Any) -> Any:
        call.output = result if keep_output else None
        return result

    def plain(*args: Any, **kwargs: Any) -> Any:
        with begin(args, kwargs) as call:
            return finish(call, function(*args, **kwargs))

    def generator(*args: Any, **kwargs: Any) -> Any:
        with begin(args, kwargs) as call:
            return finish(call, (yield from function(*args, **kwargs)))

    async def coroutine(*args: Any, **kwargs: Any) -> Any:
        async with begin(args, kwargs) as call:
            return finish(call, await function(*args, **kwargs))

    async def async_generator(*args: Any, **kwargs: Any) -> Any:
        async with begin(args, kwargs):
            items = function(*args, **kwargs)
            step = items.asend(None)
            while True:  # What `yield from` does, which an asynchronous generator lacks.
                try:
                    item = await step
                except StopAsyncIteration:
                    return
                try:
                    step = items.asend((yield item))
                except BaseException as error:
                    step = items.athrow(error)

    if inspect.iscoroutinefunction(function):
        return coroutine
    if inspect.isasyncgenfunction(function):
        return async_generator
    return generator if inspect.isgeneratorfunction(function) else plain


tool = _Decorator("tool")
kernel = _Decorator("kernel")
