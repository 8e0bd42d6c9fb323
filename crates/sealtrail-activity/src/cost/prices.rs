//! The user's own prices.

use std::sync::Arc;

use sealtrail_event::Timestamp;

use super::rates::{Rates, per_token};

/// The price of some models, in US dollars for a million tokens.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Price {
    /// A model's name in any letter case, in which `*` stands for any text.
    pub model: String,
    /// When it begins to apply.
    pub since: Option<Timestamp>,
    /// For tokens sent.
    pub input: f64,
    /// For tokens received.
    pub output: f64,
    /// For input that came from the prompt cache. If absent, it is `input`.
    pub cached_input: Option<f64>,
    /// For input that was written to that cache. If absent, it is `input`.
    pub cache_write: Option<f64>,
    /// For input that was written to it for an hour. If absent, it is `cache_write`.
    pub cache_write_1h: Option<f64>,
}

impl Price {
    /// A price that has always applied, and knows no cache.
    pub fn new(model: impl Into<String>, input: f64, output: f64) -> Price {
        Price {
            model: model.into(),
            since: None,
            input,
            output,
            cached_input: None,
            cache_write: None,
            cache_write_1h: None,
        }
    }

    fn rates(&self) -> Rates {
        let cache_write = self.cache_write.unwrap_or(self.input);
        Rates {
            input: per_token(self.input),
            cached_input: per_token(self.cached_input.unwrap_or(self.input)),
            cache_write: per_token(cache_write),
            hour_cache_write: per_token(self.cache_write_1h.unwrap_or(cache_write)),
            output: per_token(self.output),
            ..Rates::default()
        }
    }
}

/// Prices that come before those of the built-in list. The default has none.
///
/// The first pattern that matches and has begun to apply wins, with its latest price.
#[derive(Clone, Debug, Default)]
pub struct Prices(Arc<[Price]>);

impl Prices {
    /// These prices, in their order.
    pub fn new(prices: impl IntoIterator<Item = Price>) -> Prices {
        let lowered = |price: Price| Price { model: price.model.to_lowercase(), ..price };
        Prices(prices.into_iter().map(lowered).collect())
    }

    pub(super) fn rates(&self, model: &str, millis: i64) -> Option<Rates> {
        if self.0.is_empty() {
            return None;
        }
        let model = model.to_lowercase();
        let has_begun = |price: &&Price| price.since.is_none_or(|it| it.unix_millis() <= millis);
        let first = self.0.iter().filter(has_begun).find(|price| fits(&price.model, &model))?;
        let history = self.0.iter().filter(has_begun).filter(|price| price.model == first.model);
        history.max_by_key(|price| price.since).map(Price::rates)
    }
}

fn fits(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split('*');
    let Some(rest) = pieces.next().and_then(|start| name.strip_prefix(start)) else { return false };
    let Some(end) = pieces.next_back() else { return rest.is_empty() };
    let rest = pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1));
    rest.is_some_and(|rest| rest.ends_with(end))
}
