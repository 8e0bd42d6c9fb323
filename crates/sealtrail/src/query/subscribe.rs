//! Following a log as it grows.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Entries;
use super::matcher::Matcher;
use super::plan::Plan;
use crate::Filter;
use crate::view::Site;
use crate::{Entry, Error, Result};

/// How soon another process's writes are seen. This handle's own are seen at once.
const POLL: Duration = Duration::from_millis(100);

/// The events that match a filter, as they become durable. As an iterator it never ends.
pub struct Subscription {
    site: Arc<Site>,
    matcher: Matcher,
    /// The checkpoint up to which `entries` reads, and its origin.
    read: Option<(String, String)>,
    /// The first record that no query has covered yet.
    next: u64,
    entries: Option<Entries>,
    commits: u64,
}

impl Subscription {
    pub(crate) fn new(
        site: Arc<Site>,
        filter: &Filter,
        after: Option<u64>,
    ) -> Result<Subscription> {
        filter.refuse_status("following the log")?;
        let next = match after {
            Some(seq) => seq.saturating_add(1),
            None if site.exists()? => site.view()?.size(),
            None => 0,
        };
        let matcher = Matcher::new(filter)?;
        Ok(Subscription { site, matcher, read: None, next, entries: None, commits: 0 })
    }

    /// The next event, or `None` if none comes within `limit`.
    pub fn next_timeout(&mut self, limit: Duration) -> Result<Option<Entry>> {
        let start = Instant::now();
        loop {
            if let Some(entry) = self.entries.as_mut().and_then(Entries::next) {
                return entry.map(Some);
            }
            self.entries = None;
            if self.look()?
                && let Some(entry) = self.entries.as_mut().and_then(Entries::next)
            {
                return entry.map(Some);
            }
            let Some(left) = limit.checked_sub(start.elapsed()).filter(|left| !left.is_zero())
            else {
                return Ok(None);
            };
            self.commits = self.site.wait_for_commit(self.commits, left.min(POLL));
        }
    }

    /// Starts reading what is new, and says whether there is any.
    fn look(&mut self) -> Result<bool> {
        let note = self.site.store().checkpoint()?;
        if note.is_none() || note.as_ref() == self.read.as_ref().map(|(note, _)| note) {
            return Ok(false);
        }
        let view = match self.site.view() {
            Err(Error::NoLog(_)) => return Ok(false),
            view => view?,
        };
        if self.read.as_ref().is_some_and(|(_, origin)| *origin != view.checkpoint.origin) {
            self.next = 0;
        }
        let (known, size) = (if self.read.is_some() { self.next } else { 0 }, view.size());
        let read = (view.note.clone(), view.checkpoint.origin.clone());
        self.matcher.set_reach(view.reach(&self.matcher.filter, self.next..size)?);
        let plan = Plan::from(view, self.matcher.clone(), known)?;
        self.matcher.session_runs.clone_from(&plan.matcher.session_runs);
        self.entries = Some(Entries::new(plan, self.next..size, false));
        (self.read, self.next) = (Some(read), self.next.max(size));
        Ok(true)
    }
}

impl Iterator for Subscription {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        self.next_timeout(Duration::MAX).transpose()
    }
}
