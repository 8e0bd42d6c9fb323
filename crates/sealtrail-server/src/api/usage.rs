//! Tokens and cost.

use axum::extract::State;
use axum::response::Response;
use sealtrail::analysis::{Grouping, UsageGroup};
use serde_json::json;

use super::Operation;
use super::bodies::Usage;
use super::parameters::Parameters;
use super::schemas::named;
use crate::access::Scope;
use crate::problem::Problem;
use crate::state::AppState;

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Operation::get("/api/v1/usage", Scope::Read, usage)
            .named("sum_usage", "The tokens and estimated cost of the model calls that match")
            .filters()
            .query("by", json!({ "type": "string", "default": "day" }), Grouping::HELP)
            .gives(named("Usage")),
    ]
}

async fn usage(State(state): State<AppState>, mut query: Parameters) -> Result<Response, Problem> {
    let by = query.take_all("by").join(",");
    let grouping = Grouping::parse(&by, &query.zone()?)?;
    let filter = query.into_filter()?;
    let groups = state.read(move |log| Ok(log.ledger(&filter)?.groups(&grouping))).await?;
    super::json(&Usage { total: UsageGroup::total(&groups), groups })
}
