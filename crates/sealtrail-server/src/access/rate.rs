//! Rate limits: a token bucket for each client.

use std::collections::HashMap;
use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::Error;

/// The first name of each is the one that is written.
const PERIODS: [(&[&str], u64); 3] =
    [(&["s", "sec", "second"], 1), (&["min", "m", "minute"], 60), (&["h", "hour"], 3600)];

/// So many requests in a period, written as `100/s`, `600/min` or `1000/h`. All may come at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct RateLimit {
    requests: NonZeroU32,
    /// An index into [`PERIODS`].
    period: usize,
}

impl FromStr for RateLimit {
    type Err = Error;

    fn from_str(text: &str) -> Result<RateLimit, Error> {
        let limit = text.split_once('/').and_then(|(requests, unit)| {
            let period = PERIODS.iter().position(|(names, _)| names.contains(&unit.trim()))?;
            Some(RateLimit { requests: requests.trim().parse().ok()?, period })
        });
        limit.ok_or_else(|| Error::Setting("expected a rate such as 100/s or 600/min".into()))
    }
}

impl fmt::Display for RateLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.requests, PERIODS[self.period].0[0])
    }
}

impl TryFrom<String> for RateLimit {
    type Error = Error;

    fn try_from(text: String) -> Result<RateLimit, Error> {
        text.parse()
    }
}

impl From<RateLimit> for String {
    fn from(limit: RateLimit) -> String {
        limit.to_string()
    }
}

/// For each client, the moment at which its bucket will be full again.
#[derive(Default)]
pub(super) struct Buckets(Mutex<HashMap<String, Instant>>);

impl Buckets {
    /// Takes a token, or says how long it is until there is one.
    pub(super) fn take(
        &self,
        client: &str,
        limit: RateLimit,
        now: Instant,
    ) -> Result<(), Duration> {
        let mut buckets = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let period = Duration::from_secs(PERIODS[limit.period].1);
        let full = buckets.entry(client.to_owned()).or_insert(now);
        let after = now.max(*full) + period / limit.requests.get();
        if after > now + period {
            return Err(after - (now + period));
        }
        *full = after;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_allows_its_burst_and_then_refills_evenly() {
        let (buckets, limit, start) =
            (Buckets::default(), "3/min".parse().unwrap(), Instant::now());
        let at =
            |client, seconds| buckets.take(client, limit, start + Duration::from_secs(seconds));
        assert_eq!([at("a", 0), at("a", 0), at("a", 0)], [Ok(()); 3]);
        assert_eq!(at("a", 5), Err(Duration::from_secs(15)));
        assert_eq!(at("b", 5), Ok(()));
        assert_eq!([at("a", 20), at("a", 20)], [Ok(()), Err(Duration::from_secs(20))]);
    }
}
