//! Runs, a period's summary and the catalogue of types.

use axum::extract::State;
use axum::response::Response;
use sealtrail::analysis::Step;
use sealtrail::catalogue;
use serde_json::json;

use super::Operation;
use super::bodies::Steps;
use super::events::PAGE_BYTES;
use super::operation::Needs;
use super::parameters::{Limit, Parameters, Segment};
use super::schemas::named;
use crate::access::Scope;
use crate::problem::Problem;
use crate::state::AppState;

const RUNS: Limit = Limit { usual: 100, most: 10_000 };
const STEPS: Limit = Limit { usual: 1000, most: 10_000 };

pub(super) fn operations() -> Vec<Operation> {
    let text = || json!({ "type": "string" });
    vec![
        Operation::get("/api/v1/runs", Scope::Read, runs)
            .named("list_runs", "The runs that have a matching event, latest activity first")
            .filters()
            .query("limit", RUNS.schema(), "The most runs")
            .gives(named("Runs")),
        Operation::get("/api/v1/runs/{run}", Scope::Read, replay)
            .named("replay_run", "One run as a timeline, each request paired with its answer")
            .in_path("run", text())
            .query("limit", STEPS.schema(), "The most steps in the page")
            .query("cursor", text(), "The `next_cursor` of the page before")
            .query("full", json!({ "type": "boolean" }), "Each step with its uncut `content`")
            .gives(named("Steps")),
        Operation::get("/api/v1/summary", Scope::Read, summary)
            .named("summarise", "A report on the events that match")
            .filters()
            .query("date", text(), "One day: `2026-01-26`, `today` or `yesterday`")
            .gives(named("Summary")),
        Operation::get("/api/v1/schema", Needs::AnyClient, schema)
            .named("list_types", "The event's fields and the known types")
            .gives(named("Catalogue")),
        Operation::get("/api/v1/schema/{type}", Needs::AnyClient, schema_of_type)
            .named("describe_type", "One known type")
            .in_path("type", text())
            .gives(named("EventType")),
    ]
}

async fn runs(State(state): State<AppState>, mut query: Parameters) -> Result<Response, Problem> {
    let (limit, filter) = (query.limit(RUNS)?, query.into_filter()?);
    state.read(move |log| super::json(&log.runs(&filter, Some(limit))?)).await
}

async fn replay(
    State(state): State<AppState>,
    Segment(run): Segment,
    mut query: Parameters,
) -> Result<Response, Problem> {
    let (limit, skipped) = (query.limit(STEPS)?, query.cursor()?.unwrap_or(0));
    let is_full = query.flag("full")?;
    query.finish()?;
    let page = state.read(move |log| {
        if is_full {
            page_of(log.conversation(&run)?, skipped, limit)
        } else {
            page_of(log.replay(&run)?, skipped, limit)
        }
    });
    super::json(&page.await?)
}

fn page_of(
    all: impl Iterator<Item = sealtrail::Result<Step>>,
    skipped: u64,
    limit: usize,
) -> Result<Steps, Problem> {
    let mut steps = Vec::new();
    let mut bytes = 0;
    for (index, step) in (0_u64..).zip(all) {
        let step = step?;
        if steps.len() == limit || bytes > PAGE_BYTES {
            return Ok(Steps { steps, next_cursor: Some(index.to_string()) });
        } else if index >= skipped {
            bytes += step.text().map_or(0, str::len);
            bytes += step.arguments().map_or(0, |arguments| arguments.text().len());
            steps.push(step);
        }
    }
    if steps.is_empty() && skipped == 0 {
        return Err(Problem::not_found("there is no such run"));
    }
    Ok(Steps { steps, next_cursor: None })
}

async fn summary(
    State(state): State<AppState>,
    mut query: Parameters,
) -> Result<Response, Problem> {
    query.expand_date()?;
    let filter = query.into_filter()?;
    state.read(move |log| super::json(&log.summary(&filter)?)).await
}

async fn schema() -> Result<Response, Problem> {
    super::json(&json!({
        "fields": catalogue::fields(),
        "types": catalogue::types().collect::<Vec<_>>(),
        "json_schema": catalogue::json_schema(),
    }))
}

async fn schema_of_type(Segment(kind): Segment) -> Result<Response, Problem> {
    let unknown =
        || Problem::not_found("the catalogue has no such type, though it can be recorded");
    super::json(catalogue::find(&kind).ok_or_else(unknown)?)
}
