//! Finding and counting events.

use axum::extract::State;
use axum::response::Response;
use sealtrail::Scan;
use serde_json::{Value, json};

use super::bodies::{Count, Group};
use super::parameters::{Limit, Parameters, Segment};
use super::schemas::named;
use super::view::View;
use super::{JSON, Operation, reply};
use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::state::AppState;

const PAGE: Limit = Limit { usual: 100, most: 10_000 };
/// A page of large events ends early, with a cursor.
pub(super) const PAGE_BYTES: usize = 8 << 20;

pub(super) fn operations() -> Vec<Operation> {
    let text = || json!({ "type": "string" });
    vec![
        with_view(Operation::get("/api/v1/events", Scope::ExternalRead, page))
            .named("list_events", "A page of the records that match")
            .query("limit", PAGE.schema(), "The most records in the page")
            .query("cursor", text(), "The `next_cursor` of the page before")
            .query("reverse", json!({ "type": "boolean" }), "The newest first")
            .gives(named("Page")),
        with_view(Operation::get("/api/v1/events/count", Scope::ExternalRead, count))
            .named("count_events", "How many records match")
            .query("count_by", text(), "Also count by the values of this field, such as `type`")
            .gives(named("Count")),
        Operation::get("/api/v1/records/{seq}", Scope::Read, record)
            .named("get_record", "One record by its position, checked against the checkpoint")
            .in_path("seq", json!({ "type": "integer", "minimum": 0 }))
            .gives(json!({ "oneOf": [named("Record"), named("RemovedRecord")] })),
    ]
}

/// Describes what [`View::with_filter`] reads.
pub(super) fn with_view(operation: Operation) -> Operation {
    let about = "`external` leaves out content; a client without the scope `read` always gets it";
    operation.filters().query("view", json!({ "enum": ["full", "external"] }), about)
}

async fn page(
    State(state): State<AppState>,
    caller: Caller,
    mut parameters: Parameters,
) -> Result<Response, Problem> {
    let (limit, cursor) = (parameters.limit(PAGE)?, parameters.cursor()?);
    let scan = match (parameters.flag("reverse")?, cursor) {
        (false, None) => Scan::new(),
        (false, Some(seq)) => Scan::new().after(seq),
        (true, None) => Scan::new().reverse(),
        (true, Some(seq)) => Scan::new().before(seq).reverse(),
    };
    let (view, filter) = View::with_filter(&caller, parameters)?;
    let page = state.read(move |log| {
        let mut body = String::from(r#"{"records":["#);
        let (mut last, mut next_cursor) = (None, Value::Null);
        for (index, entry) in log.scan(&filter, scan)?.enumerate() {
            let entry = entry?;
            if let Some(seq) = last {
                if index == limit || body.len() > PAGE_BYTES {
                    next_cursor = format!("{seq}").into();
                    break;
                }
                body.push(',');
            }
            view.write(&entry, &mut body)?;
            last = Some(entry.seq());
        }
        Ok(body + &format!("],\"next_cursor\":{next_cursor}}}\n"))
    });
    Ok(reply(JSON, page.await?))
}

async fn record(
    State(state): State<AppState>,
    Segment(seq): Segment,
    parameters: Parameters,
) -> Result<Response, Problem> {
    parameters.finish()?;
    let seq = seq.parse().map_err(|_| Problem::bad_request("seq must be a record's number"))?;
    let line = state.read(move |log| Ok(format!("{}\n", log.record_at(seq)?.line())));
    Ok(reply(JSON, line.await?))
}

async fn count(
    State(state): State<AppState>,
    caller: Caller,
    mut parameters: Parameters,
) -> Result<Response, Problem> {
    let field = parameters.take::<String>("count_by", "")?;
    let zone = parameters.zone()?;
    let (view, filter) = View::with_filter(&caller, parameters)?;
    if let Some(field) = &field {
        view.check_field(&caller, field)?;
    }
    let counted = state.read(move |log| {
        let Some(field) = field else {
            return Ok(Count { count: log.count(&filter)?, groups: None });
        };
        let groups = log.count_by_all_in(&filter, &[&field], &zone)?.into_iter();
        let groups: Vec<_> = groups
            .map(|mut group| Group { value: group.values.pop().flatten(), count: group.count })
            .collect();
        Ok(Count { count: groups.iter().map(|group| group.count).sum(), groups: Some(groups) })
    });
    super::json(&counted.await?)
}
