"""Calls tools with the official MCP client, and prints what came back as JSON.

usage: client.py auto|legacy CALLS (COMMAND... | URL KEY); CALLS is [[name, arguments], ...]
"""

import asyncio
import json
import os
import sys
from typing import Any

import httpx2
from mcp import Client, StdioServerParameters
from mcp.client.streamable_http import streamable_http_client
from mcp.types import Implementation


def transport(target: str, *rest: str) -> Any:
    if not target.startswith("http://"):
        return StdioServerParameters(command=target, args=list(rest), env=dict(os.environ))
    headers = {"Authorization": f"Bearer {rest[0]}"}
    http = httpx2.AsyncClient(headers=headers, timeout=120, trust_env=False)
    return streamable_http_client(target, http_client=http)


async def main(mode: str, calls: str, *target: str) -> None:
    name = Implementation(name="tester", version="1")
    async with Client(transport(*target), mode=mode, client_info=name) as client:
        tools = (await client.list_tools()).tools
        results = [await client.call_tool(*call) for call in json.loads(calls)]
        report = {
            "revision": client.protocol_version,
            "read_only": [t.name for t in tools if t.annotations and t.annotations.read_only_hint],
            "results": [{"failed": r.is_error, "text": r.content[0].text} for r in results],
        }
    print(json.dumps(report))


asyncio.run(main(*sys.argv[1:]))
