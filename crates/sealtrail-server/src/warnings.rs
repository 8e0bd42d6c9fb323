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

    /// Warnings that go to the same place, with a quota of their own.
    pub(crate) fn separate(&self) -> Warnings {
        Warnings::new(self.sink.clone())
    }

    pub(crate) fn say(&self, message: &str) {
        self.say_about(message, message);
    }

    /// Messages on one topic count as the same message.
    pub(crate) fn say_about(&self, topic: &str, message: &str) {
        let Some(sink) = &self.sink else { return };
        let mut said = self.said.lock().unwrap_or_else(PoisonError::into_inner);
        said.retain(|_, when| when.elapsed() < QUIET);
        if said.len() < MOST && !said.contains_key(topic) {
            said.insert(topic.to_owned(), Instant::now());
            drop(said);
            sink(message);
        }
    }
}
