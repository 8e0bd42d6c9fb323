//! Model calls: what they used, and where they went.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::Serialize;

use crate::Locality;
use crate::by_name::{ByName, UNNAMED};
use crate::cost::{Pricer, Prices};
use crate::observation::Observation;
use crate::usage::{Charge, Charges, Spend};

const MOST_DESTINATIONS: usize = 1000;

/// Model calls. One that has an event for its start and one for its end counts once.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Models {
    /// How many there were, those served from a cache included.
    pub calls: u64,
    /// How many had their whole answer from a cache. The prompt cache is `cached_input_tokens`.
    pub cache_hits: u64,
    /// Cache hits over calls, from 0 to 1; absent when there were no calls.
    pub cache_hit_rate: Option<f64>,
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
    /// The models that have no price.
    pub unpriced_models: Vec<String>,
    /// Each model, the one with the most tokens first.
    pub by_model: Vec<ModelUse>,
}

/// The calls of one model.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ModelUse {
    /// Its name.
    pub model: String,
    /// How often it was called.
    pub calls: u64,
    /// How many of the calls were served from a cache.
    pub cache_hits: u64,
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
}

// A cost is never NaN.
impl Eq for ModelUse {}

/// Model calls by the [`Locality`] of their endpoint. What an event claims plays no part.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Sovereignty {
    /// Calls that stayed on the machine.
    pub local: u64,
    /// Calls to another machine on a private network.
    pub private_network: u64,
    /// Calls to anywhere else.
    pub remote: u64,
    /// Calls that do not say where they went.
    pub unstated: u64,
    /// Calls that claim `local_only` but went to a remote endpoint.
    pub false_claims: u64,
    /// Where the calls that were not local went, remote ones first; at most 1,000.
    pub not_local: Vec<Destination>,
}

/// The calls of one model at one endpoint.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Destination {
    /// The endpoint, if the calls state one.
    pub endpoint: Option<String>,
    /// The model.
    pub model: String,
    /// Where the endpoint is.
    pub locality: Locality,
    /// How many calls there were.
    pub calls: u64,
    /// How many of them claim `local_only`.
    pub claimed_local: u64,
    /// The position of the first call's record.
    pub first_seq: u64,
}

#[derive(Default)]
pub(super) struct Tally {
    charges: Charges,
    pricer: Pricer,
    models: ByName<Figures>,
    sovereignty: Sovereignty,
    destinations: HashMap<(Option<String>, String), Destination>,
}

#[derive(Default)]
struct Figures {
    spend: Spend,
    cache_hits: u64,
}

impl Tally {
    pub(super) fn set_prices(&mut self, prices: Prices) {
        self.pricer = Pricer::new(prices);
    }

    pub(super) fn add(&mut self, seen: &Observation<'_>) {
        if let Some(charge) = self.charges.add(seen) {
            self.count(&charge);
        }
    }

    fn count(&mut self, charge: &Charge) {
        let model = charge.model.as_deref().unwrap_or(UNNAMED);
        let spend = Spend::of(charge, charge.cost(&mut self.pricer));
        self.models.update(model, |figures| {
            figures.spend.add(spend);
            figures.cache_hits += u64::from(charge.is_call() && charge.is_cached);
        });
        if charge.is_call() {
            self.count_destination(charge, model);
        }
    }

    fn count_destination(&mut self, call: &Charge, model: &str) {
        let sovereignty = &mut self.sovereignty;
        match call.locality {
            Locality::Local => return sovereignty.local += 1,
            Locality::PrivateNetwork => sovereignty.private_network += 1,
            Locality::Unstated => sovereignty.unstated += 1,
            Locality::Remote => {
                sovereignty.remote += 1;
                sovereignty.false_claims += u64::from(call.claims_local);
            }
        }
        let key = (call.endpoint.clone(), model.to_owned());
        if self.destinations.len() < MOST_DESTINATIONS || self.destinations.contains_key(&key) {
            let destination = self.destinations.entry(key).or_insert_with(|| Destination {
                endpoint: call.endpoint.clone(),
                model: model.to_owned(),
                locality: call.locality,
                calls: 0,
                claimed_local: 0,
                first_seq: call.seq,
            });
            destination.calls += 1;
            destination.claimed_local += u64::from(call.claims_local);
            destination.first_seq = destination.first_seq.min(call.seq);
        }
    }

    pub(super) fn finish(mut self) -> (Models, Sovereignty) {
        std::mem::take(&mut self.charges).pending().for_each(|charge| self.count(charge));
        let mut total = Spend::default();
        let mut unpriced_models = Vec::new();
        let mut by_model = Vec::new();
        for (model, figures) in self.models.into_entries() {
            total.add(figures.spend);
            if figures.spend.lacks_price {
                unpriced_models.push(model.clone());
            }
            by_model.push(ModelUse::new(model, &figures));
        }
        unpriced_models.sort_unstable();
        by_model.sort_by_cached_key(|used| {
            let tokens = used.input_tokens.saturating_add(used.output_tokens);
            (Reverse((tokens, used.calls)), used.model.clone())
        });
        let cache_hits = by_model.iter().map(|used| used.cache_hits).sum();
        let models = Models {
            calls: total.calls,
            cache_hits,
            cache_hit_rate: (total.calls > 0).then(|| cache_hits as f64 / total.calls as f64),
            input_tokens: total.input,
            output_tokens: total.output,
            cached_input_tokens: total.cached,
            cache_write_tokens: total.cache_write,
            reasoning_tokens: total.reasoning,
            cost_usd: total.cost_usd(),
            unpriced_calls: total.unpriced,
            unpriced_models,
            by_model,
        };
        let mut not_local: Vec<_> = self.destinations.into_values().collect();
        not_local.sort_by_key(|place| (place.locality, Reverse(place.calls), place.first_seq));
        (models, Sovereignty { not_local, ..self.sovereignty })
    }
}

impl ModelUse {
    fn new(model: String, Figures { spend, cache_hits }: &Figures) -> ModelUse {
        ModelUse {
            model,
            calls: spend.calls,
            cache_hits: *cache_hits,
            input_tokens: spend.input,
            output_tokens: spend.output,
            cached_input_tokens: spend.cached,
            cache_write_tokens: spend.cache_write,
            reasoning_tokens: spend.reasoning,
            cost_usd: spend.cost_usd(),
            unpriced_calls: spend.unpriced,
        }
    }
}
