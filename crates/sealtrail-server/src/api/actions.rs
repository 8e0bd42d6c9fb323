//! What tool calls touched.

use axum::extract::State;
use axum::response::Response;
use sealtrail::analysis::ActionKind;
use serde_json::json;

use super::Operation;
use super::bodies::Actions;
use super::parameters::{Limit, Parameters};
use super::schemas::named;
use crate::access::Scope;
use crate::problem::Problem;
use crate::state::AppState;

const ACTIONS: Limit = Limit { usual: 1000, most: 10_000 };

const KIND_HELP: &str =
    "Only these kinds, with commas between them: read, write, delete, exec, network, call";

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Operation::get("/api/v1/actions", Scope::Read, actions)
            .named("list_actions", "The files, commands and hosts of tool calls, oldest first")
            .filters()
            .query("kind", json!({ "type": "string" }), KIND_HELP)
            .query("limit", ACTIONS.schema(), "The most actions in the page")
            .query("cursor", json!({ "type": "string" }), "The `next_cursor` of the page before")
            .gives(named("Actions")),
    ]
}

async fn actions(
    State(state): State<AppState>,
    mut query: Parameters,
) -> Result<Response, Problem> {
    let limit = query.limit(ACTIONS)?;
    let skipped = usize::try_from(query.cursor()?.unwrap_or(0)).unwrap_or(usize::MAX);
    let kinds = ActionKind::parse_list(&query.take_all("kind").join(","))
        .map_err(|error| Problem::bad_request(format!("kind: {error}")))?;
    let filter = query.into_filter()?;
    let mut all = state.read(move |log| Ok(log.actions(&filter)?)).await?;
    all.retain(|action| kinds.contains(&action.kind));
    let end = skipped.saturating_add(limit);
    let next_cursor = (end < all.len()).then(|| end.to_string());
    super::json(&Actions {
        actions: all.into_iter().take(end).skip(skipped).collect(),
        next_cursor,
    })
}
