//! Which tools are slow, and which fail.

use sealtrail_event::Outcome;
use serde::Serialize;

use crate::by_name::{ByName, UNNAMED};
use crate::observation::Observation;

const LISTED: usize = 5;

/// Tool calls that ended.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Tools {
    /// How many there were.
    pub calls: u64,
    /// How many of them failed.
    pub failures: u64,
    /// How many were blocked or rate-limited.
    pub blocked: u64,
    /// The five tools with the highest mean duration.
    pub slowest: Vec<ToolUse>,
    /// The five tools that failed most often.
    pub most_failing: Vec<ToolUse>,
}

/// The calls of one tool.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ToolUse {
    /// Its name.
    pub tool: String,
    /// How often it was called.
    pub calls: u64,
    /// How many of the calls failed.
    pub failures: u64,
    /// The mean duration of the calls that state one.
    pub mean_ms: Option<f64>,
    /// The longest duration.
    pub max_ms: Option<f64>,
}

#[derive(Default)]
pub(super) struct Tally {
    totals: Tools,
    /// With the number of calls that state a duration.
    tools: ByName<(ToolUse, u64)>,
}

impl Tally {
    pub(super) fn add(&mut self, seen: &Observation<'_>) {
        if seen.kind != "tool.executed" {
            return;
        }
        let is_blocked = matches!(seen.outcome, Some(Outcome::Blocked | Outcome::RateLimited));
        let failures = u64::from(seen.is_failure() && !is_blocked);
        self.totals.calls += 1;
        self.totals.failures += failures;
        self.totals.blocked += u64::from(is_blocked);
        self.tools.update(seen.resource.as_deref().unwrap_or(UNNAMED), |(tool, timed)| {
            tool.calls += 1;
            tool.failures += failures;
            if let Some(millis) = seen.duration_ms {
                *timed += 1;
                let mean = tool.mean_ms.get_or_insert(0.0);
                *mean += (millis - *mean) / *timed as f64;
                tool.max_ms = Some(millis.max(tool.max_ms.unwrap_or(0.0)));
            }
        });
    }

    pub(super) fn finish(self) -> Tools {
        let named = |(tool, (figures, _)): (String, (ToolUse, u64))| {
            let mean_ms = figures.mean_ms.map(|mean| (mean * 1000.0).round() / 1000.0);
            ToolUse { tool, mean_ms, ..figures }
        };
        let tools: Vec<_> = self.tools.into_entries().map(named).collect();
        let highest = |figure: fn(&ToolUse) -> Option<f64>| {
            let mut ranked: Vec<_> =
                tools.iter().filter_map(|tool| Some((figure(tool)?, tool))).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.tool.cmp(&b.1.tool)));
            ranked.into_iter().take(LISTED).map(|(_, tool)| tool.clone()).collect()
        };
        Tools {
            slowest: highest(|tool| tool.mean_ms),
            most_failing: highest(|tool| (tool.failures > 0).then_some(tool.failures as f64)),
            ..self.totals
        }
    }
}
