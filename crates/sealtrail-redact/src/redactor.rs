//! The way in: events, JSON and text.

use std::borrow::Cow;
use std::fmt;

use sealtrail_event::{Event, Json};

use crate::policy::{self, Policy};
use crate::rule::Tally;
use crate::scrub::Scrubber;
use crate::{ConfigError, RedactionConfig, Rule, detect};

/// Removes secrets and personal data. It is cheap to make, and can be shared between threads.
pub struct Redactor {
    scrubber: Scrubber,
    policy: Policy,
}

/// An event that has been through a [`Redactor`]. Nothing else can make one.
#[derive(Clone, Debug, PartialEq)]
pub struct Redacted(Event);

impl Redacted {
    /// The clean event.
    pub fn event(&self) -> &Event {
        &self.0
    }

    /// The clean event, owned.
    pub fn into_event(self) -> Event {
        self.0
    }
}

impl Redactor {
    /// Checks and compiles a configuration. `env` gives the values of its `secret_env`.
    pub fn new(
        config: &RedactionConfig,
        env: impl Fn(&str) -> Option<String>,
    ) -> Result<Redactor, ConfigError> {
        Ok(Redactor { scrubber: Scrubber::new(config, env)?, policy: Policy::new(config)? })
    }

    /// The built-in rules.
    pub fn rules() -> Vec<Rule<'static>> {
        detect::rules()
    }

    /// Cleans every field and counts in `redactions`, then applies the content policy and the
    /// string cap. Only the `hashes` policy uses `digest_key`. Doing it again changes nothing.
    pub fn redact(&self, mut event: Event, digest_key: &[u8; 32]) -> Redacted {
        let mut tally = Tally::default();
        let mut longest = 0;
        event.for_each_text_mut(|path, text| {
            if let Some(clean) = self.scrubber.field(path, text, &mut tally) {
                *text = clean;
            }
            longest = longest.max(text.len());
        });
        if let Some(clean) =
            event.data.as_ref().and_then(|data| self.scrubber.json(data, &mut tally))
        {
            event.data = Some(clean);
        }
        if !tally.is_empty() {
            let mut all = Tally(event.redactions);
            tally.iter().for_each(|(rule, count)| all.add(rule, count));
            event.redactions = all.0;
        }
        self.policy.apply(&mut event, longest, digest_key);
        Redacted(event)
    }

    /// Cleans a text. Nothing is capped or hashed.
    pub fn redact_text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        self.explain_text(text).0
    }

    /// Cleans the keys and values of any JSON. Nothing is capped or hashed.
    pub fn redact_json<'a>(&self, json: &'a Json) -> Cow<'a, Json> {
        self.explain_json(json).0
    }

    /// As [`redact_text`](Self::redact_text), with the rules that fired.
    pub fn explain_text<'a>(&self, text: &'a str) -> (Cow<'a, str>, Tally) {
        let mut tally = Tally::default();
        (self.scrubber.text(text, &mut tally).map_or(Cow::Borrowed(text), Cow::Owned), tally)
    }

    /// As [`redact_json`](Self::redact_json), with the rules that fired.
    pub fn explain_json<'a>(&self, json: &'a Json) -> (Cow<'a, Json>, Tally) {
        let mut tally = Tally::default();
        (self.scrubber.json(json, &mut tally).map_or(Cow::Borrowed(json), Cow::Owned), tally)
    }

    /// What the `hashes` policy stores in the place of `text`, so that it can be searched for.
    pub fn content_digest(&self, text: &str, digest_key: &[u8; 32]) -> String {
        policy::digest(&self.redact_text(text), digest_key)
    }
}

impl fmt::Debug for Redactor {
    // The fields hold the values of `secret_env`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Redactor").finish_non_exhaustive()
    }
}
