//! The tokens of one answer, which each of its lines repeats, perhaps grown.

use sealtrail_event::{Event, Usage};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct TokenCounts {
    /// With those that were cached or written to the cache.
    pub(super) input: u64,
    /// With the reasoning.
    pub(super) output: u64,
    pub(super) cached: Option<u64>,
    pub(super) cache_write: Option<u64>,
    pub(super) reasoning: Option<u64>,
}

impl TokenCounts {
    pub(super) fn is_zero(self) -> bool {
        self.input == 0 && self.output == 0
    }

    /// Raises the counts to `latest`, and returns by how much they grew.
    pub(super) fn grow_to(&mut self, latest: TokenCounts) -> TokenCounts {
        TokenCounts {
            input: grow(&mut self.input, latest.input),
            output: grow(&mut self.output, latest.output),
            cached: grow_part(&mut self.cached, latest.cached),
            cache_write: grow_part(&mut self.cache_write, latest.cache_write),
            reasoning: grow_part(&mut self.reasoning, latest.reasoning),
        }
    }

    pub(super) fn write_to(self, usage: &mut Usage) {
        usage.input_tokens = Some(self.input);
        usage.output_tokens = Some(self.output);
        usage.cached_input_tokens = self.cached;
        usage.cache_write_tokens = self.cache_write;
        usage.reasoning_tokens = self.reasoning;
    }

    pub(super) fn model_call(self, model: Option<&str>) -> Event {
        let mut call = Event::model_call(model.unwrap_or("unknown"));
        self.write_to(&mut call.usage);
        call
    }
}

fn grow(count: &mut u64, latest: u64) -> u64 {
    let growth = latest.saturating_sub(*count);
    *count += growth;
    growth
}

fn grow_part(count: &mut Option<u64>, latest: Option<u64>) -> Option<u64> {
    latest.map(|latest| grow(count.get_or_insert(0), latest))
}
