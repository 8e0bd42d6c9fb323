//! Costs, and what they leave out.

use anstyle::Style;
use sealtrail::analysis::Dollars;

use super::{Cell, styles};
use crate::terminal::{counted, grouped};

/// More models than this are counted, not named.
const MOST_NAMED: usize = 8;

/// `$1.23`, or `≥$1.23` if some calls are left out of it.
pub(crate) fn cost_cell(cost: Option<f64>, unpriced_calls: u64, style: Style) -> Cell {
    match (cost.map(in_column), unpriced_calls) {
        (None, 0) => Cell::default(),
        (None, _) => Cell::new("unknown", styles::WARNING),
        (Some(cost), 0) => Cell::new(cost, style),
        (Some(cost), _) => Cell::new(format!("≥{cost}"), style),
    }
}

/// Whole cents from one cent on, so that the points stand under each other.
fn in_column(cost: f64) -> String {
    if (0.01..1.0).contains(&cost) { format!("${cost:.2}") } else { Dollars(cost).to_string() }
}

/// How much of the input came from the prompt cache, if any did.
pub(crate) fn cached_share(cached: u64, input: u64) -> Option<String> {
    (cached > 0).then(|| format!("{:.1}%", cached as f64 / input.max(cached) as f64 * 100.0))
}

/// Sentences on the calls that a cost leaves out. The names in them are event text.
pub(crate) fn omissions(unpriced_calls: u64, unpriced_models: &[String]) -> Vec<String> {
    if unpriced_calls == 0 {
        return Vec::new();
    }
    let left_out = format!("The cost leaves out {}", counted(unpriced_calls, "call"));
    if unpriced_models.is_empty() {
        return vec![format!("{left_out} without token counts.")];
    }
    let mut names = unpriced_models[..unpriced_models.len().min(MOST_NAMED)].join(", ");
    if unpriced_models.len() > MOST_NAMED {
        names += &format!(" and {} more", grouped((unpriced_models.len() - MOST_NAMED) as u64));
    }
    vec![
        format!("{left_out}. No price is known for {names}."),
        "[[prices]] in the configuration gives a model one.".to_owned(),
    ]
}
