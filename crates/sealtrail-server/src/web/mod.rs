//! The web page.

use axum::Router;

use crate::state::AppState;

/// Serves the page and its assets.
pub(crate) fn router(state: AppState) -> Router {
    Router::new().with_state(state)
}
