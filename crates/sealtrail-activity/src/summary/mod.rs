//! The summary of a period.

mod approvals;
mod models;
mod tools;

use std::collections::BTreeMap;

use sealtrail_event::{Severity, Timestamp};
use serde::Serialize;

pub use self::approvals::{Approvals, OpenApproval};
pub use self::models::{Destination, ModelUse, Models, Sovereignty};
pub use self::tools::{ToolUse, Tools};

use crate::by_name::ByName;
use crate::cost::Prices;
use crate::merge::{Detail, Merger};
use crate::observation::{Observation, Period};
use crate::record::Record;

/// What happened in a period, or in any other selection of events.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Summary {
    /// How many events there are, from all sources together. So are the next figures.
    pub events: u64,
    /// The earliest of their times.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub first: Option<Timestamp>,
    /// The latest of their times.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub last: Option<Timestamp>,
    /// How many there are of each type.
    pub by_type: BTreeMap<String, u64>,
    /// How many there are of each severity.
    #[cfg_attr(feature = "schema", schemars(with = "BTreeMap<String, u64>"))]
    pub by_severity: BTreeMap<Severity, u64>,
    /// Events of the class `security`.
    pub security_events: u64,
    /// Steps with a severity of at least `error`. From here on, what happened once counts once.
    pub errors: u64,
    /// Approvals asked for, decided and still open.
    pub approvals: Approvals,
    /// Kernels that ran.
    pub kernels: Kernels,
    /// Model calls and their tokens.
    pub models: Models,
    /// Tool calls.
    pub tools: Tools,
    /// Where the model calls went.
    pub sovereignty: Sovereignty,
}

/// The deterministic steps of pipelines.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Kernels {
    /// How many ended.
    pub runs: u64,
    /// How many of those failed.
    pub failures: u64,
}

/// Sums up the records that it is given.
pub struct SummaryTally {
    summary: Summary,
    period: Period,
    types: ByName<u64>,
    approvals: approvals::Tally,
    models: models::Tally,
    tools: tools::Tally,
    merger: Merger,
}

impl Default for SummaryTally {
    fn default() -> SummaryTally {
        SummaryTally {
            summary: Summary::default(),
            period: Period::default(),
            types: ByName::default(),
            approvals: approvals::Tally::default(),
            models: models::Tally::default(),
            tools: tools::Tally::default(),
            merger: Merger::new(Detail::Figures),
        }
    }
}

impl SummaryTally {
    /// Puts `prices` before the built-in ones.
    #[must_use]
    pub fn priced(mut self, prices: Prices) -> SummaryTally {
        self.models.set_prices(prices);
        self
    }

    /// Takes a record, and says whether it is of a coding agent, whose runs can have
    /// [`Relatives`](crate::Relatives).
    pub fn add(&mut self, record: Record<'_>) -> bool {
        let Some(parsed) = record.head() else { return false };
        let seen = parsed.observation();
        self.summary.events += 1;
        self.period.widen(seen.time);
        *self.summary.by_severity.entry(seen.severity).or_default() += 1;
        self.summary.security_events += u64::from(record.is_security);
        self.types.update(&seen.kind, |count| *count += 1);
        if seen.lane.is_none() {
            let is_listed = approvals::is_request(&seen);
            self.count_step(&if is_listed {
                seen.with_texts(&parsed.json, Detail::Texts)
            } else {
                seen
            });
            return false;
        }
        self.merger.add(record, &parsed, seen)
    }

    /// Takes a record of a related run, which only serves to understand the others.
    pub fn add_context(&mut self, record: Record<'_>) {
        self.merger.add_context(record);
    }

    /// The position of the oldest request for approval that has no decision so far.
    pub fn oldest_open_approval(&mut self) -> Option<u64> {
        self.merge();
        self.approvals.oldest_open()
    }

    /// Takes a [decision](Approvals::DECISIONS) that need not be among the records that count,
    /// such as a later one. It closes its request, and counts for nothing else.
    pub fn add_outside_decision(&mut self, record: Record<'_>) {
        if let Some(parsed) = record.head() {
            self.approvals.close(&parsed.observation());
        }
    }

    /// The summary of all that was added.
    pub fn finish(mut self) -> Summary {
        self.merge();
        let (models, sovereignty) = self.models.finish();
        Summary {
            first: self.period.first,
            last: self.period.last,
            by_type: self.types.into_entries().collect(),
            approvals: self.approvals.finish(),
            tools: self.tools.finish(),
            models,
            sovereignty,
            ..self.summary
        }
    }

    fn merge(&mut self) {
        if self.merger.is_empty() {
            return;
        }
        let merger = std::mem::replace(&mut self.merger, Merger::new(Detail::Figures));
        for happening in merger.into_happenings() {
            if !happening.repeats_failure {
                happening.observations().for_each(|seen| self.count_step(seen));
            }
        }
    }

    fn count_step(&mut self, seen: &Observation<'_>) {
        self.summary.errors += u64::from(seen.severity >= Severity::Error);
        if seen.kind == "kernel.completed" {
            self.summary.kernels.runs += 1;
            self.summary.kernels.failures += u64::from(seen.is_failure());
        }
        self.approvals.add(seen);
        self.models.add(seen);
        self.tools.add(seen);
    }
}
