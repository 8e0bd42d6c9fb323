//! The log's MCP tools.

use axum::Router;

use crate::state::AppState;

/// Serves `/mcp`.
pub(crate) fn router(state: AppState) -> Router {
    Router::new().with_state(state)
}
