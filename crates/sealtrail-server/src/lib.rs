//! The Sealtrail server.

pub mod mcp;
mod state;
mod web;

use crate::state::AppState;

/// Every route.
pub fn router() -> axum::Router {
    web::router(AppState).merge(mcp::router(AppState))
}
