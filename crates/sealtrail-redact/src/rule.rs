//! Rules by name, and counts of what they removed.

use std::ops::Range;

/// A kind of secret or personal data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule<'a> {
    /// Its name in an event's `redactions` and in the configuration's `disable`.
    pub name: &'a str,
    /// What stands in for a value that it removed.
    pub marker: &'a str,
}

const MARKER_START: &str = "[REDACTED_";
const LONGEST_MARKER: usize = 80;

pub(crate) const fn api_key(name: &'static str) -> Rule<'static> {
    Rule { name, marker: "[REDACTED_API_KEY]" }
}

pub(crate) const fn token(name: &'static str) -> Rule<'static> {
    Rule { name, marker: "[REDACTED_TOKEN]" }
}

pub(crate) const fn password(name: &'static str) -> Rule<'static> {
    Rule { name, marker: "[REDACTED_PASSWORD]" }
}

macro_rules! rules {
    ($($constant:ident = $rule:expr;)*) => {
        $(pub(crate) const $constant: Rule<'static> = $rule;)*
        /// The built-in rules that are not a vendor's format.
        pub(crate) const GENERAL: &[Rule<'static>] = &[$($constant),*];
    };
}

rules! {
    PRIVATE_KEY = Rule { name: "private_key", marker: "[REDACTED_PRIVATE_KEY]" };
    PASSWORD = password("password");
    API_KEY = api_key("api_key");
    TOKEN = token("token");
    SECRET = Rule { name: "secret", marker: "[REDACTED_SECRET]" };
    AUTHORIZATION = token("authorization");
    COOKIE = token("cookie");
    URL_CREDENTIALS = password("url_credentials");
    CARD = Rule { name: "card", marker: "[REDACTED_CC]" };
    SSN = Rule { name: "ssn", marker: "[REDACTED_SSN]" };
    IBAN = Rule { name: "iban", marker: "[REDACTED_IBAN]" };
    EMAIL = Rule { name: "email", marker: "[REDACTED_EMAIL]" };
}

pub(crate) const SECRET_ENV: Rule<'static> = Rule { name: "secret_env", marker: SECRET.marker };
pub(crate) const DROP_FIELDS: Rule<'static> =
    Rule { name: "drop_fields", marker: "[REDACTED_FIELD]" };

/// The marker of a user's rule.
pub(crate) fn marker_for(name: &str) -> String {
    format!("{MARKER_START}{}]", name.to_ascii_uppercase())
}

/// Where the markers of an earlier redaction stand in `text`, in order.
pub(crate) fn markers(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices(MARKER_START).filter_map(|(start, _)| {
        let name = text.as_bytes().iter().skip(start + 1).take(LONGEST_MARKER);
        let length =
            name.take_while(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_')).count();
        let close = start + 1 + length;
        (text.as_bytes().get(close) == Some(&b']')).then_some(start..close + 1)
    })
}

/// How many values each rule removed, in the order in which the rules first fired.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally(pub(crate) Vec<(String, u64)>);

impl Tally {
    /// Each rule's name with its count.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.iter().map(|(rule, count)| (rule.as_str(), *count))
    }

    /// Whether nothing was removed.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn add(&mut self, rule: &str, more: u64) {
        match self.0.iter_mut().find(|(name, _)| name == rule) {
            Some((_, count)) => *count = count.saturating_add(more),
            None => self.0.push((rule.to_owned(), more)),
        }
    }
}
