//! The built-in price list, which is that of the crate `genai-prices`.
//!
//! The crate finds the model anew for each call that it prices, and does not give out its rates.
//! So the rates of a day are found once, by pricing made-up calls, and real calls only multiply.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use genai_prices::{PriceCalculation, PriceRequest, Usage, UsageKey};

use super::names::{self, Name};
use super::rates::{Rates, per_token};
use crate::terms::from_dollars;

const HALF_HOUR_MILLIS: u64 = 30 * 60 * 1000;
const DAY_MILLIS: u64 = 48 * HALF_HOUR_MILLIS;

/// The providers whose prices change within a day.
const CHEAPER_AT_NIGHT: [&str; 1] = ["deepseek"];

/// More input tokens than any tier begins at.
const LARGEST_CALL: u64 = 1 << 26;

/// With the rates of this many days remembered for one model, memory starts afresh.
const MOST_PERIODS: usize = 20_000;

/// The rates for calls of at least some size.
struct Tier {
    least_input: u64,
    rates: Rates,
}

/// One model in the list.
pub(super) struct Listing {
    name: Name,
    /// For how long its prices stay the same, at least.
    period_millis: u64,
    by_period: HashMap<u64, Arc<[Tier]>>,
    /// By the rates of the smallest and of the largest call, which most days share.
    by_extremes: HashMap<[Rates; 2], Arc<[Tier]>>,
}

impl Listing {
    pub(super) fn find(model: &str) -> Option<Listing> {
        names::candidates(model).into_iter().find_map(|name| {
            let provider = calculate(&name, 0, &Usage::new())?.provider_id;
            let changes_daily = CHEAPER_AT_NIGHT.contains(&provider.as_str());
            Some(Listing {
                name: Name { provider: Some(provider), ..name },
                period_millis: if changes_daily { HALF_HOUR_MILLIS } else { DAY_MILLIS },
                by_period: HashMap::new(),
                by_extremes: HashMap::new(),
            })
        })
    }

    /// The rates of a call with `size` input tokens.
    pub(super) fn rates(&mut self, millis: i64, size: u64) -> Option<Rates> {
        let millis = u64::try_from(millis).unwrap_or(0);
        let start = millis - millis % self.period_millis;
        if !self.by_period.contains_key(&start) {
            if self.by_period.len() == MOST_PERIODS {
                self.by_period.clear();
            }
            let tiers = self.tiers(start).unwrap_or_default();
            self.by_period.insert(start, tiers);
        }
        let tier = self.by_period.get(&start)?.iter().rfind(|tier| tier.least_input <= size)?;
        // The list also has models that are paid by the second or the picture, or have no price yet.
        let is_known = tier.rates.input > 0 || tier.rates.output > 0;
        (is_known || self.name.model.ends_with(":free")).then_some(tier.rates)
    }

    fn tiers(&mut self, millis: u64) -> Option<Arc<[Tier]>> {
        let smallest = probe(&self.name, millis, 1)?;
        let largest = probe(&self.name, millis, LARGEST_CALL)?;
        if let Some(known) = self.by_extremes.get(&[smallest, largest]) {
            return Some(known.clone());
        }
        let mut tiers = vec![Tier { least_input: 0, rates: smallest }];
        while let Some(last) = tiers.last().filter(|last| last.rates != largest) {
            let mut within = last.least_input;
            let mut beyond = Tier { least_input: LARGEST_CALL, rates: largest };
            while beyond.least_input - within > 1 {
                let size = within.midpoint(beyond.least_input);
                match probe(&self.name, millis, size)? {
                    rates if rates == last.rates => within = size,
                    rates => beyond = Tier { least_input: size, rates },
                }
            }
            tiers.push(beyond);
        }
        let tiers: Arc<[Tier]> = tiers.into();
        self.by_extremes.insert([smallest, largest], tiers.clone());
        Some(tiers)
    }
}

/// The rates of a call with `size` input tokens, from calls whose input is all of one kind.
fn probe(name: &Name, millis: u64, size: u64) -> Option<Rates> {
    let size = size as f64;
    let call = |kinds: &[UsageKey], searches: f64| {
        let mut usage = Usage::from([
            (UsageKey::INPUT_TOKENS, size),
            (UsageKey::OUTPUT_TOKENS, 1e6),
            (UsageKey::WEB_SEARCHES, searches),
        ]);
        usage.extend(kinds.iter().map(|kind| (kind.clone(), size)));
        calculate(name, millis, &usage)
    };
    let input_rate = |call: &PriceCalculation| per_token(call.input_price / size * 1e6);
    let fees = |call: &PriceCalculation| {
        from_dollars(call.total_price - call.input_price - call.output_price)
    };
    let fresh = call(&[], 0.0)?;
    let cached = call(&[UsageKey::CACHE_READ_TOKENS], 1.0)?;
    let written = call(&[UsageKey::CACHE_WRITE_TOKENS], 0.0)?;
    let for_an_hour = call(&[UsageKey::CACHE_WRITE_TOKENS, UsageKey::CACHE_WRITE_1H_TOKENS], 0.0)?;
    Some(Rates {
        input: input_rate(&fresh),
        cached_input: input_rate(&cached),
        cache_write: input_rate(&written),
        hour_cache_write: input_rate(&for_an_hour),
        output: per_token(fresh.output_price),
        web_search: fees(&cached).saturating_sub(fees(&fresh)),
        call: fees(&fresh),
    })
}

fn calculate(name: &Name, millis: u64, usage: &Usage) -> Option<PriceCalculation> {
    let time = UNIX_EPOCH.checked_add(Duration::from_millis(millis))?;
    let mut request = PriceRequest::new(&name.model, usage).with_timestamp(time);
    request.provider_id = name.provider.as_deref();
    genai_prices::calculate(&request).ok()
}
