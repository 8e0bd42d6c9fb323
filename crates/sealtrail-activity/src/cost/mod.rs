//! What a model call cost: as its source states, else by the user's prices, else by the price list.

mod dollars;
mod list;
mod names;
mod prices;
mod rates;

use std::collections::HashMap;

use sealtrail_event::Timestamp;

pub use self::dollars::Dollars;
use self::list::Listing;
pub use self::prices::{Price, Prices};
use self::rates::Rates;
use crate::by_name::shortened;
use crate::observation::Observation;
use crate::terms::Nanodollars;
use crate::tokens::Tokens;

/// With this many models remembered, memory starts afresh.
const MOST_MODELS: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cost {
    Known(Nanodollars),
    /// Its model has no price.
    NoPrice,
    /// Its source does not say how many tokens it used.
    NoTokens,
}

/// What is paid for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    Call,
    /// A call that no model worked on: it was refused, or a cache had the whole answer.
    IdleCall,
    /// Tokens apart from a call, such as a run's total. They tell nothing of a call's size.
    Tokens,
}

impl Work {
    pub(crate) fn of(seen: &Observation<'_>) -> Work {
        // Some programs set `cache_hit` when only the start of the prompt was cached.
        let is_replayed = seen.cache_hit == Some(true) && seen.tokens.cached.unwrap_or(0) == 0;
        let is_refused = seen.is_failure() && seen.tokens.is_zero();
        match &*seen.kind {
            "model.cache_hit" => Work::IdleCall,
            "model.call_completed" if is_replayed || is_refused => Work::IdleCall,
            "model.call_started" | "model.call_completed" => Work::Call,
            _ => Work::Tokens,
        }
    }
}

/// Prices calls, and looks each model up once. The price list is loaded when a call first needs it.
#[derive(Default)]
pub(crate) struct Pricer {
    prices: Prices,
    listings: HashMap<String, Option<Listing>>,
}

impl Pricer {
    pub(crate) fn new(prices: Prices) -> Pricer {
        Pricer { prices, listings: HashMap::new() }
    }

    pub(crate) fn cost(
        &mut self,
        model: Option<&str>,
        time: Option<Timestamp>,
        tokens: Tokens,
        work: Work,
    ) -> Cost {
        if let Some(stated) = tokens.terms.cost {
            return Cost::Known(stated);
        }
        let Some(model) = model.map(shortened) else { return Cost::NoPrice };
        let millis = time.map_or(0, Timestamp::unix_millis);
        let size = if work == Work::Call { tokens.input.unwrap_or(0) } else { 0 };
        let own = self.prices.rates(model, millis);
        let Some(rates) = own.or_else(|| self.listed_rates(model, millis, size)) else {
            return Cost::NoPrice;
        };
        if work == Work::IdleCall || rates.is_free() {
            return Cost::Known(0);
        }
        if tokens.input.is_none() && tokens.output.is_none() {
            return Cost::NoTokens;
        }
        let is_fast = tokens.terms.is_fast || (own.is_none() && names::is_of_fast_mode(model));
        let factor = if is_fast { names::fast_factor(model) } else { 1 };
        let fee = if work == Work::Call { rates.call } else { 0 };
        Cost::Known(rates.cost(tokens, factor).saturating_add(fee))
    }

    /// Gives an observation that shows a model's work the cost of that.
    pub(crate) fn estimate(&mut self, seen: &mut Observation<'_>) {
        let is_counted_elsewhere = seen.is_end() || seen.kind == "model.call_started";
        if seen.tokens.is_zero() || is_counted_elsewhere {
            return;
        }
        let work = Work::of(seen);
        if let Cost::Known(cost) = self.cost(model_of(seen, work), seen.time, seen.tokens, work) {
            seen.tokens.terms.cost = Some(cost);
        }
    }

    fn listed_rates(&mut self, model: &str, millis: i64, size: u64) -> Option<Rates> {
        if !self.listings.contains_key(model) {
            if self.listings.len() == MOST_MODELS {
                self.listings.clear();
            }
            self.listings.insert(model.to_owned(), Listing::find(model));
        }
        self.listings.get_mut(model)?.as_mut()?.rates(millis, size)
    }
}

/// The resource of a call is its model.
pub(crate) fn model_of<'a>(seen: &'a Observation<'_>, work: Work) -> Option<&'a str> {
    match work {
        Work::Call | Work::IdleCall => seen.model.as_deref().or(seen.resource.as_deref()),
        Work::Tokens => seen.model.as_deref(),
    }
}
