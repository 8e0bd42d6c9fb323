//! Model calls: what they used, and where they went.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::Serialize;

use super::by_name::{ByName, UNNAMED, shortened};
use crate::Locality;
use crate::observation::{Observation, Text};
use crate::pairing::{Exchange, Reference, Waiting};
use crate::tokens::Tokens;

const MOST_DESTINATIONS: usize = 1000;

/// Model calls. One that has an event for its start and one for its end counts once.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Models {
    /// How many there were, those served from a cache included.
    pub calls: u64,
    /// How many were served from a cache.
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
    /// Each model, the one with the most tokens first.
    pub by_model: Vec<ModelUse>,
}

/// The calls of one model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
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
}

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

/// What is known of a call from one or both of its events.
struct Call {
    seq: u64,
    model: Option<String>,
    endpoint: Option<String>,
    locality: Locality,
    claims_local: bool,
    is_cached: bool,
    tokens: Tokens,
}

impl Call {
    fn new(seen: &Observation<'_>) -> Call {
        let short = |text: &Text<'_>| text.as_deref().map(|text| shortened(text).to_owned());
        Call {
            seq: seen.seq,
            model: short(&seen.model).or_else(|| short(&seen.resource)),
            endpoint: short(&seen.endpoint),
            locality: seen.endpoint.as_deref().map_or(Locality::Unstated, Locality::of),
            claims_local: seen.claims_local == Some(true),
            is_cached: seen.cache_hit == Some(true) || seen.kind == "model.cache_hit",
            tokens: seen.tokens,
        }
    }

    /// If the two events name different endpoints, the farther one counts.
    fn ended_by(self, end: Call) -> Call {
        let places = [(end.locality, end.endpoint), (self.locality, self.endpoint)];
        let stated = places.into_iter().filter(|(_, endpoint)| endpoint.is_some());
        let (locality, endpoint) = stated.min().unwrap_or((Locality::Unstated, None));
        Call {
            seq: self.seq,
            model: end.model.or(self.model),
            endpoint,
            locality,
            claims_local: self.claims_local || end.claims_local,
            is_cached: self.is_cached || end.is_cached,
            tokens: self.tokens.max(end.tokens),
        }
    }
}

#[derive(Default)]
pub(super) struct Tally {
    started: Waiting<Call>,
    models: ByName<ModelUse>,
    sovereignty: Sovereignty,
    destinations: HashMap<(Option<String>, String), Destination>,
}

impl Tally {
    pub(super) fn add(&mut self, seen: &Observation<'_>) {
        let reference = || Reference::new(Exchange::Model, seen);
        let call = match &*seen.kind {
            "model.call_started" => self.started.add(&reference(), Call::new(seen)),
            "model.cache_hit" => Some(Call::new(seen)),
            "model.call_completed" => Some(match self.started.answer(&reference()) {
                Some(start) => start.ended_by(Call::new(seen)),
                None => Call::new(seen),
            }),
            // A streamed answer reports its later tokens on the events that it gives rise to.
            _ if !seen.tokens.is_zero() && !seen.is_end() => {
                let model = seen.model.as_deref().unwrap_or(UNNAMED);
                return self.models.update(model, |model| model.add_tokens(seen.tokens));
            }
            _ => None,
        };
        if let Some(call) = call {
            self.count(&call);
        }
    }

    fn count(&mut self, call: &Call) {
        let model = call.model.as_deref().unwrap_or(UNNAMED);
        self.models.update(model, |model| {
            model.calls += 1;
            model.cache_hits += u64::from(call.is_cached);
            model.add_tokens(call.tokens);
        });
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
        // A call that never ended has still left the machine.
        std::mem::take(&mut self.started).unanswered().for_each(|call| self.count(call));
        let named = |(model, figures)| ModelUse { model, ..figures };
        let mut by_model: Vec<_> = self.models.into_entries().map(named).collect();
        by_model.sort_by_cached_key(|used| {
            let tokens = used.input_tokens.saturating_add(used.output_tokens);
            (Reverse((tokens, used.calls)), used.model.clone())
        });
        let sum =
            |figure: fn(&ModelUse) -> u64| by_model.iter().map(figure).fold(0, u64::saturating_add);
        let (calls, cache_hits) = (sum(|used| used.calls), sum(|used| used.cache_hits));
        let models = Models {
            calls,
            cache_hits,
            cache_hit_rate: (calls > 0).then(|| cache_hits as f64 / calls as f64),
            input_tokens: sum(|used| used.input_tokens),
            output_tokens: sum(|used| used.output_tokens),
            cached_input_tokens: sum(|used| used.cached_input_tokens),
            cache_write_tokens: sum(|used| used.cache_write_tokens),
            reasoning_tokens: sum(|used| used.reasoning_tokens),
            by_model,
        };
        let mut not_local: Vec<_> = self.destinations.into_values().collect();
        not_local.sort_by_key(|place| (place.locality, Reverse(place.calls), place.first_seq));
        (models, Sovereignty { not_local, ..self.sovereignty })
    }
}

impl ModelUse {
    fn add_tokens(&mut self, tokens: Tokens) {
        for (sum, count) in [
            (&mut self.input_tokens, tokens.input),
            (&mut self.output_tokens, tokens.output),
            (&mut self.cached_input_tokens, tokens.cached),
            (&mut self.cache_write_tokens, tokens.cache_write),
            (&mut self.reasoning_tokens, tokens.reasoning),
        ] {
            *sum = sum.saturating_add(count.unwrap_or(0));
        }
    }
}
