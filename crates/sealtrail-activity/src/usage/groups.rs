//! Tokens and cost, summed by day, model or the like.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::Serialize;

use super::spend::{Item, Spend};
use crate::by_name::UNNAMED;
use crate::terms::from_dollars;

/// A group names at most this many models.
const MOST_MODELS: usize = 100;

/// What the calls of a group have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UsageBy {
    /// The day on which they ended, as `2026-01-26`.
    #[default]
    Day,
    /// The month in which they ended, as `2026-01`.
    Month,
    /// Their model, as its source names it.
    Model,
    /// The name of the folder that a coding agent worked in.
    Project,
    /// Their actor. A coding agent's subagents count as the agent.
    Agent,
    /// Their run.
    Run,
}

impl UsageBy {
    /// All of them.
    pub const ALL: &[UsageBy] = &[
        UsageBy::Day,
        UsageBy::Month,
        UsageBy::Model,
        UsageBy::Project,
        UsageBy::Agent,
        UsageBy::Run,
    ];

    /// Its name as an argument.
    pub fn as_str(self) -> &'static str {
        match self {
            UsageBy::Day => "day",
            UsageBy::Month => "month",
            UsageBy::Model => "model",
            UsageBy::Project => "project",
            UsageBy::Agent => "agent",
            UsageBy::Run => "run",
        }
    }

    /// Whether its groups come in the order of time. Others come with the dearest first.
    pub fn is_time(self) -> bool {
        matches!(self, UsageBy::Day | UsageBy::Month)
    }

    fn key<'a>(self, item: &'a Item, zone: &TimeZone) -> Option<Key<'a>> {
        let date = || {
            let instant = jiff::Timestamp::from_millisecond(item.millis?).ok()?;
            Some(zone.to_datetime(instant).date())
        };
        match self {
            UsageBy::Day => date().map(Key::Day),
            UsageBy::Month => date().map(|date| Key::Month(date.first_of_month())),
            UsageBy::Model => Some(Key::Name(item.model.as_deref().unwrap_or(UNNAMED))),
            UsageBy::Project => item.project.as_deref().map(Key::Name),
            UsageBy::Agent => item.agent.as_deref().map(Key::Name),
            UsageBy::Run => item.run.as_deref().map(Key::Name),
        }
    }
}

impl fmt::Display for UsageBy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The text names no [`UsageBy`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownGrouping;

impl fmt::Display for UnknownGrouping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("expected day, month, model, project, agent or run")
    }
}

impl std::error::Error for UnknownGrouping {}

impl FromStr for UsageBy {
    type Err = UnknownGrouping;

    fn from_str(text: &str) -> Result<UsageBy, UnknownGrouping> {
        let mut all = UsageBy::ALL.iter().copied();
        all.find(|by| by.as_str().eq_ignore_ascii_case(text.trim())).ok_or(UnknownGrouping)
    }
}

/// The tokens and cost of the model calls that have something in common.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct UsageGroup {
    /// The day, month, model, project, agent or run. Null for the calls that have none.
    pub group: Option<String>,
    /// The same for a second grouping. Absent without one, and for the calls that have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subgroup: Option<String>,
    /// How many calls there were.
    pub calls: u64,
    /// Tokens sent.
    pub input_tokens: u64,
    /// Tokens received.
    pub output_tokens: u64,
    /// Those of the input that came from a provider's cache.
    pub cached_input_tokens: u64,
    /// Those of the input that were written to that cache.
    pub cache_write_tokens: u64,
    /// Those of the output that were reasoning.
    pub reasoning_tokens: u64,
    /// The estimated cost in US dollars. Null when no call has a price.
    pub cost_usd: Option<f64>,
    /// How many calls the cost leaves out, for want of a price or of token counts.
    pub unpriced_calls: u64,
    /// The models, by name; at most 100.
    pub models: Vec<String>,
    /// Those that have no price; at most 100.
    pub unpriced_models: Vec<String>,
}

