//! Hooks, the MCP proxy, the MCP tools, and sending to a server.

mod driver;
mod hook;
mod install;
mod mcp_tools;
mod outage;
#[cfg(unix)]
mod proxy;
#[cfg(unix)]
mod proxy_calls;
mod queue;
mod remote;
mod setup;
mod transcripts;
