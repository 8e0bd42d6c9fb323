//! The user's own prices: `[[prices]]` in the configuration.

use sealtrail_activity::{Price, Prices};
use sealtrail_event::Timestamp;
use serde::Deserialize;

use crate::{Config, Result, Zone};

/// Dollars for a million tokens. More than this is a slip.
const HIGHEST_PRICE: f64 = 1e6;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    model: String,
    /// A date, with or without quotes.
    since: Option<toml::Value>,
    input: f64,
    output: f64,
    cached_input: Option<f64>,
    cache_write: Option<f64>,
    cache_write_1h: Option<f64>,
}

/// The prices in a configuration. Only what shows a cost reads them, so a slip stops no recording.
pub fn configured_prices(config: &Config) -> Result<Prices> {
    if config.section::<Option<toml::Value>>("prices")?.is_some_and(|it| !it.is_array()) {
        return Err(config.error("[prices]: begin each price with a line [[prices]]"));
    }
    let mut prices = Vec::new();
    for (written, number) in config.section::<Vec<Written>>("prices")?.into_iter().zip(1..) {
        let in_place = |fault| config.error(&format!("[[prices]], number {number}: {fault}"));
        prices.push(written.into_price().map_err(in_place)?);
    }
    Ok(Prices::new(prices))
}

impl Written {
    fn into_price(self) -> Result<Price, &'static str> {
        if self.model.trim().is_empty() {
            return Err("model is empty; write a name, in which * stands for any text");
        }
        let optional = [self.cached_input, self.cache_write, self.cache_write_1h];
        let mut amounts = optional.into_iter().flatten().chain([self.input, self.output]);
        if !amounts.all(|amount| (0.0..=HIGHEST_PRICE).contains(&amount)) {
            return Err("a price is in dollars for a million tokens, from 0 to 1000000");
        }
        let mut price = Price::new(self.model.trim(), self.input, self.output);
        price.cached_input = self.cached_input;
        price.cache_write = self.cache_write;
        price.cache_write_1h = self.cache_write_1h;
        if let Some(since) = &self.since {
            price.since = Some(time(since).ok_or("since must be a date like 2026-01-26")?);
        }
        Ok(price)
    }
}

fn time(value: &toml::Value) -> Option<Timestamp> {
    let text = match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Datetime(time) => time.to_string(),
        _ => return None,
    };
    Timestamp::parse_in(&text, Zone::UTC.time_zone()).ok().map(|(time, _)| time)
}
