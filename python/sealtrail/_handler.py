"""The bridge from the `logging` module."""

from __future__ import annotations

import logging
from typing import Any

from ._log import Log, current_log
from ._scope import error_fields

_SEVERITIES = (
    (logging.CRITICAL, "critical"),
    (logging.ERROR, "error"),
    (logging.WARNING, "warn"),
    (logging.INFO, "info"),
)
# Whatever else a record has came from `extra=`.
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime"}


class Handler(logging.Handler):
    """Records each log message durably. `extra={"type": ...}` sets the event's type."""

    def __init__(self, log: Log | None = None, level: int | str = logging.NOTSET) -> None:
        super().__init__(level)
        self._log = log

    def emit(self, record: logging.LogRecord) -> None:
        try:
            (self._log or current_log())._capture(_event(record))
        except Exception:
            self.handleError(record)


def _event(record: logging.LogRecord) -> dict[str, Any]:
    message = record.getMessage()
    extra = {key: value for key, value in vars(record).items() if key not in _STANDARD}
    error = record.exc_info[1] if record.exc_info else None
    is_error = error is not None or record.levelno >= logging.ERROR
    return {
        "type": extra.pop("type", "error.raised" if is_error else "system.event"),
        "time": f"{record.created:.6f}",
        "severity": next((name for level, name in _SEVERITIES if record.levelno >= level), "debug"),
        "summary": message,
        "error": None if error is None else error_fields(error),
        "source": {"format": "python-logging", "type": record.name},
        "data": {"message": message, "file": record.pathname, "line": record.lineno, **extra},
    }
