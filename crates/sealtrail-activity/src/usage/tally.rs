//! From records to priced items.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use sealtrail_event::Timestamp;

use super::charges::{Charge, Charges};
use super::groups::{Breakdown, UsageGroup};
use super::spend::{Item, Spend};
use crate::cost::{Pricer, Prices};
use crate::merge::{Detail, Merger, bears_on_usage, folder_name, may_be_reread};
use crate::observation::{Observation, owned};
use crate::record::{Parsed, Record};

/// A record that bears on usage, read as far as any thread can read it.
pub struct UsageRecord(Reading);

enum Reading {
    /// It stands for itself.
    Step(Box<Observation<'static>>),
    /// Other sources may have seen the same.
    Sighting { run: Option<String>, event: String, head: Parsed },
}

impl UsageRecord {
    /// The text of every record that bears on usage has one of these, so no other need be parsed.
    pub const SIGNS: &[&str] = &[
        r#"usage":{"#,
        r#""type":"model."#,
        r#""type":"run.started""#,
        r#""type":"agent.handoff""#,
        r#""type":"message.sent""#,
        // Any span of a trace may stand between a call and its agent, or the call around it.
        r#""format":"otlp""#,
        r#""format":"langsmith""#,
        r#""format":"langfuse""#,
        r#""format":"litellm""#,
        // Release 0.1.0 left some counts in the payload.
        "token_count",
    ];

    /// `None` if the record has no bearing on usage.
    pub fn read(record: Record<'_>) -> Option<UsageRecord> {
        let head = record.head()?;
        let seen = head.observation();
        if seen.lane.is_none() {
            let is_charged = Charges::takes(&seen);
            return is_charged.then(|| UsageRecord(Reading::Step(Box::new(seen.into_owned()))));
        }
        if !seen.is_of_trace() && !bears_on_usage(&seen) && !may_be_reread(&head) {
            return None;
        }
        let run = owned(&seen.run);
        Some(UsageRecord(Reading::Sighting { run, event: record.event.to_owned(), head }))
    }

    /// Whether it counts only together with the rest of its run and that run's
    /// [`Relatives`](crate::Relatives).
    pub fn needs_whole_run(&self) -> bool {
        matches!(self.0, Reading::Sighting { .. })
    }

    /// The run that it names.
    pub fn run(&self) -> Option<&str> {
        match &self.0 {
            Reading::Step(seen) => seen.run.as_deref(),
            Reading::Sighting { run, .. } => run.as_deref(),
        }
    }
}

/// Prices the model calls of the records that it is given, and can be given more later.
pub struct UsageTally {
    charges: Charges,
    merger: Merger,
    /// The runs that the merger has records of.
    unsettled: HashSet<String>,
    itemiser: Itemiser,
    /// Of the records that stand for themselves.
    single: Vec<Item>,
    /// Of the others, by run.
    merged: HashMap<String, Vec<Item>>,
    /// Those that later records can change.
    pending: Vec<Item>,
}

impl UsageTally {
    /// An empty tally, in which `prices` come before the built-in ones.
    pub fn new(prices: Prices) -> UsageTally {
        UsageTally {
            charges: Charges::default(),
            merger: Merger::new(Detail::Figures),
            unsettled: HashSet::new(),
            itemiser: Itemiser { pricer: Pricer::new(prices), names: HashSet::new() },
            single: Vec::new(),
            merged: HashMap::new(),
            pending: Vec::new(),
        }
    }

    /// Takes a record. Those that [need their whole run](UsageRecord::needs_whole_run) replace
    /// the ones that their run had when the tally was last [settled](Self::settle).
    pub fn add(&mut self, record: UsageRecord) {
        match record.0 {
            Reading::Step(seen) => {
                let charge = self.charges.add(&seen);
                self.single.extend(charge.map(|charge| self.itemiser.item(&charge, None)));
            }
            Reading::Sighting { run, event, head } => {
                self.unsettled.insert(run.unwrap_or_default());
                self.merger.add(Record::new(head.seq, &event), &head, head.observation());
            }
        }
    }

    /// Takes a record of a related run, which only serves to understand the others.
    pub fn add_context(&mut self, record: Record<'_>) {
        self.merger.add_context(record);
    }

    /// Makes all that was added count in [`groups`](Self::groups).
    pub fn settle(&mut self) {
        for run in self.unsettled.drain() {
            self.merged.remove(&run);
            self.charges.forget_merged_totals(&run);
        }
        let merger = std::mem::replace(&mut self.merger, Merger::new(Detail::Figures));
        let mut fresh: HashMap<String, Vec<Item>> = HashMap::new();
        for (run, conversation) in merger.into_conversations() {
            let project = conversation.project.as_deref().and_then(folder_name);
            let steps = conversation.happenings.iter().flat_map(|it| it.observations());
            let charges = steps.filter_map(|seen| self.charges.add(seen));
            let items = charges.map(|charge| self.itemiser.item(&charge, project.as_deref()));
            // A run can have both a coding agent's steps and a trace.
            fresh.entry(run).or_default().extend(items);
        }
        fresh.values_mut().for_each(Vec::shrink_to_fit);
        self.merged.extend(fresh);
        self.pending =
            self.charges.pending().map(|charge| self.itemiser.item(charge, None)).collect();
    }

    /// The sums of the calls.
    pub fn groups(&self, breakdown: &Breakdown) -> Vec<UsageGroup> {
        let merged = self.merged.values().flatten();
        breakdown.groups(self.single.iter().chain(merged).chain(&self.pending))
    }
}

/// Makes items of charges.
struct Itemiser {
    pricer: Pricer,
    names: HashSet<Arc<str>>,
}

impl Itemiser {
    fn item(&mut self, charge: &Charge, project: Option<&str>) -> Item {
        Item {
            millis: charge.time.map(Timestamp::unix_millis),
            run: charge.run.as_deref().map(|name| self.shared(name)),
            model: charge.model.as_deref().map(|name| self.shared(name)),
            agent: charge.agent.as_deref().map(|name| self.shared(name)),
            project: project.map(|name| self.shared(name)),
            spend: Spend::of(charge, charge.cost(&mut self.pricer)),
        }
    }

    fn shared(&mut self, name: &str) -> Arc<str> {
        if let Some(known) = self.names.get(name) {
            return known.clone();
        }
        let name: Arc<str> = name.into();
        self.names.insert(name.clone());
        name
    }
}
