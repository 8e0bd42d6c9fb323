//! One thing that happened, as its best-informed source tells it and the others complete it.

use std::fmt;

use sealtrail_event::Outcome;
use serde::Serialize;

use super::account::Account;
use crate::observation::Observation;
use crate::origin::Lane;
use crate::traces::{Standing, TracedStep};

pub(crate) struct Happening {
    /// The request of a tool call, if a source has it. Otherwise all that there is.
    pub(crate) event: Observation<'static>,
    pub(crate) answer: Option<Observation<'static>>,
    /// The best-informed first.
    pub(crate) lanes: Vec<Lane>,
    /// Every record that tells of it.
    pub(crate) seqs: Vec<u64>,
    pub(crate) differences: Vec<Difference>,
    /// It is a failure only because of another, which counts already.
    pub(crate) repeats_failure: bool,
    /// It counts, but is shown only among the records of another.
    pub(crate) is_folded: bool,
    /// Of a step in the timeline of a trace.
    pub(crate) standing: Option<Box<Standing>>,
}

/// Something that a less-informed source says otherwise than the step does.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Difference {
    /// Which source: `transcript`, `output`, `proxy`, `hook` or `telemetry`.
    pub source: String,
    /// The position of its record.
    pub seq: u64,
    /// `outcome`, `input_tokens` or `output_tokens`.
    pub field: String,
    /// What that source says.
    pub value: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Difference { source, seq, field, value } = self;
        write!(f, "The {source} has {value} for {field} (record {seq}).")
    }
}

impl Happening {
    /// `accounts` are of one thing, the best-informed first.
    pub(super) fn of(accounts: Vec<Account>) -> Option<Happening> {
        let lanes = accounts.iter().map(|account| account.lane).collect();
        let mut seqs: Vec<u64> = accounts.iter().flat_map(Account::seqs).collect();
        seqs.sort_unstable();
        seqs.dedup();
        let shared_id = accounts
            .iter()
            .filter(|account| account.is_id_shared)
            .flat_map(Account::sightings)
            .find_map(|sighting| sighting.seen.request.clone());
        let mut requests = Vec::new();
        let mut reports = Vec::new();
        for account in accounts {
            requests.extend(account.request.map(|sighting| sighting.seen));
            reports.extend(account.report.map(|sighting| sighting.seen));
        }
        let mut differences = Vec::new();
        let request = combine(requests, &mut differences);
        let report = combine(reports, &mut differences);
        let (mut event, answer) = match (request, report) {
            (Some(mut request), Some(mut answer)) => {
                // The two may be of different sources, each with its own clock.
                request.time = request.time.min(answer.time);
                answer.resource = answer.resource.or(request.resource.clone());
                request.call = request.call.or(answer.call.take());
                (request, Some(answer))
            }
            (request, report) => (request.or(report)?, None),
        };
        event.request = shared_id.or(event.request);
        Some(Happening {
            event,
            answer,
            lanes,
            seqs,
            differences,
            repeats_failure: false,
            is_folded: false,
            standing: None,
        })
    }

    pub(super) fn traced(step: TracedStep) -> Happening {
        let mut seqs = step.repeats;
        seqs.push(step.seen.seq);
        seqs.sort_unstable();
        Happening {
            event: step.seen,
            answer: None,
            lanes: Vec::new(),
            seqs,
            differences: Vec::new(),
            repeats_failure: step.repeats_failure,
            is_folded: false,
            standing: step.standing,
        }
    }

    /// The observation that says how it ended.
    pub(crate) fn last(&self) -> &Observation<'static> {
        self.answer.as_ref().unwrap_or(&self.event)
    }

    pub(crate) fn observations(&self) -> impl Iterator<Item = &Observation<'static>> {
        std::iter::once(&self.event).chain(&self.answer)
    }

    pub(crate) fn sources(&self) -> Vec<String> {
        let mut sources: Vec<String> = self.lanes.iter().map(|lane| lane.source().into()).collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }
}

/// The observation that decides, completed by the others.
fn combine(
    mut observations: Vec<Observation<'static>>,
    differences: &mut Vec<Difference>,
) -> Option<Observation<'static>> {
    let deciding = deciding(&observations)?;
    let time = observations.first()?.time;
    let mut best = observations.remove(deciding);
    best.time = time.or(best.time);
    for other in observations {
        note_differences(&best, &other, differences);
        complete(&mut best, other);
    }
    Some(best)
}

/// The first that states an outcome. To most sources a denial is just a failure, so one that
/// knows of the denial decides.
fn deciding(observations: &[Observation<'_>]) -> Option<usize> {
    let position = |wanted: Outcome| observations.iter().position(|it| it.outcome == Some(wanted));
    match observations.iter().find_map(|observation| observation.outcome) {
        Some(Outcome::Failed) => position(Outcome::Blocked).or(position(Outcome::Failed)),
        Some(outcome) if observations.first()?.tokens.is_zero() => position(outcome),
        _ => (!observations.is_empty()).then_some(0),
    }
}

fn note_differences(best: &Observation<'_>, other: &Observation<'_>, found: &mut Vec<Difference>) {
    let compared = [
        ("outcome", differing(best.outcome, other.outcome)),
        ("input_tokens", differing(best.tokens.input, other.tokens.input)),
        ("output_tokens", differing(best.tokens.output, other.tokens.output)),
    ];
    for (field, value) in compared {
        let (Some(value), Some(lane)) = (value, other.lane) else { continue };
        let source = lane.source().to_owned();
        found.push(Difference { source, seq: other.seq, field: field.to_owned(), value });
    }
}

fn differing<T: PartialEq + ToString>(best: Option<T>, other: Option<T>) -> Option<String> {
    let other = other?;
    (best? != other).then(|| other.to_string())
}

/// Fills in what `best` leaves unsaid.
pub(super) fn complete(best: &mut Observation<'static>, other: Observation<'static>) {
    fn fill<T>(own: &mut Option<T>, other: Option<T>) {
        if own.is_none() {
            *own = other;
        }
    }
    fill(&mut best.outcome, other.outcome);
    fill(&mut best.resource, other.resource);
    fill(&mut best.call, other.call);
    fill(&mut best.turn, other.turn);
    fill(&mut best.request, other.request);
    fill(&mut best.duration_ms, other.duration_ms);
    fill(&mut best.model, other.model);
    fill(&mut best.endpoint, other.endpoint);
    fill(&mut best.claims_local, other.claims_local);
    best.tokens = best.tokens.or(other.tokens);
    let has_same_outcome = best.outcome == other.outcome;
    match (&mut best.texts, other.texts) {
        (Some(own), Some(other)) => {
            fill(&mut own.input, other.input);
            fill(&mut own.output, other.output);
            if has_same_outcome {
                fill(&mut own.error, other.error);
            }
            if let (Some(own), Some(other)) = (&mut own.content, other.content) {
                own.complete(*other, has_same_outcome);
            }
        }
        (own, other) => fill(own, other),
    }
}
