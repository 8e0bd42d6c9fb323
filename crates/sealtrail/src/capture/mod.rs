//! Events from coding-agent hooks and MCP traffic.
//!
//! [`read_hook`] and [`McpSession`] turn what an agent sends into events, and write nothing. A
//! [`Recorder`] writes them.

mod hook;
mod mcp;
mod outline;
mod recorder;
#[cfg(feature = "formats")]
mod transcript;

pub use hook::{Agent, HookError, read_hook};
pub use mcp::{Direction, McpSession, Observed};
pub use recorder::{CaptureError, Recorder};
#[cfg(feature = "formats")]
pub use transcript::Leftover;
