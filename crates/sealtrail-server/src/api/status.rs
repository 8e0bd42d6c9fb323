//! Health and metrics.

use axum::extract::State;
use axum::response::Response;
use sealtrail::proof::Checkpoint;
use serde_json::json;

use super::operation::Needs;
use super::{JSON, Operation, reply};
use crate::access::Scope;
use crate::problem::Problem;
use crate::state::AppState;
use crate::workers;

const PROMETHEUS: &str = "text/plain; version=0.0.4; charset=utf-8";

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Operation::get("/healthz", Needs::Nothing, health)
            .named("get_health", "200, or 503 for a while after a commit has failed")
            .gives(json!({ "type": "object", "properties": { "status": { "const": "ok" } } })),
        Operation::get("/metrics", Scope::ExternalRead, metrics)
            .named("get_metrics", "This process's counters, for Prometheus")
            .gives_text(PROMETHEUS),
    ]
}

async fn health(State(state): State<AppState>) -> Result<Response, Problem> {
    if state.metrics.commit_failed_lately() {
        return Err(Problem::busy("the last commit failed; the server's own output says why"));
    }
    Ok(reply(JSON, "{\"status\":\"ok\"}\n"))
}

async fn metrics(State(state): State<AppState>) -> Result<Response, Problem> {
    let size = |note: String| Some(Checkpoint::read_unverified(&note).ok()?.size);
    // A store that is down takes its own figures away, not the counters that show it.
    let sizes = workers::run_now(state.log(), move |log| {
        let witnessed = log.cosigned_checkpoint().ok().flatten().and_then(size);
        Ok((log.size().ok(), witnessed))
    });
    let (records, witnessed) = sizes.await?;
    let gauges = [
        ("records", "Records under the newest checkpoint.", records),
        ("witnessed_records", "Records under the newest cosigned checkpoint.", witnessed),
        ("pending_bytes", "Request bodies held in memory.", Some(state.budget.used() as u64)),
    ];
    let known = gauges.into_iter().filter_map(|(name, help, value)| Some((name, help, value?)));
    Ok(reply(PROMETHEUS, state.metrics.render(&known.collect::<Vec<_>>())))
}
