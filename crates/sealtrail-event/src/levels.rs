//! The two closed vocabularies of an event: severity and outcome.

use std::fmt;
use std::str::FromStr;

/// How much attention an event deserves, least first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Severity {
    Debug,
    #[default]
    Info,
    Warn,
    Error,
    Critical,
}

/// How an action ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Outcome {
    Ok,
    Failed,
    Allowed,
    Blocked,
    RateLimited,
}

/// A word that is not in the vocabulary. It lists the words that are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected one of {0}")]
pub struct UnknownName(&'static str);

/// The first spelling of each value is the stored one; the others are read too, in any case.
macro_rules! vocabulary {
    ($name:ident, $choices:literal, $($value:ident = $stored:literal $(| $other:literal)*),+) => {
        impl $name {
            /// Every value, in order.
            pub const ALL: [$name; 5] = [$($name::$value),+];

            /// The stored spelling.
            pub fn as_str(self) -> &'static str {
                match self { $($name::$value => $stored),+ }
            }
        }

        impl FromStr for $name {
            type Err = UnknownName;

            fn from_str(text: &str) -> Result<$name, UnknownName> {
                let text = text.trim();
                $(if [$stored $(, $other)*].iter().any(|word| word.eq_ignore_ascii_case(text)) {
                    return Ok($name::$value);
                })+
                Err(UnknownName($choices))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.as_str())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<$name, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

vocabulary!(
    Severity,
    "debug, info, warn, error, critical",
    Debug = "debug" | "trace" | "verbose",
    Info = "info" | "information" | "notice",
    Warn = "warn" | "warning" | "low" | "medium",
    Error = "error" | "err" | "high",
    Critical = "critical" | "crit" | "fatal" | "panic" | "alert" | "emergency"
);

vocabulary!(
    Outcome,
    "ok, failed, allowed, blocked, rate_limited",
    Ok = "ok" | "success" | "succeeded",
    Failed = "failed" | "failure" | "error",
    Allowed = "allowed" | "allow",
    Blocked = "blocked" | "denied" | "deny",
    RateLimited = "rate_limited" | "rate-limited" | "rate limited"
);
