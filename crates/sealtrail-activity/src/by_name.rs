//! Figures by name, in bounded memory however many names events make up.

use std::collections::HashMap;

const MOST_NAMES: usize = 10_000;
const LONGEST_NAME: usize = 200;
/// Stands for all the names that came after the table was full.
const OTHERS: &str = "(others)";
/// Stands for a name that an event leaves out.
pub(crate) const UNNAMED: &str = "(unnamed)";

#[derive(Default)]
pub(crate) struct ByName<T>(HashMap<String, T>);

impl<T: Default> ByName<T> {
    pub(crate) fn update(&mut self, name: &str, change: impl FnOnce(&mut T)) {
        let name = shortened(name);
        let is_full = self.0.len() >= MOST_NAMES;
        match self.0.get_mut(name) {
            Some(figures) => change(figures),
            None => {
                change(self.0.entry(if is_full { OTHERS } else { name }.to_owned()).or_default())
            }
        }
    }

    pub(crate) fn into_entries(self) -> impl Iterator<Item = (String, T)> {
        self.0.into_iter()
    }
}

pub(crate) fn shortened(name: &str) -> &str {
    if name.len() <= LONGEST_NAME {
        return name;
    }
    name.char_indices().nth(LONGEST_NAME).map_or(name, |(end, _)| &name[..end])
}
