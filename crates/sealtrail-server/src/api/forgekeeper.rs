//! Forgekeeper's tail, so that its diagnostics drawer can read this log.

use axum::extract::State;
use axum::response::Response;
use sealtrail::exchange::Exporter;
use sealtrail::{Filter, Scan};
use serde_json::json;

use super::parameters::Parameters;
use super::schemas::named;
use super::{JSON, Operation, reply};
use crate::access::Scope;
use crate::problem::Problem;
use crate::state::AppState;

const USUAL_ROWS: i64 = 50;
const MOST_ROWS: i64 = 500;

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Operation::get("/api/ctx/tail", Scope::Read, tail)
            .named("forgekeeper_tail", "The newest events as Forgekeeper's rows, newest first")
            .query("n", json!({ "type": "integer" }), "How many: 50, or from 1 to 500")
            .query("conv_id", json!({ "type": "string" }), "Only this conversation")
            .gives(named("Tail")),
    ]
}

/// As in Forgekeeper, an `n` out of range is clamped and other parameters are ignored.
async fn tail(State(state): State<AppState>, mut query: Parameters) -> Result<Response, Problem> {
    let count = query.take("n", "").ok().flatten().unwrap_or(USUAL_ROWS).clamp(1, MOST_ROWS);
    let filter = match query.take::<String>("conv_id", "")?.filter(|id| !id.is_empty()) {
        Some(conversation) => Filter::new().session(conversation),
        None => Filter::new(),
    };
    let rows = state.read(move |log| {
        let target = "forgekeeper".parse().map_err(|error| Problem::unavailable(&error))?;
        let (mut exporter, mut rows) = (Exporter::new(target), Vec::new());
        for entry in log.scan(&filter, Scan::new().reverse())? {
            let event = entry?.event()?;
            // The server's record of this very request is no part of an agent's context.
            if event.kind.starts_with("auth.") && event.source == Default::default() {
                continue;
            }
            rows.push(exporter.line(&event).trim_end().to_owned());
            if rows.len() as i64 == count {
                break;
            }
        }
        Ok(rows.join(","))
    });
    Ok(reply(JSON, format!("{{\"ok\":true,\"rows\":[{}]}}\n", rows.await?)))
}
