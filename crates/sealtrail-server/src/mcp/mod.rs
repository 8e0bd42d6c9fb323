//! Read-only MCP tools, through which an agent can ask the log what happened.

mod actions;
mod arguments;
mod events;
mod handler;
mod reply;
mod reports;
mod tools;
mod usage;

use std::io;
use std::sync::Arc;

use axum::Router;
use rmcp::ServiceExt;
use rmcp::service::ServerInitializeError;
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};
use sealtrail::Log;

use self::handler::Handler;
use crate::state::AppState;

/// What went wrong, in words for the model that called.
struct ToolError(String);

impl From<sealtrail::Error> for ToolError {
    fn from(error: sealtrail::Error) -> ToolError {
        ToolError(error.to_string())
    }
}

/// Serves one client on stdin and stdout, until it closes stdin.
pub fn serve_stdio(log: Log) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let served = runtime.block_on(async {
        match Handler::new(log).serve(rmcp::transport::stdio()).await {
            Ok(service) => service.waiting().await.map(drop).map_err(io::Error::other),
            Err(ServerInitializeError::ConnectionClosed(_)) => Ok(()),
            Err(error) => Err(io::Error::other(error)),
        }
    });
    // A read of stdin cannot be interrupted, and nobody wants an unfinished answer any more.
    runtime.shutdown_background();
    served
}

/// Serves `/mcp`. It keeps no sessions, so any instance can answer any request.
pub(crate) fn router(state: AppState) -> Router {
    let handler = Handler::new(state.log().clone());
    let config = StreamableHttpServerConfig::default()
        .with_legacy_session_mode(false)
        .with_json_response(true)
        // The gate in front of this route checks Host and Origin.
        .disable_allowed_hosts();
    let sessions = Arc::new(NeverSessionManager::default());
    let service = StreamableHttpService::new(move || Ok(handler.clone()), sessions, config);
    Router::new().route_service("/mcp", service)
}
