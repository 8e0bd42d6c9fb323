//! Hooks, the MCP proxy, the MCP tools, and sending to a server.

mod driver;
mod hook;
mod install;
#[cfg(unix)]
mod proxy;
