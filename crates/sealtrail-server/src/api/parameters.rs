//! The parameters of a request's query and path.

use std::convert::Infallible;
use std::ops::RangeInclusive;
use std::str::FromStr;

use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;
use sealtrail::{Filter, Zone};
use serde_json::{Value, json};

use crate::problem::Problem;

/// A query's parameters. A handler takes its own, and the rest must be filters, so that a
/// misspelt one is refused instead of matching everything.
pub(super) struct Parameters(Vec<(String, String)>);

/// The one parameter in a route's path.
pub(super) struct Segment(pub(super) String);

/// How many items a page has unless asked, and at most.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) usual: usize,
    pub(super) most: usize,
}

impl Parameters {
    /// Takes out the last value of `name`. An error says what was `expected` and quotes nothing.
    pub(super) fn take<T: FromStr>(
        &mut self,
        name: &str,
        expected: &str,
    ) -> Result<Option<T>, Problem> {
        let value = self.take_all(name).pop();
        let wrong = |_| Problem::bad_request(format!("{name} must be {expected}"));
        value.map(|value| value.parse().map_err(wrong)).transpose()
    }

    /// Takes out every value of `name`.
    pub(super) fn take_all(&mut self, name: &str) -> Vec<String> {
        self.0.extract_if(.., |(key, _)| key == name).map(|(_, value)| value).collect()
    }

    pub(super) fn flag(&mut self, name: &str) -> Result<bool, Problem> {
        Ok(self.take(name, "true or false")?.unwrap_or(false))
    }

    /// The zone of days and dates. It stays, since the filters need it too.
    pub(super) fn zone(&self) -> Result<Zone, Problem> {
        let given = self.0.iter().rfind(|(name, _)| name == "timezone");
        Ok(given.map(|(_, zone)| zone.parse()).transpose()?.unwrap_or_default())
    }

    /// Turns `date`, one day, into the filters `since` and `until`.
    pub(super) fn expand_date(&mut self) -> Result<(), Problem> {
        let Some(text) = self.take_all("date").pop() else { return Ok(()) };
        if self.0.iter().any(|(name, _)| name == "since" || name == "until") {
            return Err(Problem::bad_request("date cannot be combined with since or until"));
        }
        let day = self.zone()?.bounds_of_day(&text).ok_or_else(|| {
            Problem::bad_request("date must be a day like 2026-01-26, or today or yesterday")
        })?;
        self.0.push(("since".to_owned(), day.start.to_string()));
        self.0.push(("until".to_owned(), day.end.to_string()));
        Ok(())
    }

    pub(super) fn limit(&mut self, limit: Limit) -> Result<usize, Problem> {
        let expected = format!("a number from 1 to {}", limit.most);
        let value = self.take("limit", &expected)?.unwrap_or(limit.usual);
        let wrong = || Problem::bad_request(format!("limit must be {expected}"));
        Some(value).filter(|value| limit.range().contains(value)).ok_or_else(wrong)
    }

    pub(super) fn cursor(&mut self) -> Result<Option<u64>, Problem> {
        self.take("cursor", "the next_cursor of the page before")
    }

    pub(super) fn into_filter(mut self) -> Result<Filter, Problem> {
        let zone = self.zone()?;
        self.take_all("timezone");
        let mut filter = Filter::new();
        for (name, value) in &self.0 {
            filter.add_in(name, value, &zone)?;
        }
        Ok(filter)
    }

    /// For a route that has no filters.
    pub(super) fn finish(self) -> Result<(), Problem> {
        if self.0.is_empty() {
            return Ok(());
        }
        Err(Problem::bad_request("this route has no such parameter; see /openapi.json"))
    }
}

impl Limit {
    fn range(self) -> RangeInclusive<usize> {
        1..=self.most
    }

    pub(super) fn schema(self) -> Value {
        json!({ "type": "integer", "minimum": 1, "maximum": self.most, "default": self.usual })
    }
}

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Infallible;

    async fn from_request_parts(request: &mut Parts, _: &S) -> Result<Parameters, Infallible> {
        let query = request.uri.query().unwrap_or_default().as_bytes();
        Ok(Parameters(form_urlencoded::parse(query).into_owned().collect()))
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Segment {
    type Rejection = Problem;

    async fn from_request_parts(request: &mut Parts, state: &S) -> Result<Segment, Problem> {
        match Path::from_request_parts(request, state).await {
            Ok(Path(segment)) => Ok(Segment(segment)),
            Err(_) => Err(Problem::bad_request("the path is not UTF-8")),
        }
    }
}
