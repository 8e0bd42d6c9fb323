//! Listing and acknowledging alerts.

use axum::extract::{Request, State};
use axum::response::Response;
use sealtrail::alerts::AlertQuery;
use serde_json::json;

use super::bodies::{Alerts, Comment};
use super::parameters::{Limit, Parameters, Segment};
use super::schemas::named;
use super::{JSON, Operation};
use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::state::AppState;

const PAGE: Limit = Limit { usual: 100, most: 1000 };
const COMMENT_BYTES: usize = 16 << 10;

pub(super) fn operations() -> Vec<Operation> {
    let text = || json!({ "type": "string" });
    vec![
        Operation::get("/api/v1/alerts", Scope::Read, list)
            .named("list_alerts", "Alerts, newest first")
            .query("open", json!({ "type": "boolean" }), "Only those not yet acknowledged")
            .query("limit", PAGE.schema(), "The most alerts in the page")
            .query("cursor", text(), "The `next_cursor` of the page before")
            .gives(named("Alerts")),
        Operation::post("/api/v1/alerts/{alert}/acknowledge", Scope::Admin, acknowledge)
            .named("acknowledge_alert", "Acknowledge an alert, by its id or its seq")
            .in_path("alert", text())
            .takes(JSON, named("Comment"))
            .gives(named("Alert")),
    ]
}

async fn list(State(state): State<AppState>, mut query: Parameters) -> Result<Response, Problem> {
    let (limit, cursor) = (query.limit(PAGE)?, query.cursor()?);
    let open = query.flag("open")?;
    query.finish()?;
    let wanted = AlertQuery::new().open_only(open).limit(limit + 1);
    let wanted = if let Some(seq) = cursor { wanted.before(seq) } else { wanted };
    let alerts = state.alerts.clone();
    let mut page = state.read(move |_| Ok(alerts.list(&wanted)?)).await?;
    let has_more = page.alerts.len() > limit;
    page.alerts.truncate(limit);
    let next_cursor =
        page.alerts.last().filter(|_| has_more).and_then(|alert| Some(alert.seq?.to_string()));
    super::json(&Alerts { alerts: page.alerts, total: page.total, next_cursor })
}

async fn acknowledge(
    State(state): State<AppState>,
    caller: Caller,
    Segment(id): Segment,
    request: Request,
) -> Result<Response, Problem> {
    let body = caller.body(request, COMMENT_BYTES).await?.bytes;
    let Comment { comment } = match body.as_slice() {
        [] => Comment::default(),
        json => serde_json::from_slice(json)
            .map_err(|_| Problem::bad_request(r#"the body must be empty or {"comment":"…"}"#))?,
    };
    let alerts = state.alerts.clone();
    let done = state.read(move |_| {
        let by = caller.name().unwrap_or("a local caller");
        Ok(alerts.acknowledge(&[id.as_str()], by, comment.as_deref())?)
    });
    let done = done.await?;
    super::json(done.alerts.first().ok_or_else(|| Problem::not_found("there is no such alert"))?)
}
