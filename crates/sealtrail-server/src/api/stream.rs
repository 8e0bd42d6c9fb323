//! Events as they are recorded, as server-sent events whose id is the record's `seq`.

use std::convert::Infallible;
use std::thread;
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue};
use axum::response::Response;
use futures_util::stream::unfold;
use sealtrail::Subscription;
use serde_json::json;
use tokio::sync::mpsc;

use super::events::with_view;
use super::parameters::Parameters;
use super::view::View;
use super::{Operation, reply};
use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::state::AppState;

const MEDIA_TYPE: &str = "text/event-stream";
/// How often a quiet stream's thread looks whether its reader is still there.
const POLL: Duration = Duration::from_millis(500);
/// Proxies close connections that stay silent.
const HEARTBEAT: Duration = Duration::from_secs(15);
const CHUNK_BYTES: usize = 64 << 10;

pub(super) fn operations() -> Vec<Operation> {
    let seq = || json!({ "type": "integer", "minimum": 0 });
    vec![
        with_view(Operation::get("/api/v1/events/stream", Scope::ExternalRead, stream))
            .named("stream_events", "The records that match, as they are recorded")
            .query("after", seq(), "Start after this `seq` instead of now")
            .parameter(json!({ "name": "Last-Event-ID", "in": "header", "schema": seq() }))
            .gives_text(MEDIA_TYPE),
    ]
}

async fn stream(
    State(state): State<AppState>,
    caller: Caller,
    headers: HeaderMap,
    mut parameters: Parameters,
) -> Result<Response, Problem> {
    let after = parameters.take("after", "the seq of a record")?;
    let after = last_event_id(&headers)?.or(after);
    let (view, filter) = View::with_filter(&caller, parameters)?;
    let place = state.streams.clone().try_acquire_owned();
    let place = place.map_err(|_| Problem::busy("too many streams are open"))?;
    let subscribed = state.read(move |log| {
        let after = match after {
            Some(seq) => seq,
            None => log.size()?.saturating_sub(1),
        };
        Ok((log.subscribe(filter, Some(after))?, after))
    });
    let (subscription, after) = subscribed.await?;

    let (chunks, received) = mpsc::channel(2);
    // An id without data is no event, but a reader cut off before its first one resumes from it.
    chunks
        .try_send(format!("retry: 1000\nid: {after}\n\n"))
        .map_err(|error| Problem::unavailable(&error))?;
    let warnings = state.clone();
    let feeder = thread::Builder::new().name("stream".into()).spawn(move || {
        if let Err(problem) = feed(subscription, view, &chunks) {
            warnings.warnings.say(problem.cause().unwrap_or(problem.detail()));
        }
        drop(place);
    });
    feeder.map_err(|error| Problem::unavailable(&error))?;

    let body = unfold((received, state, caller), async |(mut received, state, caller)| {
        let chunk = tokio::select! {
            chunk = received.recv() => chunk?,
            () = state.until_stopping() => return None,
        };
        let allowed = caller.is_still_let_in().await;
        allowed.then_some((Ok::<_, Infallible>(chunk), (received, state, caller)))
    });
    let mut response = reply(MEDIA_TYPE, Body::from_stream(body));
    response.headers_mut().insert("x-accel-buffering", HeaderValue::from_static("no"));
    Ok(response)
}

fn last_event_id(headers: &HeaderMap) -> Result<Option<u64>, Problem> {
    let Some(id) = headers.get("last-event-id").filter(|id| !id.is_empty()) else {
        return Ok(None);
    };
    let seq = id.to_str().ok().and_then(|id| id.parse().ok());
    seq.map(Some).ok_or_else(|| Problem::bad_request("Last-Event-ID must be the seq of a record"))
}

/// Reads from the log at the reader's own pace, so a slow one makes nothing pile up.
fn feed(
    mut subscription: Subscription,
    view: View,
    chunks: &mpsc::Sender<String>,
) -> Result<(), Problem> {
    let mut last_sent = Instant::now();
    while !chunks.is_closed() {
        let (mut chunk, mut wait) = (String::new(), POLL);
        while chunk.len() < CHUNK_BYTES
            && let Some(entry) = subscription.next_timeout(wait)?
        {
            chunk.push_str(&format!("id: {}\ndata: ", entry.seq()));
            view.write(&entry, &mut chunk)?;
            chunk.push_str("\n\n");
            wait = Duration::ZERO;
        }
        if chunk.is_empty() && last_sent.elapsed() >= HEARTBEAT {
            chunk.push_str(":\n\n");
        }
        if !chunk.is_empty() {
            if chunks.blocking_send(chunk).is_err() {
                // The reader has gone.
                break;
            }
            last_sent = Instant::now();
        }
    }
    Ok(())
}
