//! The object that dotted column names spell out.

use std::collections::BTreeMap;

use sealtrail_event::Json;
use sealtrail_event::json::JsonWriter;

/// Its keys are sorted, so that the order of the columns makes no difference.
#[derive(Default)]
pub(super) struct Tree<'a> {
    /// More than one where columns share a name. They are then numbered like any repeated key.
    values: Vec<Json>,
    branches: BTreeMap<&'a str, Tree<'a>>,
}

impl<'a> Tree<'a> {
    pub(super) fn insert(&mut self, path: impl IntoIterator<Item = &'a str>, value: Json) {
        let leaf = path.into_iter().fold(self, |tree, key| tree.branches.entry(key).or_default());
        leaf.values.push(value);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.branches.is_empty()
    }

    pub(super) fn write_members(&self, out: &mut JsonWriter) {
        for (key, tree) in &self.branches {
            tree.values.iter().for_each(|value| out.key(key).value(value.root()));
            if !tree.is_empty() {
                out.key(key).object(|out| tree.write_members(out));
            }
        }
    }

    pub(super) fn to_json(&self) -> Json {
        Json::build(|out| out.object(|out| self.write_members(out)))
    }
}
