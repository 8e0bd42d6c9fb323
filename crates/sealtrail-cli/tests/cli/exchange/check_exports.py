"""Checks exports as their own systems would. Usage: FOLDER VIBEWARDEN_SCHEMA.

FOLDER holds `<source>.<target>` files. Prints how many events were checked for each target.
"""

import hashlib
import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from google.protobuf.json_format import ParseDict  # type: ignore[import-untyped]
from jsonschema import Draft202012Validator, FormatChecker  # type: ignore[import-untyped]
from opentelemetry.proto.collector.logs.v1.logs_service_pb2 import ExportLogsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

TEXT = {"type": "string"}
OBJECT = {"type": "object"}


def record(required: str = "", **properties: object) -> dict[str, object]:
    return {"type": "object", "required": required.split(), "properties": properties}


def one_of(words: str) -> dict[str, object]:
    return {"enum": words.split()}


SCHEMAS = {
    "ari": record(
        "event_id timestamp event_type agent action",
        event_id={"type": "string", "format": "uuid"},
        timestamp={"type": "string", "pattern": r"^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$"},
        event_type=one_of(
            "TOOL_CALL MEMORY_READ MEMORY_WRITE CONFIG_CHANGE DECISION APPROVAL_REQUEST "
            "APPROVAL_RESPONSE ERROR SECURITY_EVENT SYSTEM_EVENT"
        ),
        severity=one_of("DEBUG INFO WARN ERROR CRITICAL"),
        agent=TEXT,
        action=TEXT,
        input=OBJECT,
        output=OBJECT,
        context=record(session_id=TEXT, request_id=TEXT, trust_level=TEXT),
        security=record(approval_required={"type": "boolean"}, approval_status=TEXT),
        timing=record(duration_ms={"type": "integer"}),
        error=record(code=TEXT, message=TEXT, stack=TEXT),
    ),
    "veridex": record("id runId timestamp type", id=TEXT, runId=TEXT, type=TEXT, payload=OBJECT),
    "forgekeeper": record("ts actor act", ts=TEXT, actor=TEXT, act=TEXT),
    "koas": record(
        "v ts event_id run_id actor scope",
        v={"const": "koas.event/1.0"},
        actor=record("type id auth", auth=one_of("none api_key hmac")),
    ),
}


def check_ari_chain(events: list[dict[str, Any]]) -> None:
    previous = "GENESIS"
    for event in events:
        chain = event.pop("chain")
        text = previous + ":" + json.dumps(event, sort_keys=True)
        assert chain["previous_hash"] == previous
        previous = hashlib.sha256(text.encode()).hexdigest()
        assert chain["hash"] == previous


def main(folder: Path, vibewarden: Path) -> None:
    schemas = {**SCHEMAS, "vibewarden": json.loads(vibewarden.read_bytes())}
    checked: Counter[str] = Counter()
    for file in sorted(folder.iterdir()):
        source, target = file.name.split(".")
        events = [json.loads(line) for line in file.read_bytes().splitlines()]
        checked[target] += len(events)
        if target == "otlp":
            for event in events:
                is_span = "resourceSpans" in event
                ParseDict(
                    event, ExportTraceServiceRequest() if is_span else ExportLogsServiceRequest()
                )
        # VibeWarden's own writer breaks its schema, and its events go back as they came.
        elif (source, target) != ("vibewarden", "vibewarden"):
            validator = Draft202012Validator(schemas[target], format_checker=FormatChecker())
            for event in events:
                validator.validate(event)
        if target == "ari":
            check_ari_chain(events)
    print(json.dumps(checked))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
