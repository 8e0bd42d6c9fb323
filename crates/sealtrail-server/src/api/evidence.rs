//! Proofs, bundles and verification.

use axum::extract::State;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use sealtrail::evidence::{BundleOptions, EvidenceError, Report};
use sealtrail::{Filter, Outcome};
use serde_json::json;

use super::parameters::{Parameters, Segment};
use super::schemas::named;
use super::{JSON, Operation, TEXT, reply};
use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::state::AppState;

pub(super) fn operations() -> Vec<Operation> {
    let bundles = |operation: Operation, id| {
        let summary = "Signed evidence of the events that match; the download is recorded";
        let conditions = json!({ "type": "array", "items": { "type": "string" } });
        let about = "`PATH OP VALUE`: records that match any of these are given as headers only";
        operation
            .named(id, summary)
            .filters()
            .query("withhold", conditions, about)
            .gives(named("Bundle"))
    };
    vec![
        Operation::get("/api/v1/proofs/{seq}", Scope::Read, proof)
            .named("prove_record", "That a record is in the log (C2SP tlog-proof)")
            .in_path("seq", json!({ "type": "integer", "minimum": 0 }))
            .gives_text(TEXT),
        bundles(Operation::get("/api/v1/bundles", Scope::Bundle, bundle), "download_bundle"),
        bundles(Operation::post("/api/v1/bundles", Scope::Bundle, bundle), "create_bundle"),
        Operation::get("/api/v1/verify", Scope::Read, verify)
            .named("verify_log", "Check the whole log; a failed check is still answered 200")
            .gives(named("Verification")),
    ]
}

async fn proof(State(state): State<AppState>, Segment(seq): Segment) -> Result<Response, Problem> {
    let seq = seq.parse().map_err(|_| Problem::bad_request("seq must be a number"))?;
    let (proof, _) = state.read(move |log| Ok(log.prove(seq)?)).await?;
    Ok(reply(TEXT, proof.to_string()))
}

async fn bundle(
    State(state): State<AppState>,
    caller: Caller,
    mut query: Parameters,
) -> Result<Response, Problem> {
    let mut options = BundleOptions::new();
    for condition in query.take_all("withhold") {
        options = options.withhold(Filter::new().condition(&condition)?);
    }
    let filter = query.into_filter()?;
    // Other filters' values may be personal data, and are left off the record.
    let runs = filter.pairs().into_iter().filter(|(name, _)| *name == "run").map(|(_, run)| run);
    let runs = json!(runs.collect::<Vec<_>>());
    let made = state.read(move |log| {
        let bundle = log.bundle(&filter, &options)?;
        Ok((bundle.to_json(), bundle.content_hash().to_owned()))
    });
    let (text, hash) = made.await?;
    // On the record first: a download that cannot be recorded does not happen.
    let event = caller.event("bundle.downloaded").outcome(Outcome::Ok).with("content_hash", hash);
    state.record(vec![event.with("runs", runs)]).await?;
    let mut response = reply(JSON, text);
    let attachment = HeaderValue::from_static(r#"attachment; filename="evidence.bundle.json""#);
    response.headers_mut().insert(header::CONTENT_DISPOSITION, attachment);
    Ok(response)
}

async fn verify(State(state): State<AppState>) -> Result<Response, Problem> {
    let shared = state.clone();
    let report = state.read_alone(move |log| {
        let report = log.verify()?;
        // The verdict matters more than the alert, which a damaged log may be unable to hold.
        if let Err(error) = shared.alerts.report_problems(&report.problems) {
            shared.warnings.say(&format!("cannot raise an alert for a failed check: {error}"));
        }
        Ok(Report::from(report))
    });
    super::json(&report.await?)
}

impl From<EvidenceError> for Problem {
    fn from(error: EvidenceError) -> Problem {
        match error {
            EvidenceError::Log(error) => error.into(),
            EvidenceError::Signer(_) => Problem::unavailable(&error),
            EvidenceError::NothingMatches
            | EvidenceError::NoSuchRun { .. }
            | EvidenceError::NoSuchRecord { .. } => Problem::not_found(error.to_string()),
            error => Problem::new(StatusCode::UNPROCESSABLE_ENTITY, error.to_string()),
        }
    }
}
