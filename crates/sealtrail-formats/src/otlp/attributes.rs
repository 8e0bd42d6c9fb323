//! Looking up an attribute that has several names.

use sealtrail_event::JsonRef;

use crate::fields::{Fields, name};

/// The attributes of a record, and behind them those of its resource.
#[derive(Clone, Copy)]
pub(super) struct Attributes<'a> {
    pub(super) own: Option<JsonRef<'a>>,
    pub(super) resource: Option<JsonRef<'a>>,
}

impl<'a> Attributes<'a> {
    pub(super) fn of(record: JsonRef<'a>) -> Attributes<'a> {
        Attributes {
            own: record.field("attributes"),
            resource: record.field("resource").field("attributes"),
        }
    }

    pub(super) fn name(self, keys: &[&str]) -> Option<String> {
        keys.iter().find_map(|key| self.own.name(key))
    }

    pub(super) fn inherited(self, keys: &[&str]) -> Option<String> {
        self.name(keys).or_else(|| name(self.resource.any(keys)))
    }

    pub(super) fn count(self, keys: &[&str]) -> Option<u64> {
        self.own.any(keys)?.as_u64()
    }
}
