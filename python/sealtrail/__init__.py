"""A tamper-evident flight recorder for AI agents.

import sealtrail

@sealtrail.tool
def refund(order: str) -> bool: ...

with sealtrail.run("ticket-7", agent="billing"):
    refund("A17")
"""

from ._calls import Call, kernel, tool
from ._context import carry
from ._handler import Handler
from ._log import Log, default_log, inputs_merkle_root, record, set_default_log
from ._native import Error, InvalidEvent, __version__
from ._runs import run
from ._scope import RecordingWarning
from ._types import Entry, Filters, Receipt, Verification

__all__ = [
    "Call",
    "Entry",
    "Error",
    "Filters",
    "Handler",
    "InvalidEvent",
    "Log",
    "Receipt",
    "RecordingWarning",
    "Verification",
    "__version__",
    "carry",
    "default_log",
    "inputs_merkle_root",
    "kernel",
    "record",
    "run",
    "set_default_log",
    "tool",
]
