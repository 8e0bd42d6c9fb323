//! Messages for the operator, each at most once a minute however often its cause recurs.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_secs(60);
/// Different messages in one such period.
const MOST: usize = 32;

pub(crate) type Sink = Arc<dyn Fn(&str) + Send + Sync>;

pub(crate) struct Warnings {
    sink: Option<Sink>,
    said: Mutex<HashMap<String, Instant>>,
}

impl Warnings {
    pub(crate) fn new(sink: Option<Sink>) -> Warnings {
        Warnings { sink, said: Mutex::default() }
    }

    pub(crate) fn say(&self, message: &str) {
        let Some(sink) = &self.sink else { return };
        let mut said = self.said.lock().unwrap_or_else(PoisonError::into_inner);
        said.retain(|_, when| when.elapsed() < QUIET);
        if said.len() < MOST && !said.contains_key(message) {
            said.insert(message.to_owned(), Instant::now());
            drop(said);
            sink(message);
        }
    }
}
