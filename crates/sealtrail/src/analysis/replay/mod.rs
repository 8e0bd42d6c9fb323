//! A run as a timeline.

mod arrange;

use std::iter;

use sealtrail_event::{Outcome, Severity, Timestamp, catalogue};
use serde::Serialize;

use self::arrange::{Piece, Turns};
use super::facts::{Facts, Parsed, owned};
use crate::{Entry, Filter, Log, Result};

/// How many events are put in order at once, which bounds the memory of a replay.
const WINDOW: usize = 20_000;

/// One line of a timeline: an event, and its answer if it is a request that got one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Step {
    /// The number of the turn that it is part of, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turn: Option<u32>,
    /// What the source calls that turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turn_id: Option<String>,
    /// How many spans it lies within. Its parent is the last step before it with a smaller depth.
    pub depth: usize,
    /// When it began: the time of the event, or the start of a span.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub start: Option<Timestamp>,
    /// The span of the event.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub span_id: Option<String>,
    /// The request that the event makes or answers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_id: Option<String>,
    /// The event, or the request of a pair.
    pub event: Moment,
    /// The result of a call, or the decision on an approval.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answer: Option<Moment>,
    /// Whether the event is a request to which the run holds no answer.
    pub unanswered: bool,
    /// As the events state it, else the time from the request to its answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_ms: Option<f64>,
}

/// An event in brief. The whole of it is the record at `seq`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Moment {
    /// The position of its record.
    pub seq: u64,
    /// When it happened.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub time: Option<Timestamp>,
    /// Its type.
    #[serde(rename = "type")]
    pub kind: String,
    /// Its severity.
    #[cfg_attr(feature = "schema", schemars(with = "crate::schema::Severity"))]
    pub severity: Severity,
    /// Its summary.
    pub summary: String,
    /// The id of its actor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actor: Option<String>,
    /// The id of its resource, else its model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    /// How it ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Outcome>"))]
    pub outcome: Option<Outcome>,
    /// Tokens sent to a model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_tokens: Option<u64>,
    /// Tokens received from a model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output_tokens: Option<u64>,
    /// What the call was given, on one short line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<String>,
    /// What the call gave back or the message said, on one short line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    /// What went wrong, on one short line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Moment {
    fn new(facts: &Facts<'_>) -> Moment {
        let input = facts.data.and_then(catalogue::input_excerpt);
        let output = facts.data.and_then(catalogue::output_excerpt);
        // A model call's payload may be its token counts, under these very names.
        let is_no_count = |text: &String| facts.tokens() == (0, 0) || text.parse::<u64>().is_err();
        let (input, output) = (input.filter(is_no_count), output.filter(is_no_count));
        // Some sources file what was said as the input.
        let is_message = facts.kind == "message.sent";
        let (input, output) = if is_message { (None, output.or(input)) } else { (input, output) };
        Moment {
            seq: facts.seq,
            time: facts.time,
            kind: facts.kind.to_string(),
            severity: facts.severity,
            summary: facts.summary(),
            actor: owned(&facts.actor),
            resource: owned(&facts.resource).or_else(|| owned(&facts.model)),
            outcome: facts.outcome,
            input_tokens: facts.input_tokens,
            output_tokens: facts.output_tokens,
            input,
            output,
            error: facts.error.and_then(catalogue::output_excerpt),
        }
    }
}

pub(crate) fn replay_where(
    log: &Log,
    filter: &Filter,
) -> Result<impl Iterator<Item = Result<Step>> + use<>> {
    let mut entries = log.query(filter)?.peekable();
    let (mut turns, mut held) = (Turns::default(), Vec::new());
    let windows = iter::from_fn(move || {
        entries.peek()?;
        let mut pieces = std::mem::take(&mut held);
        for entry in entries.by_ref().take(WINDOW) {
            match entry {
                Ok(entry) => pieces.extend(piece(&entry)),
                Err(error) => return Some(vec![Err(error)]),
            }
        }
        let mut pieces = arrange::pair(pieces);
        if entries.peek().is_some() {
            held = arrange::hold_back(&mut pieces, WINDOW / 4);
        }
        Some(arrange::nest(pieces, &mut turns).into_iter().map(Ok).collect())
    });
    Ok(windows.flatten())
}

/// The timeline of these entries alone, with no look at the log that they came from.
pub fn steps_of(entries: &[Entry]) -> Vec<Step> {
    let pieces = arrange::pair(entries.iter().filter_map(piece).collect());
    arrange::nest(pieces, &mut Turns::default())
}

fn piece(entry: &Entry) -> Option<Piece> {
    Some(Piece::new(&Parsed::whole(entry)?.facts()))
}