impl UsageGroup {
    /// The sum of some groups, under no name.
    pub fn total<'a>(groups: impl IntoIterator<Item = &'a UsageGroup>) -> UsageGroup {
        let mut sum = Sum::default();
        for group in groups {
            sum.spend.add(Spend {
                calls: group.calls,
                input: group.input_tokens,
                output: group.output_tokens,
                cached: group.cached_input_tokens,
                cache_write: group.cache_write_tokens,
                reasoning: group.reasoning_tokens,
                cost: group.cost_usd.map(from_dollars),
                unpriced: group.unpriced_calls,
                lacks_price: false,
            });
            group.models.iter().for_each(|model| note(&mut sum.models, model));
            group.unpriced_models.iter().for_each(|model| note(&mut sum.unpriced_models, model));
        }
        sum.into_group([None, None])
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Key<'a> {
    Day(Date),
    Month(Date),
    Name(&'a str),
}

impl Key<'_> {
    fn into_name(self) -> String {
        match self {
            Key::Day(date) => date.to_string(),
            Key::Month(date) => format!("{:04}-{:02}", date.year(), date.month()),
            Key::Name(name) => name.to_owned(),
        }
    }
}

/// That of a group, and that of a subgroup.
type Keys<'a> = [Option<Key<'a>>; 2];

#[derive(Default)]
struct Sum<'a> {
    spend: Spend,
    models: BTreeSet<&'a str>,
    unpriced_models: BTreeSet<&'a str>,
}

impl Sum<'_> {
    fn into_group(self, [group, subgroup]: Keys<'_>) -> UsageGroup {
        UsageGroup {
            group: group.map(Key::into_name),
            subgroup: subgroup.map(Key::into_name),
            calls: self.spend.calls,
            input_tokens: self.spend.input,
            output_tokens: self.spend.output,
            cached_input_tokens: self.spend.cached,
            cache_write_tokens: self.spend.cache_write,
            reasoning_tokens: self.spend.reasoning,
            cost_usd: self.spend.cost_usd(),
            unpriced_calls: self.spend.unpriced,
            models: self.models.into_iter().map(str::to_owned).collect(),
            unpriced_models: self.unpriced_models.into_iter().map(str::to_owned).collect(),
        }
    }
}

fn note<'a>(models: &mut BTreeSet<&'a str>, model: &'a str) {
    if models.insert(model) && models.len() > MOST_MODELS {
        models.pop_last();
    }
}

/// Which calls to sum up, and how.
#[derive(Clone, Debug)]
pub struct Breakdown {
    /// What makes a group.
    pub by: UsageBy,
    /// What divides each group further.
    pub then_by: Option<UsageBy>,
    /// Where days begin.
    pub zone: TimeZone,
    /// The times of the calls that count, in milliseconds since 1970.
    pub millis: Range<i64>,
}

impl Breakdown {
    pub(super) fn groups<'a>(&self, items: impl Iterator<Item = &'a Item>) -> Vec<UsageGroup> {
        let mut sums: HashMap<Keys<'a>, Sum<'a>> = HashMap::new();
        for item in items.filter(|item| self.millis.contains(&item.millis.unwrap_or(i64::MIN))) {
            let subgroup = self.then_by.and_then(|by| by.key(item, &self.zone));
            let sum = sums.entry([self.by.key(item, &self.zone), subgroup]).or_default();
            let model = item.model.as_deref().unwrap_or(UNNAMED);
            sum.spend.add(item.spend);
            note(&mut sum.models, model);
            if item.spend.lacks_price {
                note(&mut sum.unpriced_models, model);
            }
        }
        let mut wholes: HashMap<Option<Key<'a>>, Spend> = HashMap::new();
        for ([group, _], sum) in &sums {
            wholes.entry(*group).or_default().add(sum.spend);
        }
        let mut ranked = Vec::with_capacity(sums.len());
        for (keys @ [group, subgroup], sum) in sums {
            let whole = wholes.get(&group).unwrap_or(&sum.spend);
            let ranks = [
                Rank::new(self.by, group, whole),
                Rank::new(self.then_by.unwrap_or(self.by), subgroup, &sum.spend),
            ];
            ranked.push((ranks, sum.into_group(keys)));
        }
        ranked.sort_unstable_by_key(|(ranks, _)| *ranks);
        ranked.into_iter().map(|(_, group)| group).collect()
    }
}

/// A group's place among the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank<'a> {
    cost: Reverse<Option<u64>>,
    tokens: Reverse<u64>,
    key: Option<Key<'a>>,
}

impl<'a> Rank<'a> {
    fn new(by: UsageBy, key: Option<Key<'a>>, spend: &Spend) -> Rank<'a> {
        let weight = if by.is_time() { Spend::default() } else { *spend };
        let tokens = weight.input.saturating_add(weight.output);
        Rank { cost: Reverse(weight.cost), tokens: Reverse(tokens), key }
    }
}
