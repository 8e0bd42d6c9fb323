//! Charges with their cost, and sums of them.

use std::sync::Arc;

use super::charges::Charge;
use crate::cost::Cost;
use crate::terms::{Nanodollars, to_dollars};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spend {
    pub(crate) calls: u64,
    pub(crate) input: u64,
    pub(crate) output: u64,
    pub(crate) cached: u64,
    pub(crate) cache_write: u64,
    pub(crate) reasoning: u64,
    /// `None` while nothing in it has a cost.
    pub(crate) cost: Option<Nanodollars>,
    /// How many charges the cost leaves out.
    pub(crate) unpriced: u64,
    /// Whether it leaves one out because its model has no price.
    pub(crate) lacks_price: bool,
}

impl Spend {
    pub(crate) fn of(charge: &Charge, cost: Cost) -> Spend {
        let known = match cost {
            Cost::Known(amount) => Some(amount),
            Cost::NoPrice | Cost::NoTokens => None,
        };
        Spend {
            calls: charge.is_call().into(),
            input: charge.tokens.input.unwrap_or(0),
            output: charge.tokens.output.unwrap_or(0),
            cached: charge.tokens.cached.unwrap_or(0),
            cache_write: charge.tokens.cache_write.unwrap_or(0),
            reasoning: charge.tokens.reasoning.unwrap_or(0),
            cost: known,
            unpriced: known.is_none().into(),
            lacks_price: cost == Cost::NoPrice,
        }
    }

    pub(crate) fn add(&mut self, other: Spend) {
        self.calls += other.calls;
        self.input = self.input.saturating_add(other.input);
        self.output = self.output.saturating_add(other.output);
        self.cached = self.cached.saturating_add(other.cached);
        self.cache_write = self.cache_write.saturating_add(other.cache_write);
        self.reasoning = self.reasoning.saturating_add(other.reasoning);
        if let Some(cost) = other.cost {
            self.cost = Some(self.cost.unwrap_or(0).saturating_add(cost));
        }
        self.unpriced += other.unpriced;
        self.lacks_price |= other.lacks_price;
    }

    pub(crate) fn cost_usd(&self) -> Option<f64> {
        self.cost.map(to_dollars)
    }
}

/// One charge, with all that it can be grouped by. Items share their names.
pub(super) struct Item {
    pub(super) millis: Option<i64>,
    pub(super) run: Option<Arc<str>>,
    pub(super) model: Option<Arc<str>>,
    pub(super) agent: Option<Arc<str>>,
    pub(super) project: Option<Arc<str>>,
    pub(super) spend: Spend,
}
