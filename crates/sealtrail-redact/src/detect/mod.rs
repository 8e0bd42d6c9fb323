//! Finding secrets in a text.

use crate::Rule;

pub(crate) const PREFIXES: [(&str, Rule<'static>); 3] = [
    ("sk-", crate::rule::api_key("openai")),
    ("ghp_", crate::rule::api_key("github")),
    ("PASSWORD=", crate::rule::PASSWORD),
];

pub(crate) fn vendor_rules() -> impl Iterator<Item = Rule<'static>> {
    PREFIXES[..2].iter().map(|(_, rule)| *rule)
}
