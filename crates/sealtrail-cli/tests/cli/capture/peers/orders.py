"""A small server on the official MCP SDK."""

from mcp.server import MCPServer

server = MCPServer("orders")


@server.tool()
def lookup(order: str, api_key: str) -> str:
    return f"{order} was shipped; the key has {len(api_key)} characters"


@server.tool()
def refund() -> str:
    raise RuntimeError("the till is empty")


server.run()
