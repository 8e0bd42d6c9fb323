//! Finding and checking events.

use super::Log;
use crate::{
    Entries, Extent, Filter, Group, Result, Scan, Subscription, Verification, VerifyOptions, Zone,
};

impl Log {
    /// The events that match, oldest first. They are read as they are asked for.
    pub fn query(&self, filter: &Filter) -> Result<Entries> {
        self.scan(filter, Scan::new())
    }

    /// As [`query`](Self::query), for a part of the log or newest first.
    pub fn scan(&self, filter: &Filter, scan: Scan) -> Result<Entries> {
        self.indexed_view()?.scan(filter, scan)
    }

    /// How many events match.
    pub fn count(&self, filter: &Filter) -> Result<u64> {
        Ok(self.count_by_all(filter, &[])?.first().map_or(0, |group| group.count))
    }

    /// How many events match for each value of `field`: any path, or `hour` or `day` (in UTC).
    ///
    /// Hours and days come in order, all else with the most frequent first. An event counts once
    /// for each item of a list.
    pub fn count_by(&self, filter: &Filter, field: &str) -> Result<Vec<(Option<String>, u64)>> {
        let groups = self.count_by_all(filter, &[field])?.into_iter();
        Ok(groups.map(|Group { mut values, count }| (values.pop().flatten(), count)).collect())
    }

    /// As [`count_by`](Self::count_by), for each combination of several fields.
    pub fn count_by_all(&self, filter: &Filter, fields: &[&str]) -> Result<Vec<Group>> {
        self.count_by_all_in(filter, fields, &Zone::UTC)
    }

    /// As [`count_by_all`](Self::count_by_all), with the hours and days of `zone`.
    pub fn count_by_all_in(
        &self,
        filter: &Filter,
        fields: &[&str],
        zone: &Zone,
    ) -> Result<Vec<Group>> {
        self.indexed_view()?.count_by_all(filter, fields, zone)
    }

    /// How far the log has come, which tells whether an earlier result still holds.
    pub fn extent(&self) -> Result<Extent> {
        self.indexed_view()?.extent()
    }

    /// Follows the log from the record after `after`, or from now if that is `None`.
    ///
    /// It sees the writes of all processes, and waits for a log that does not exist yet.
    pub fn subscribe(&self, filter: Filter, after: Option<u64>) -> Result<Subscription> {
        Subscription::new(self.site().clone(), &filter, after)
    }

    /// Checks every record against the signed checkpoint, and that against the home folder.
    ///
    /// Tampering is a verdict, not an error.
    pub fn verify(&self) -> Result<Verification> {
        self.verify_with(&VerifyOptions::default())
    }

    /// As [`verify`](Self::verify), with other trust or more depth.
    pub fn verify_with(&self, options: &VerifyOptions) -> Result<Verification> {
        self.site().verify(options)
    }
}
