//! A page's state, which lives in its address.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use sealtrail::Filter;

use super::zone;
use crate::problem::Problem;

/// The names and values of a query string or a form. Empty values are left out.
#[derive(Clone, Default)]
pub(super) struct Query(Vec<(String, String)>);

impl Query {
    pub(super) fn parse(text: &[u8]) -> Query {
        Query(
            form_urlencoded::parse(text)
                .into_owned()
                .filter(|(_, value)| !value.is_empty())
                .collect(),
        )
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }

    pub(super) fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn number(&self, name: &str) -> Option<u64> {
        self.get(name)?.parse().ok()
    }

    /// Where to go after a form: always a path on this site.
    pub(super) fn next(&self) -> &str {
        let is_here = |path: &&str| {
            path.starts_with('/')
                && !path.starts_with("//")
                && path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
        };
        self.get("next").filter(is_here).unwrap_or("/")
    }

    /// The pairs that are filters.
    pub(super) fn filters(&self) -> impl Iterator<Item = (&str, &str)> + Clone {
        let pairs = self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        pairs.filter(|(name, _)| Filter::NAMES.contains(name))
    }

    /// Its dates are days of the visitor's zone.
    pub(super) fn to_filter(&self) -> Result<Filter, Problem> {
        self.only(Filter::NAMES)
    }

    /// The filter of some of its names.
    pub(super) fn only(&self, names: &[&str]) -> Result<Filter, Problem> {
        let mut filter = Filter::new();
        for (name, value) in self.filters().filter(|(name, _)| names.contains(name)) {
            filter.add_in(name, value, &zone::current())?;
        }
        Ok(filter)
    }

    /// This address, with one value set.
    pub(super) fn with(&self, path: &str, name: &str, value: &str) -> String {
        let pairs = self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let others = pairs.filter(|(other, _)| *other != name && *other != "wait");
        link(path, others.chain([(name, value)]))
    }

    /// An address with these filters, and `more`.
    pub(super) fn link<'a>(&'a self, path: &str, more: &[(&'a str, &'a str)]) -> String {
        link(path, self.filters().chain(more.iter().copied()))
    }
}

/// An address on this site. Event text gets into a link only this way, as an encoded value.
pub(super) fn link<'a>(path: &str, pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
    if query.is_empty() { path.to_owned() } else { format!("{path}?{query}") }
}

/// Browsers take a part of a path that is only dots for a folder.
pub(super) fn session_address(id: &str) -> String {
    if id.bytes().all(|byte| byte == b'.') {
        return link("/session", [("id", id)]);
    }
    let encoded: String = form_urlencoded::byte_serialize(id.as_bytes()).collect();
    format!("/sessions/{}", encoded.replace('+', "%20"))
}

impl<S: Sync> FromRequestParts<S> for Query {
    type Rejection = Infallible;

    async fn from_request_parts(request: &mut Parts, _: &S) -> Result<Query, Infallible> {
        Ok(Query::parse(request.uri.query().unwrap_or_default().as_bytes()))
    }
}
