//! What one model charges for a call of some size on some day.

use crate::terms::Nanodollars;
use crate::tokens::Tokens;

/// The price of one token. A dollar for a million tokens is a million of these.
pub(super) type Picodollars = u64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Rates {
    pub(super) input: Picodollars,
    pub(super) cached_input: Picodollars,
    pub(super) cache_write: Picodollars,
    pub(super) hour_cache_write: Picodollars,
    pub(super) output: Picodollars,
    pub(super) web_search: Nanodollars,
    /// A fee for each call.
    pub(super) call: Nanodollars,
}

impl Rates {
    pub(super) fn is_free(self) -> bool {
        self == Rates::default()
    }

    /// The cost of tokens, taken `factor` times, and of searches.
    pub(super) fn cost(self, tokens: Tokens, factor: u64) -> Nanodollars {
        let cached = tokens.cached.unwrap_or(0);
        let written = tokens.cache_write.unwrap_or(0);
        let written_for_an_hour = tokens.terms.hour_cache_write.min(written);
        let fresh = tokens.input.unwrap_or(0).saturating_sub(cached).saturating_sub(written);
        let items = [
            (fresh, self.input),
            (cached, self.cached_input),
            (written - written_for_an_hour, self.cache_write),
            (written_for_an_hour, self.hour_cache_write),
            (tokens.output.unwrap_or(0), self.output),
        ];
        let amounts = items.map(|(count, rate)| u128::from(count) * u128::from(rate));
        let picodollars = amounts.into_iter().fold(0, u128::saturating_add);
        let nanodollars = picodollars.saturating_mul(factor.into()).saturating_add(500) / 1000;
        let searches = self.web_search.saturating_mul(tokens.terms.web_searches.into());
        Nanodollars::try_from(nanodollars).unwrap_or(Nanodollars::MAX).saturating_add(searches)
    }
}

pub(super) fn per_token(dollars_per_million: f64) -> Picodollars {
    (dollars_per_million * 1e6).round() as Picodollars
}
