//! Events from coding-agent hooks and MCP traffic.
