//! How much of an event is kept once its secrets are gone.

mod cap;
mod hashes;

use sealtrail_event::Event;

use self::cap::Keep;
use crate::{ConfigError, ContentPolicy, RedactionConfig};

pub(crate) use hashes::digest;

const PREVIEW_BYTES: usize = 4096;
const SMALLEST_CAP: usize = 256;

pub(crate) struct Policy {
    default: ContentPolicy,
    /// The most specific first.
    by_type: Vec<(String, ContentPolicy)>,
    max_string_bytes: usize,
}

impl Policy {
    pub(crate) fn new(config: &RedactionConfig) -> Result<Policy, ConfigError> {
        if config.max_string_bytes < SMALLEST_CAP {
            return Err(ConfigError::StringCap(config.max_string_bytes));
        }
        let mut by_type = Vec::new();
        for (pattern, &policy) in &config.content_by_type {
            if pattern.is_empty() || pattern.strip_suffix('*').unwrap_or(pattern).contains('*') {
                return Err(ConfigError::TypePattern(pattern.clone()));
            }
            by_type.push((pattern.to_ascii_lowercase(), policy));
        }
        by_type.sort_by_key(|(pattern, _)| (pattern.ends_with('*'), usize::MAX - pattern.len()));
        Ok(Policy { default: config.content, by_type, max_string_bytes: config.max_string_bytes })
    }

    /// Applies the policy for the event's type. `longest` bounds the strings outside `data`.
    pub(crate) fn apply(&self, event: &mut Event, longest: usize, digest_key: &[u8; 32]) {
        let mut limit = self.max_string_bytes;
        let mut keep = Keep::BothEnds;
        match self.for_type(&event.kind) {
            ContentPolicy::Full => {}
            ContentPolicy::Preview => {
                limit = limit.min(PREVIEW_BYTES);
                keep = Keep::Start;
            }
            ContentPolicy::Hashes => hashes::apply(event, digest_key),
        }
        if longest.max(event.data.as_ref().map_or(0, |data| data.text().len())) > limit {
            cap::apply(event, limit, keep);
        }
    }

    fn for_type(&self, kind: &str) -> ContentPolicy {
        let covers = |pattern: &str| match pattern.strip_suffix('*') {
            Some(prefix) => {
                kind.get(..prefix.len()).is_some_and(|s| s.eq_ignore_ascii_case(prefix))
            }
            None => kind.eq_ignore_ascii_case(pattern),
        };
        self.by_type.iter().find(|(pattern, _)| covers(pattern)).map_or(self.default, |rule| rule.1)
    }
}
