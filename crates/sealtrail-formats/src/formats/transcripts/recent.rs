//! A map of bounded size, so that a bookmark stays small.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

/// A map that forgets its oldest keys when it has more than `N`.
#[derive(Serialize, Deserialize)]
pub(super) struct Recent<T, const N: usize = 128>(VecDeque<(String, T)>);

impl<T, const N: usize> Default for Recent<T, N> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T, const N: usize> Recent<T, N> {
    pub(super) fn get(&self, key: &str) -> Option<&T> {
        self.0.iter().rfind(|(known, _)| known == key).map(|(_, value)| value)
    }

    /// Whether it may have forgotten a key.
    pub(super) fn is_full(&self) -> bool {
        self.0.len() >= N
    }

    /// Returns the value that `key` had.
    pub(super) fn insert(&mut self, key: &str, value: T) -> Option<T> {
        let earlier = self.remove(key);
        self.0.push_back((key.to_owned(), value));
        if self.0.len() > N {
            self.0.pop_front();
        }
        earlier
    }

    pub(super) fn remove(&mut self, key: &str) -> Option<T> {
        let index = self.0.iter().rposition(|(known, _)| known == key)?;
        self.0.remove(index).map(|(_, value)| value)
    }
}
