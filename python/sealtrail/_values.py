"""Any Python value as JSON. Recording must not fail over what a tool was given."""

from __future__ import annotations

import dataclasses
import datetime
import decimal
import enum
import hashlib
import json
import os
import uuid
from collections import deque
from collections.abc import Mapping, Set
from typing import Any

# Below the log's limit of 128 levels.
_MAX_DEPTH = 100
_LARGEST_ARRAY = 10_000
_LONGEST_INTEGER_BITS = 10_000


def encode(value: object) -> str:
    """Compact ASCII JSON, made by the C encoder wherever that can do it."""
    try:
        text = _encoder.encode(value)
    except Exception:  # A cycle, a key that is no text, or a container that raises.
        return _encoder.encode(_tamed(value, set()))
    may_be_too_deep = len(text) > 2 * _MAX_DEPTH and text.count("{") + text.count("[") > _MAX_DEPTH
    return _encoder.encode(_tamed(value, set())) if may_be_too_deep else text


def text_of(value: object) -> str:
    """`str`, also for an object whose `__str__` raises."""
    try:
        return str(value)
    except Exception:
        return f"<{type(value).__name__}>"


def _convert(value: Any) -> Any:
    """One step towards JSON for a value that it has no form for."""
    try:
        return _known(value)
    except Exception:
        return f"<{type(value).__name__}>"


def _known(value: Any) -> Any:
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, (bytes, bytearray, memoryview)):
        return _from_bytes(bytes(value))
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, (decimal.Decimal, uuid.UUID)):
        return str(value)
    if isinstance(value, BaseException):
        return f"{type(value).__name__}: {value}"
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Set):
        return sorted(value, key=repr)
    if isinstance(value, deque):
        return list(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        # `repr=False` is how a dataclass marks what must not be shown.
        return {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.repr}
    # Asking the type, since a mock claims to have every attribute.
    if hasattr(type(value), "model_dump"):  # pydantic
        return value.model_dump()
    if hasattr(type(value), "tolist") and getattr(value, "size", 0) <= _LARGEST_ARRAY:  # NumPy
        return value.tolist()
    return repr(value)


def _from_bytes(data: bytes) -> Any:
    """Never base64, in which a secret would get past redaction."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return {"bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}


def _tamed(value: Any, parents: set[int]) -> Any:
    if isinstance(value, int) and value.bit_length() > _LONGEST_INTEGER_BITS:
        return hex(value)
    if value is None or isinstance(value, (str, int, float)):
        return value
    if id(value) in parents:
        return "<cycle>"
    if len(parents) >= _MAX_DEPTH:
        return "<too deep>"
    parents.add(id(value))
    try:
        if isinstance(value, dict):
            return {_key(key): _tamed(item, parents) for key, item in list(value.items())}
        if isinstance(value, (list, tuple)):
            return [_tamed(item, parents) for item in value]
        return _tamed(_convert(value), parents)
    finally:
        parents.remove(id(value))


def _key(key: object) -> object:
    if key is None or isinstance(key, (str, int, float)):
        return key
    converted = _convert(key)
    return converted if isinstance(converted, str) else text_of(key)


_encoder = json.JSONEncoder(separators=(",", ":"), default=_convert)
