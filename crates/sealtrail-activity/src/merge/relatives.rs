//! The other runs that must be read in order to understand some runs: a fork's parent, a
//! subagent that was filed under its own id, the proxy that saw a call.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::time::Duration;

use sealtrail_event::Timestamp;

use super::family::parentage;
use super::matching::NEAR_MILLIS;
use super::sighting::{Line, Sighting};
use super::tools::last_word;
use crate::observation::{Detail, Period};
use crate::origin::Lane;
use crate::record::Record;

/// The types of event in which some source names both a subagent and its parent.
const TELLING_OF_FAMILY: &[&str] = &["run.started", "agent.handoff", "model.call_completed"];

/// Where to look for relatives: the events of some types within a period.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lead {
    /// Patterns of types, such as `tool.*`.
    pub kinds: &'static [&'static str],
    /// The earliest time.
    pub since: Timestamp,
    /// The first time that is too late.
    pub until: Timestamp,
}

/// Finds the runs that some runs are related to.
///
/// [`add`](Self::add) the records of those runs, [`consider`](Self::consider) the records that
/// the [`leads`](Self::leads) point to, and [`take`](Self::take) the runs that turned up. Their
/// records may be added in turn.
#[derive(Default)]
pub struct Relatives {
    /// The runs whose leads have not been followed yet.
    fresh: BTreeMap<String, Traces>,
    known: HashSet<String>,
    found: BTreeSet<String>,
    first_lines: HashSet<Line>,
    proxied: HashSet<String>,
}

#[derive(Default)]
struct Traces {
    period: Period,
    /// When its transcript first says anything. A fork starts with a copy.
    first_line: Option<Timestamp>,
    /// When it made calls that may have gone through a proxy.
    proxied: Period,
    /// Claude Code files its subagents under their parent everywhere.
    may_have_family: bool,
    has_telemetry: bool,
}

impl Relatives {
    /// Takes a record of a run whose relatives are wanted.
    pub fn add(&mut self, record: Record<'_>) {
        for sighting in Sighting::of(record, Detail::Figures) {
            self.add_sighting(&sighting);
        }
    }

    fn add_sighting(&mut self, sighting: &Sighting) {
        let seen = &sighting.seen;
        let Some(run) = sighting.misfiled_in.as_deref().or(seen.run.as_deref()) else { return };
        if let Some((session, parent)) = parentage(sighting) {
            self.found.extend([session.to_owned(), parent.to_owned()]);
        }
        if !self.fresh.contains_key(run) {
            self.known.insert(run.to_owned());
            self.fresh.insert(run.to_owned(), Traces::default());
        }
        let Some(traces) = self.fresh.get_mut(run) else { return };
        traces.period.widen(seen.time);
        let is_claude = seen.format.as_deref().is_some_and(|it| it.starts_with("claude-code"));
        traces.may_have_family |= !is_claude && sighting.lane != Lane::Proxy;
        traces.has_telemetry |= sighting.lane.is_telemetry();
        if sighting.lane.is_transcript() && traces.first_line.is_none_or(|it| seen.time < Some(it))
        {
            traces.first_line = seen.time;
            self.first_lines.extend(sighting.line);
        }
        if let Some(tool) = proxied_tool(sighting) {
            traces.proxied.widen(seen.time);
            self.proxied.insert(tool);
        }
    }

    /// Where to look, for the runs that were added since the last call.
    pub fn leads(&mut self) -> Vec<Lead> {
        let near = Duration::from_millis(NEAR_MILLIS.unsigned_abs());
        let mut leads = Vec::new();
        for traces in std::mem::take(&mut self.fresh).into_values() {
            let instant = Period { first: traces.first_line, last: traces.first_line };
            leads.extend(lead(
                &["message.*", "tool.*", "run.*"],
                instant,
                Duration::from_millis(1),
            ));
            leads.extend(lead(&["tool.*"], traces.proxied, near));
            if traces.may_have_family {
                let kinds = if traces.has_telemetry { TELLING_OF_FAMILY } else { &["run.started"] };
                leads.extend(lead(kinds, traces.period, near));
            }
        }
        leads
    }

    /// Takes a record that a lead points to.
    pub fn consider(&mut self, record: Record<'_>) {
        let Some(filed_under) = record.place().and_then(|place| place.run) else { return };
        if self.known.contains(&filed_under) || self.found.contains(&filed_under) {
            return;
        }
        if Sighting::of(record, Detail::Figures).iter().any(|sighting| self.is_related(sighting)) {
            self.found.insert(filed_under);
        }
    }

    fn is_related(&self, sighting: &Sighting) -> bool {
        let is_family = parentage(sighting)
            .is_some_and(|(session, run)| self.known.contains(session) || self.known.contains(run));
        is_family
            || sighting.line.is_some_and(|line| self.first_lines.contains(&line))
            || proxied_tool(sighting).is_some_and(|tool| self.proxied.contains(&tool))
    }

    /// The related runs that have not been added or taken before.
    pub fn take(&mut self) -> Vec<String> {
        let found = std::mem::take(&mut self.found);
        found.into_iter().filter(|run| self.known.insert(run.clone())).collect()
    }
}

/// The tool of a call that a proxy saw or may have seen, in the form that all sources share.
fn proxied_tool(sighting: &Sighting) -> Option<String> {
    let seen = &sighting.seen;
    let tool = seen.resource.as_deref()?;
    let agent = seen.format.as_deref().unwrap_or_default();
    // These two put only the server's name before the tool's.
    let is_of_server = tool.contains("mcp")
        || (agent.starts_with("copilot") && tool.contains('-'))
        || (agent.starts_with("opencode") && tool.contains('_'));
    let is_call = seen.kind.starts_with("tool.");
    (is_call && (is_of_server || sighting.lane == Lane::Proxy)).then(|| last_word(tool))
}

fn lead(kinds: &'static [&'static str], period: Period, margin: Duration) -> Option<Lead> {
    let since = period.first?.checked_sub(margin)?;
    Some(Lead { kinds, since, until: period.last?.checked_add(margin)? })
}
