//! This log's checkpoint, and the routes of a witness, whose only credential is a log's signature.

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::operation::Needs;
use super::parameters::{Parameters, Segment};
use super::{Operation, TEXT, reply};
use crate::access::Caller;
use crate::problem::Problem;
use crate::state::AppState;
use crate::witness::{Refusal, SIZE_MEDIA_TYPE};

const REQUEST_BYTES: usize = 32 << 10;

pub(super) fn operations() -> Vec<Operation> {
    let text = || json!({ "type": "string" });
    vec![
        Operation::get("/checkpoint", Needs::AnyClient, checkpoint)
            .query(
                "cosigned",
                json!({ "type": "boolean" }),
                "The newest that witnesses have cosigned",
            )
            .named("get_checkpoint", "The newest signed checkpoint (C2SP tlog-checkpoint)")
            .gives_text(TEXT),
        Operation::post("/add-checkpoint", Needs::Nothing, add_checkpoint)
            .named("add_checkpoint", "Cosign another log's checkpoint (C2SP tlog-witness)")
            .takes("text/plain", text())
            .gives_text(TEXT)
            .answers("409", SIZE_MEDIA_TYPE, text()),
        Operation::get("/{origin_sha256}/checkpoint", Needs::Nothing, latest)
            .named("get_cosigned_checkpoint", "The newest checkpoint cosigned for another log")
            .in_path("origin_sha256", text())
            .gives_text(TEXT),
    ]
}

async fn checkpoint(
    State(state): State<AppState>,
    mut query: Parameters,
) -> Result<Response, Problem> {
    let cosigned = query.flag("cosigned")?;
    query.finish()?;
    let note = state.read(move |log| {
        if !cosigned {
            return Ok(log.checkpoint()?);
        }
        log.cosigned_checkpoint()?.ok_or_else(|| Problem::not_found("no witness has cosigned yet"))
    });
    Ok(reply(TEXT, note.await?))
}

fn unknown_log() -> Problem {
    Problem::not_found("this server is no witness for that log; see witness_for in [server]")
}

async fn add_checkpoint(
    State(state): State<AppState>,
    caller: Caller,
    request: Request,
) -> Result<Response, Problem> {
    state.cosigner.as_ref().ok_or_else(unknown_log)?;
    let body = String::from_utf8(caller.body(request, REQUEST_BYTES).await?.bytes);
    let body = body.map_err(|_| Problem::bad_request("the body is not UTF-8"))?;
    let shared = state.clone();
    let answer =
        state.read(move |_| Ok(shared.cosigner.as_ref().ok_or_else(unknown_log)?.cosign(&body)));
    Err(match answer.await? {
        Ok(line) => return Ok(reply(TEXT, line)),
        Err(Refusal::Holds(size)) => {
            let size = reply(SIZE_MEDIA_TYPE, format!("{size}\n"));
            return Ok((StatusCode::CONFLICT, size).into_response());
        }
        Err(Refusal::Malformed(why)) => Problem::bad_request(why),
        Err(Refusal::UnknownLog) => unknown_log(),
        Err(Refusal::NotSigned) => Problem::forbidden("the log's key did not sign this checkpoint"),
        Err(Refusal::Inconsistent(event)) => {
            if let Some(event) = event {
                state.warnings.say(event.summary.as_deref().unwrap_or_default());
                // The refusal stands even if it cannot be recorded.
                if let Err(problem) = state.record(vec![*event]).await {
                    tracing::warn!(
                        cause = problem.cause(),
                        "a refused checkpoint was not recorded"
                    );
                }
            }
            let detail = "this checkpoint does not extend the one that was cosigned before";
            Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail)
        }
        Err(Refusal::Failed(error)) => error.into(),
    })
}

async fn latest(
    State(state): State<AppState>,
    Segment(hash): Segment,
) -> Result<Response, Problem> {
    let shared = state.clone();
    let note =
        state.read(move |_| Ok(shared.cosigner.as_ref().ok_or_else(unknown_log)?.latest(&hash)?));
    Ok(reply(TEXT, note.await?.ok_or_else(unknown_log)?))
}
