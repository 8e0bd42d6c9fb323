//! A page's state, which lives in its address.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use sealtrail::Filter;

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

    pub(super) fn to_filter(&self) -> Result<Filter, Problem> {
        let mut filter = Filter::new();
        self.filters().try_for_each(|(name, value)| filter.add(name, value))?;
        Ok(filter)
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

impl<S: Sync> FromRequestParts<S> for Query {
    type Rejection = Infallible;

    async fn from_request_parts(request: &mut Parts, _: &S) -> Result<Query, Infallible> {
        Ok(Query::parse(request.uri.query().unwrap_or_default().as_bytes()))
    }
}
