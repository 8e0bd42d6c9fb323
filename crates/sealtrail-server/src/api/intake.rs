//! `POST /api/v1/events`.

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::Response;
use sealtrail::json::{JsonError, Kind, ParseOptions};
use sealtrail::{Event, Json, JsonRef, Log, Prepared, Receipt, text};
use serde_json::json;

use super::schemas::named;
use super::{EVENTS_PATH, JSON, Operation};
use crate::access::{Caller, Scope};
use crate::metrics::Counter;
use crate::problem::{ItemError, Problem};
use crate::state::AppState;
use crate::transport::body::{Payload, Reservation};

/// A tiny event takes many times its size in memory, so their number is limited as well.
const MAX_EVENTS: usize = 100_000;
const MAX_ERRORS: usize = 100;
/// Up to this size, preparing a body costs less than handing it to another thread.
const INLINE_BYTES: usize = 8 << 10;

#[derive(serde::Serialize)]
struct Receipts {
    receipts: Vec<Receipt>,
}

pub(super) fn operations() -> Vec<Operation> {
    let events = json!({ "anyOf": [named("Event"), { "type": "array", "items": named("Event") }] });
    vec![
        Operation::post(EVENTS_PATH, Scope::Write, record)
            .named("record_events", "Record one event, an array or JSON Lines: all, or none")
            .takes(JSON, events)
            .takes("application/x-ndjson", json!({ "type": "string" }))
            .gives(named("Receipts")),
    ]
}

async fn record(
    State(state): State<AppState>,
    caller: Caller,
    request: Request,
) -> Result<Response, Problem> {
    let metrics = state.metrics.clone();
    let payload = caller.body(request, state.budget.largest()).await?;
    let (events, memory) = read_with(&state, caller, payload, move |log, caller, body| {
        let mut batch = Batch { log, caller, events: Vec::new(), errors: Vec::new(), seen: 0 };
        batch.read(body)?;
        batch.finish(|rejected| metrics.add(Counter::Rejected, rejected))
    })
    .await?;
    let receipts = state.committer.commit(events, Some(memory)).await?;
    super::json(&Receipts { receipts })
}

/// Gives a body that holds events to `prepare`, on a thread that suits its size.
pub(super) async fn read_with<T: Send + 'static>(
    state: &AppState,
    caller: Caller,
    payload: Payload,
    prepare: impl FnOnce(&Log, &Caller, &[u8]) -> Result<T, Problem> + Send + 'static,
) -> Result<(T, Reservation), Problem> {
    let is_small = payload.bytes.len() <= INLINE_BYTES;
    let job = move |log: &Log| Ok((prepare(log, &caller, &payload.bytes)?, payload.memory));
    if is_small { job(state.log()) } else { state.compute(job).await }
}

/// Redacts an event and stamps it with its sender, whatever it claims.
pub(super) fn prepare(log: &Log, caller: &Caller, event: Event) -> sealtrail::Result<Prepared> {
    match caller.name() {
        Some(client) => log.prepare_from(event, client),
        None => log.prepare(event),
    }
}

struct Batch<'a> {
    log: &'a Log,
    caller: &'a Caller,
    events: Vec<Prepared>,
    errors: Vec<ItemError>,
    seen: usize,
}

impl Batch<'_> {
    /// The body's own shape decides how it is read, since many senders get Content-Type wrong.
    fn read(&mut self, body: &[u8]) -> Result<(), Problem> {
        let text = text_of(body)?;
        let line_end = if text.contains('\n') { '\n' } else { '\r' };
        let mut lines = text.split(line_end).zip(1..).filter(|(line, _)| !line.trim().is_empty());
        let Some((first, _)) = lines.next() else {
            return Err(Problem::bad_request("the body is empty; send events as JSON"));
        };
        let Ok(first) = self.parse(first)? else {
            let whole =
                self.parse(text)?.map_err(|error| Problem::bad_request(error.to_string()))?;
            return self.add_value(whole.root());
        };
        self.add_value(first.root())?;
        lines.try_for_each(|(line, number)| match self.parse(line)? {
            Ok(value) => self.add_value(value.root()),
            Err(error) => Err(Problem::bad_request(format!("line {number}: {error}"))),
        })
    }

    /// An event that is too large is refused unread.
    fn parse(&self, text: &str) -> Result<Result<Json, JsonError>, Problem> {
        let (text, limits) = (text.trim_end(), &self.log.config().limits);
        let is_array = text.trim_start().starts_with('[');
        if !is_array && text.len() > limits.event_bytes {
            return Err(Problem::too_large(format!(
                "an event may have {} bytes",
                limits.event_bytes
            )));
        }
        let mut options = ParseOptions::default();
        options.max_depth = limits.depth + usize::from(is_array);
        Ok(Json::parse_with(text, options))
    }

    fn add_value(&mut self, value: JsonRef<'_>) -> Result<(), Problem> {
        match value.kind() {
            Kind::Array => value.items().try_for_each(|item| self.add(item)),
            _ => self.add(value),
        }
    }

    fn add(&mut self, value: JsonRef<'_>) -> Result<(), Problem> {
        if self.seen == MAX_EVENTS {
            return Err(Problem::too_large(format!("a request may hold {MAX_EVENTS} events")));
        }
        let index = self.seen;
        self.seen += 1;
        let detail = match Event::from_json(value) {
            Err(error) => error.to_string(),
            Ok(event) => match prepare(self.log, self.caller, event) {
                Ok(event) => {
                    self.events.push(event);
                    return Ok(());
                }
                Err(sealtrail::Error::Rejected(why)) => why,
                Err(error) => return Err(error.into()),
            },
        };
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(ItemError { index, detail });
        }
        Ok(())
    }

    fn finish(self, count_rejected: impl FnOnce(usize)) -> Result<Vec<Prepared>, Problem> {
        let Some(first) = self.errors.first() else { return Ok(self.events) };
        let rejected = self.seen - self.events.len();
        count_rejected(rejected);
        let detail = match self.seen {
            1 => first.detail.clone(),
            seen => format!(
                "nothing was stored, because {rejected} of {seen} events cannot be; \
                 the first is at index {}: {}",
                first.index, first.detail
            ),
        };
        Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail).with_errors(self.errors))
    }
}

fn text_of(body: &[u8]) -> Result<&str, Problem> {
    let error = match str::from_utf8(body) {
        Ok(body) => return Ok(body.trim_start_matches(text::BYTE_ORDER_MARK)),
        Err(error) => error,
    };
    Err(Problem::bad_request(match body {
        [0x1f, 0x8b, ..] => "the body is gzip; say so with `Content-Encoding: gzip`".to_owned(),
        _ if text::is_utf16(body) => "the body is UTF-16; send it as UTF-8".to_owned(),
        _ => format!("the body is not UTF-8 at byte {}; send it as UTF-8", error.valid_up_to() + 1),
    }))
}
