"""An MCP server on standard input and output. Its one tool fails for a colour that it lacks."""

from __future__ import annotations

import json
import sys
from typing import Any

TOOL = {
    "name": "mix",
    "description": "Mixes a colour",
    "inputSchema": {"type": "object", "properties": {"colour": {"type": "string"}}},
}


def answer(method: str, params: dict[str, Any]) -> dict[str, Any]:
    if method == "initialize":
        about = {"capabilities": {"tools": {}}, "serverInfo": {"name": "paints", "version": "1"}}
        return {"result": {"protocolVersion": "2025-06-18", **about}}
    if method == "tools/list":
        return {"result": {"tools": [TOOL]}}
    if method == "tools/call":
        is_error = params["arguments"]["colour"] != "blue"
        text = "Out of stock." if is_error else "Mixed."
        return {"result": {"content": [{"type": "text", "text": text}], "isError": is_error}}
    if method == "ping":
        return {"result": {}}
    return {"error": {"code": -32601, "message": "Method not found"}}


def main() -> None:
    for line in sys.stdin:
        request = json.loads(line)
        if "id" in request:
            response = answer(request["method"], request.get("params", {}))
            print(json.dumps({"jsonrpc": "2.0", "id": request["id"], **response}), flush=True)


if __name__ == "__main__":
    main()
