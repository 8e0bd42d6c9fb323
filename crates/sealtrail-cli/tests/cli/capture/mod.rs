//! Hooks, the MCP proxy, the MCP tools, and sending to a server.

mod driver;
mod hook;
mod install;
mod mcp_tools;
#[cfg(unix)]
mod proxy;
mod queue;
mod remote;
