//! The summary of a period.

mod approvals;
mod by_name;
mod models;
mod tools;

use std::collections::BTreeMap;

use sealtrail_event::{Severity, Timestamp};
use sealtrail_proof::Class;
use serde::Serialize;

pub use self::approvals::{Approvals, OpenApproval};
pub use self::models::{Destination, ModelUse, Models, Sovereignty};
pub use self::tools::{ToolUse, Tools};

use self::by_name::ByName;
use super::facts::{Parsed, widen};
use crate::{Entry, Filter, Log, Result};

/// What happened in a period, or in any other selection of events.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Summary {
    /// How many events there are.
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
    /// Events with a severity of at least `error`.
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

pub(crate) fn summary(log: &Log, filter: &Filter) -> Result<Summary> {
    let mut tally = Tally::default();
    for entry in log.query(filter)? {
        tally.add(&entry?);
    }
    if !filter.is_empty() {
        tally.approvals.close_from_outside(log)?;
    }
    Ok(tally.finish())
}

/// The summary of these entries alone, with no look at the log that they came from.
pub fn summary_of(entries: &[Entry]) -> Summary {
    let mut tally = Tally::default();
    entries.iter().for_each(|entry| tally.add(entry));
    tally.finish()
}

#[derive(Default)]
struct Tally {
    summary: Summary,
    types: ByName<u64>,
    approvals: approvals::Tally,
    models: models::Tally,
    tools: tools::Tally,
}

impl Tally {
    fn add(&mut self, entry: &Entry) {
        let Some(parsed) = Parsed::without_payload(entry) else { return };
        let (facts, summary) = (parsed.facts(), &mut self.summary);
        summary.events += 1;
        widen(&mut summary.first, &mut summary.last, facts.time);
        *summary.by_severity.entry(facts.severity).or_default() += 1;
        summary.security_events += u64::from(entry.class() == Class::Security);
        summary.errors += u64::from(facts.severity >= Severity::Error);
        if facts.kind == "kernel.completed" {
            summary.kernels.runs += 1;
            summary.kernels.failures += u64::from(facts.is_failure());
        }
        self.types.update(&facts.kind, |count| *count += 1);
        self.approvals.add(&facts);
        self.models.add(&facts);
        self.tools.add(&facts);
    }

    fn finish(self) -> Summary {
        let (models, sovereignty) = self.models.finish();
        Summary {
            by_type: self.types.into_entries().collect(),
            approvals: self.approvals.finish(),
            tools: self.tools.finish(),
            models,
            sovereignty,
            ..self.summary
        }
    }
}
