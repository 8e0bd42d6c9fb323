//! Approvals: how they were decided, and which still wait.

use std::collections::{BTreeMap, HashSet};

use sealtrail_event::{Outcome, Timestamp};
use serde::Serialize;

use crate::by_name::ByName;
use crate::observation::{Observation, owned};
use crate::pairing::{self, APPROVAL_ANSWERS, Exchange, Reference, Role, Waiting};

const LISTED: usize = 20;

/// Approvals, VibeWarden's proposals included.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Approvals {
    /// How many were asked for.
    pub requested: u64,
    /// How many decisions there were of each kind: `approved`, `denied` and so on.
    pub by_decision: BTreeMap<String, u64>,
    /// How many of those asked for have no decision, in the period or after it.
    pub open: u64,
    /// The first twenty of these.
    pub oldest_open: Vec<OpenApproval>,
}

/// A request for approval that has no decision.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct OpenApproval {
    /// The position of its record.
    pub seq: u64,
    /// When it was made.
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Timestamp>"))]
    pub time: Option<Timestamp>,
    /// Its run.
    pub run_id: Option<String>,
    /// The id that a decision must name.
    pub request_id: Option<String>,
    /// Its summary.
    pub summary: String,
}

#[derive(Default)]
pub(super) struct Tally {
    totals: Approvals,
    decisions: ByName<u64>,
    waiting: Waiting<OpenApproval>,
    /// The decisions that closed one request and would fit another, which they must not close too.
    spent: HashSet<u64>,
}

impl Tally {
    pub(super) fn add(&mut self, seen: &Observation<'_>) {
        let Some((Exchange::Approval, role)) = pairing::role(&seen.kind) else { return };
        let reference = Reference::new(Exchange::Approval, seen);
        if role == Role::Answer {
            self.decisions.update(&decision(seen), |count| *count += 1);
            if self.waiting.answer(&reference).is_some() && self.waiting.has_match(&reference) {
                self.spent.insert(seen.seq);
            }
            return;
        }
        self.totals.requested += 1;
        let request = OpenApproval {
            seq: seen.seq,
            time: seen.time,
            run_id: owned(&seen.run),
            request_id: owned(&seen.request),
            summary: seen.summary(),
        };
        if let Some(given_up) = self.waiting.add(&reference, request) {
            self.totals.list_as_open(&given_up);
        }
    }

    pub(super) fn oldest_open(&self) -> Option<u64> {
        self.waiting.unanswered().next().map(|request| request.seq)
    }

    /// Closes the request of a decision that the filter left out: a later one, or another actor's.
    pub(super) fn close(&mut self, decision: &Observation<'_>) {
        if !self.spent.contains(&decision.seq) {
            let answer = Reference::new(Exchange::Approval, decision);
            self.waiting.answer_if(&answer, |request| request.seq < decision.seq);
        }
    }

    pub(super) fn finish(mut self) -> Approvals {
        self.waiting.unanswered().for_each(|request| self.totals.list_as_open(request));
        Approvals { by_decision: self.decisions.into_entries().collect(), ..self.totals }
    }
}

pub(super) fn is_request(seen: &Observation<'_>) -> bool {
    pairing::role(&seen.kind) == Some((Exchange::Approval, Role::Request))
}

impl Approvals {
    /// The types of the events that decide an approval.
    pub const DECISIONS: &[&str] = &APPROVAL_ANSWERS;

    fn list_as_open(&mut self, request: &OpenApproval) {
        self.open += 1;
        if self.oldest_open.len() < LISTED {
            self.oldest_open.push(request.clone());
        }
    }
}

fn decision(seen: &Observation<'_>) -> String {
    let stated = seen.approval_status.as_deref().map(str::to_lowercase);
    stated.filter(|status| status != "pending").unwrap_or_else(|| {
        let implied = match (&*seen.kind, seen.outcome) {
            ("agent.proposal_dismissed", _) | (_, Some(Outcome::Blocked)) => "denied",
            ("agent.proposal_approved", _) | (_, Some(Outcome::Allowed)) => "approved",
            _ => "unstated",
        };
        implied.to_owned()
    })
}
