//! The `[redaction]` section of the configuration, as it is written.

use std::collections::BTreeMap;
use std::fmt;

use sealtrail_event::Json;
use sealtrail_event::json::JsonWriter;
use serde::Deserialize;
use sha2::{Digest, Sha256};

/// What to remove beyond the built-in rules, and how much content to keep.
#[derive(Clone, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RedactionConfig {
    /// Rules of your own.
    pub patterns: Vec<Pattern>,
    /// Keys, or dotted paths of keys, whose values are always removed.
    pub drop_fields: Vec<String>,
    /// Values that stay even when a rule matches them.
    pub allow: Vec<String>,
    /// Names of built-in rules to turn off.
    pub disable: Vec<String>,
    /// Environment variables whose values must vanish wherever they stand.
    pub secret_env: Vec<String>,
    /// How much content to keep.
    pub content: ContentPolicy,
    /// Exceptions by event type: `tool.executed`, or a prefix such as `model.*`. The longest wins.
    pub content_by_type: BTreeMap<String, ContentPolicy>,
    /// Where a stored string is cut.
    pub max_string_bytes: usize,
}

impl Default for RedactionConfig {
    fn default() -> RedactionConfig {
        RedactionConfig {
            patterns: Vec::new(),
            drop_fields: Vec::new(),
            allow: Vec::new(),
            disable: Vec::new(),
            secret_env: Vec::new(),
            content: ContentPolicy::Full,
            content_by_type: BTreeMap::new(),
            max_string_bytes: 256 * 1024,
        }
    }
}

impl RedactionConfig {
    /// The configuration in a form fit for the log. Allowed values and the text of patterns may be
    /// sensitive, so one fingerprint stands for them all: a change still shows.
    pub fn describe(&self) -> Json {
        Json::build(|out| {
            out.object(|out| {
                out.key("content").string(self.content.name());
                out.key("content_by_type").object(|out| {
                    for (kind, policy) in &self.content_by_type {
                        out.key(kind).string(policy.name());
                    }
                });
                out.key("max_string_bytes").integer(self.max_string_bytes);
                write_sorted(out.key("disable"), self.disable.iter());
                write_sorted(out.key("drop_fields"), self.drop_fields.iter());
                write_sorted(out.key("secret_env"), self.secret_env.iter());
                write_sorted(out.key("patterns"), self.patterns.iter().map(|rule| &rule.name));
                out.key("allowed_values").integer(self.allow.len());
                out.optional("fingerprint", self.fingerprint().as_deref());
            });
        })
    }

    fn fingerprint(&self) -> Option<String> {
        if self.patterns.is_empty() && self.allow.is_empty() {
            return None;
        }
        let hidden = Json::build(|out| {
            out.array(|out| {
                write_sorted(out, self.patterns.iter().map(|rule| &rule.regex));
                write_sorted(out, self.allow.iter());
            });
        });
        Some(hex::encode(Sha256::digest(hidden.text())))
    }
}

impl fmt::Debug for RedactionConfig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RedactionConfig").field(&self.describe()).finish()
    }
}

fn write_sorted<'a>(out: &mut JsonWriter, texts: impl Iterator<Item = &'a String>) {
    let mut texts: Vec<_> = texts.collect();
    texts.sort_unstable();
    out.array(|out| texts.into_iter().for_each(|text| out.string(text)));
}

/// A rule of your own.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Pattern {
    /// Letters, digits and `_`. The name `badge` gives the marker `[REDACTED_BADGE]`.
    pub name: String,
    /// What to find. If it has a group named `secret`, only that group is replaced.
    pub regex: String,
}

impl Pattern {
    /// A rule with these fields.
    pub fn new(name: impl Into<String>, regex: impl Into<String>) -> Pattern {
        Pattern { name: name.into(), regex: regex.into() }
    }
}

/// How much of an event's content is kept, once its secrets are gone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ContentPolicy {
    /// All of it, up to `max_string_bytes` a string.
    #[default]
    Full,
    /// The first 4 KiB of each string. Of messages in JSON, the first and the last 2 KiB.
    Preview,
    /// A keyed digest and the length of each content string. Names, counts, timings and decisions
    /// stay.
    Hashes,
}

impl ContentPolicy {
    fn name(self) -> &'static str {
        match self {
            ContentPolicy::Full => "full",
            ContentPolicy::Preview => "preview",
            ContentPolicy::Hashes => "hashes",
        }
    }
}

/// Why a [`RedactionConfig`] cannot be used. No message quotes a pattern or a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// One of `patterns` is unusable.
    #[error("redaction.patterns: the rule {name:?} {problem}")]
    Pattern {
        /// The rule's name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// `disable` names a rule that does not exist.
    #[error("redaction.disable: there is no rule {0:?}; `sealtrail redact --rules` lists them")]
    UnknownRule(String),
    /// One of `drop_fields` is empty or has an empty part.
    #[error("redaction.drop_fields: {0:?} is not a key or a dotted path such as \"input.address\"")]
    Field(String),
    /// A variable of `secret_env` holds so little that ordinary text would match it.
    #[error(
        "redaction.secret_env: the value of {0} is under 4 bytes and would match ordinary text; \
         take it off the list"
    )]
    ShortSecret(String),
    /// A key of `content_by_type` has a `*` before its end.
    #[error("redaction.content_by_type: {0:?} is not a type or a prefix such as \"tool.*\"")]
    TypePattern(String),
    /// `max_string_bytes` would cut ids and summaries.
    #[error("redaction.max_string_bytes is {0}; it must be at least 256")]
    StringCap(usize),
}
