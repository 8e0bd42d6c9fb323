//! All that one lane says about one thing.

use super::sighting::Sighting;
use crate::origin::Lane;

pub(super) struct Account {
    pub(super) lane: Lane,
    /// Only a tool call has one.
    pub(super) request: Option<Sighting>,
    /// The result of a tool call, or the one observation of anything else.
    pub(super) report: Option<Sighting>,
    /// The records that say the same again, or add to it.
    pub(super) repeats: Vec<u64>,
    /// A hash of its id.
    pub(super) id: Option<u64>,
    /// Whether other lanes know the thing by that id too, so that another id is another thing.
    pub(super) is_id_shared: bool,
    pub(super) fingerprint: Option<u64>,
    /// A hash of what sort of thing it is, such as its tool.
    pub(super) sort: u64,
}

impl Account {
    pub(super) fn empty(lane: Lane) -> Account {
        Account {
            lane,
            request: None,
            report: None,
            repeats: Vec::new(),
            id: None,
            is_id_shared: false,
            fingerprint: None,
            sort: 0,
        }
    }

    pub(super) fn single(sighting: Sighting) -> Account {
        let lane = sighting.lane;
        Account { report: Some(sighting), ..Account::empty(lane) }
    }

    pub(super) fn sightings(&self) -> impl Iterator<Item = &Sighting> {
        self.request.iter().chain(&self.report)
    }

    /// When the lane first saw it.
    pub(super) fn millis(&self) -> i64 {
        self.sightings().next().map_or(0, Sighting::millis)
    }

    pub(super) fn seqs(&self) -> impl Iterator<Item = u64> {
        self.sightings().map(|sighting| sighting.seen.seq).chain(self.repeats.iter().copied())
    }

    pub(super) fn tool(&self) -> Option<&str> {
        self.sightings().find_map(|sighting| sighting.seen.resource.as_deref())
    }
}
