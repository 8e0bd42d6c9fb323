"""Records ARI events in agent-governance-toolkit's signed audit file, and prints the rate."""

import itertools
import json
import sys
import time

from agentmesh.governance.audit import AuditLog
from agentmesh.governance.audit_backends import FileAuditSink


def main(source: str, output: str, count: str) -> None:
    with open(source, encoding="utf-8") as lines:
        events = [json.loads(line) for line in itertools.islice(lines, int(count))]
    log = AuditLog(sink=FileAuditSink(output, secret_key=b"k" * 32))
    start = time.perf_counter()
    for event in events:
        log.log("tool_invocation", "did:example:agent", "call", data=event)
    print(len(events) / (time.perf_counter() - start))


if __name__ == "__main__":
    main(*sys.argv[1:])
