//! The token counts of a model call.

use sealtrail_event::stored::Picked;

use crate::terms::Terms;

/// Input includes the cached and cache-written tokens, and output the reasoning. A count that its
/// source does not state is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tokens {
    pub(crate) input: Option<u64>,
    pub(crate) output: Option<u64>,
    pub(crate) cached: Option<u64>,
    pub(crate) cache_write: Option<u64>,
    pub(crate) reasoning: Option<u64>,
    pub(crate) terms: Terms,
}

impl Tokens {
    pub(crate) fn of(usage: Picked<'_>) -> Tokens {
        if usage.json().is_none() {
            return Tokens::default();
        }
        Tokens {
            input: usage.part("input_tokens").count(),
            output: usage.part("output_tokens").count(),
            cached: usage.part("cached_input_tokens").count(),
            cache_write: usage.part("cache_write_tokens").count(),
            reasoning: usage.part("reasoning_tokens").count(),
            terms: Terms::of(usage),
        }
    }

    pub(crate) fn is_zero(self) -> bool {
        self.input.unwrap_or(0) == 0 && self.output.unwrap_or(0) == 0
    }

    /// Whether there is neither a token nor a cost.
    pub(crate) fn is_nothing(self) -> bool {
        self.is_zero() && self.terms.cost.unwrap_or(0) == 0
    }

    pub(crate) fn plus(self, other: Tokens) -> Tokens {
        self.combine(other, |own, other| match (own, other) {
            (Some(own), Some(other)) => Some(own.saturating_add(other)),
            _ => own.or(other),
        })
    }

    /// What is left of these once `other` is taken away.
    pub(crate) fn minus(self, other: Tokens) -> Tokens {
        self.combine(other, |own, other| Some(own?.saturating_sub(other.unwrap_or(0))))
    }

    pub(crate) fn max(self, other: Tokens) -> Tokens {
        self.combine(other, Option::max)
    }

    /// These, with the counts that they lack taken from `other`.
    pub(crate) fn or(self, other: Tokens) -> Tokens {
        self.combine(other, Option::or)
    }

    fn combine(self, other: Tokens, rule: fn(Option<u64>, Option<u64>) -> Option<u64>) -> Tokens {
        Tokens {
            input: rule(self.input, other.input),
            output: rule(self.output, other.output),
            cached: rule(self.cached, other.cached),
            cache_write: rule(self.cache_write, other.cache_write),
            reasoning: rule(self.reasoning, other.reasoning),
            terms: self.terms.joined(other.terms, rule(self.terms.cost, other.terms.cost)),
        }
    }
}
