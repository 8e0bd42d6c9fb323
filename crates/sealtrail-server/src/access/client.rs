//! A client of the server, and what it may do.

use std::fmt;
use std::str::FromStr;

use sealtrail::Timestamp;
use serde::{Deserialize, Serialize};

use super::RateLimit;
use crate::Error;

/// What kind of party a client is. It is the `actor.type` of the client's `auth.*` events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ActorType {
    /// A program that records events.
    System,
    /// A person who runs the log.
    Operator,
    /// An outside model or service, which may learn what happened but not the content.
    ExternalOrchestrator,
    /// A person who reads the log and takes evidence from it.
    Auditor,
}

/// One thing that a client may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scope {
    /// Record events.
    Write,
    /// Read whole events. It includes [`Scope::ExternalRead`].
    Read,
    /// Read the external view: types, times, outcomes and metrics.
    ExternalRead,
    /// Download evidence bundles, which hold whole events.
    Bundle,
    /// Acknowledge alerts.
    Admin,
}

/// How a client proves who it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Auth {
    /// It sends its key as a bearer token.
    ApiKey,
    /// It signs each request (RFC 9421) with a secret that is never sent.
    Hmac,
}

/// Whether a client is let in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It is.
    Active,
    /// Its time has run out.
    Expired,
    /// It was revoked.
    Revoked,
}

/// Gives an enum the names that serde gives it, reading `-` as `_`.
macro_rules! named {
    ($type:ident { $($variant:ident => $name:literal),+ }) => {
        impl $type {
            /// The name used in commands and records.
            pub fn as_str(self) -> &'static str {
                match self { $($type::$variant => $name),+ }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<$type, Error> {
                match text.trim().to_ascii_lowercase().replace('-', "_").as_str() {
                    $($name => Ok($type::$variant),)+
                    _ => Err(Error::Setting(format!("expected one of {}", [$($name),+].join(", ")))),
                }
            }
        }
    };
}

named!(ActorType {
    System => "system",
    Operator => "operator",
    ExternalOrchestrator => "external_orchestrator",
    Auditor => "auditor"
});
named!(Scope {
    Write => "write",
    Read => "read",
    ExternalRead => "external_read",
    Bundle => "bundle",
    Admin => "admin"
});
named!(Auth { ApiKey => "api_key", Hmac => "hmac" });
named!(Status { Active => "active", Expired => "expired", Revoked => "revoked" });

impl ActorType {
    /// The scopes that a client of this type has unless others are given.
    pub fn usual_scopes(self) -> &'static [Scope] {
        match self {
            ActorType::System => &[Scope::Write],
            ActorType::Operator => &[Scope::Write, Scope::Read, Scope::Bundle, Scope::Admin],
            ActorType::ExternalOrchestrator => &[Scope::ExternalRead],
            ActorType::Auditor => &[Scope::Read, Scope::Bundle],
        }
    }
}

/// A client, as its record in the log describes it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Client {
    /// Tells apart clients that had the same name at different times. A key starts with it.
    pub id: String,
    /// The name, which the server stamps on the client's events as `source.client`.
    pub name: String,
    /// What kind of party it is.
    pub actor_type: ActorType,
    /// What it may do.
    pub scopes: Vec<Scope>,
    /// How it proves who it is.
    pub auth: Auth,
    /// When it stops being let in.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "timestamp")]
    pub expires: Option<Timestamp>,
    /// How many requests it may send.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate_limit: Option<RateLimit>,
    #[serde(default, skip_serializing)]
    pub(super) key_sha256: Option<String>,
    #[serde(skip)]
    pub(super) revoked: bool,
}

impl Client {
    /// Whether it is let in now.
    pub fn status(&self) -> Status {
        if self.revoked {
            Status::Revoked
        } else if self.expires.is_some_and(|expires| expires <= Timestamp::now()) {
            Status::Expired
        } else {
            Status::Active
        }
    }

    pub(super) fn has(&self, scope: Scope) -> bool {
        self.scopes.contains(&scope)
            || (scope == Scope::ExternalRead && self.scopes.contains(&Scope::Read))
    }
}

fn timestamp<'de, D: serde::Deserializer<'de>>(text: D) -> Result<Option<Timestamp>, D::Error> {
    String::deserialize(text)?.parse().map(Some).map_err(serde::de::Error::custom)
}

/// A client that is to be added.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewClient {
    /// Up to 64 letters, digits, dots, dashes and underscores. It stays in the log for ever.
    pub name: String,
    /// What kind of party it is.
    pub actor_type: ActorType,
    /// What it may do. When empty, it gets the [usual ones](ActorType::usual_scopes).
    pub scopes: Vec<Scope>,
    /// Whether it signs its requests. Under `require_hmac` every client does.
    pub hmac: bool,
    /// When it stops being let in.
    pub expires: Option<Timestamp>,
    /// How many requests it may send.
    pub rate_limit: Option<RateLimit>,
}

impl NewClient {
    /// A client with an API key, the usual scopes of its type, no expiry and no rate limit.
    pub fn new(name: impl Into<String>, actor_type: ActorType) -> NewClient {
        let (name, scopes) = (name.into(), Vec::new());
        NewClient { name, actor_type, scopes, hmac: false, expires: None, rate_limit: None }
    }
}
