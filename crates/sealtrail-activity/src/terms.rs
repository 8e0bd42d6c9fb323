//! What decides the cost of a model call, beside its model, its time and its token counts.

use sealtrail_event::JsonRef;
use sealtrail_event::stored::Picked;

/// Money is counted in billionths of a dollar, so that a sum is the same in any order.
pub(crate) type Nanodollars = u64;

pub(crate) fn to_dollars(amount: Nanodollars) -> f64 {
    amount as f64 / 1e9
}

pub(crate) fn from_dollars(dollars: f64) -> Nanodollars {
    (dollars * 1e9).round() as Nanodollars
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Terms {
    /// What the source says that it cost.
    pub(crate) cost: Option<Nanodollars>,
    /// Those of the cache-written tokens that are kept for an hour.
    pub(crate) hour_cache_write: u64,
    pub(crate) web_searches: u32,
    pub(crate) is_fast: bool,
}

impl Terms {
    /// From an event's `usage`.
    pub(crate) fn of(usage: Picked<'_>) -> Terms {
        let dollars = usage.part("cost_usd").json().and_then(JsonRef::as_f64);
        let cost = dollars.filter(|dollars| dollars.is_finite() && *dollars >= 0.0);
        Terms { cost: cost.map(from_dollars), ..Terms::default() }
    }

    /// Whether [`read_anthropic`](Self::read_anthropic) can find anything in a payload of this text.
    pub(crate) fn may_be_in(payload: &str) -> bool {
        let is_above_zero = |key: &str| {
            let found = memchr::memmem::find(payload.as_bytes(), key.as_bytes());
            found.is_some_and(|at| payload.as_bytes().get(at + key.len()) != Some(&b'0'))
        };
        is_above_zero(r#""ephemeral_1h_input_tokens":"#)
            || is_above_zero(r#""web_search_requests":"#)
            || payload.contains(r#""speed":"fast""#)
    }

    /// `data` is the `usage` of an answer of Anthropic's API, or a line of Claude Code's with one.
    pub(crate) fn read_anthropic(&mut self, data: Picked<'_>) {
        let in_line = data.part("message").part("usage");
        let usage = if in_line.json().is_some() { in_line } else { data };
        let hour_cache_write = usage.part("cache_creation").part("ephemeral_1h_input_tokens");
        let web_searches = usage.part("server_tool_use").part("web_search_requests");
        self.hour_cache_write = hour_cache_write.count().unwrap_or(0);
        self.web_searches = web_searches.count().unwrap_or(0).try_into().unwrap_or(u32::MAX);
        self.is_fast = usage.part("speed").text() == "fast";
    }

    /// The terms of two reports on one call, with `cost` for the two together.
    pub(crate) fn joined(self, other: Terms, cost: Option<Nanodollars>) -> Terms {
        Terms {
            cost,
            hour_cache_write: self.hour_cache_write.max(other.hour_cache_write),
            web_searches: self.web_searches.max(other.web_searches),
            is_fast: self.is_fast || other.is_fast,
        }
    }
}
