//! Parses, redacts and hashes the events of one call, on several cores if there are many.

use std::thread;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use sealtrail::{Error, Event, Log, Prepared};

use crate::{InvalidEvent, failure};

/// Fewer events are done sooner than a thread is started.
const LEAST_FOR_A_THREAD: usize = 128;
const MOST_THREADS: usize = 4;

pub(crate) fn prepare_all(log: &Log, events: &[PyBackedStr]) -> PyResult<Vec<Prepared>> {
    let threads = match events.len() / LEAST_FOR_A_THREAD {
        0 | 1 => 1,
        useful => {
            thread::available_parallelism().map_or(1, usize::from).min(useful.min(MOST_THREADS))
        }
    };
    let size = events.len().div_ceil(threads).max(1);
    let prepare_from = |first: usize| -> Result<Vec<Prepared>, (usize, Error)> {
        let part = events.iter().enumerate().skip(first).take(size);
        part.map(|(index, text)| prepare(log, text).map_err(|error| (index, error))).collect()
    };
    let prepared = thread::scope(|scope| {
        let start = |first| {
            (first, thread::Builder::new().spawn_scoped(scope, move || prepare_from(first)))
        };
        let others: Vec<_> = (size..events.len()).step_by(size).map(start).collect();
        let mut prepared = prepare_from(0)?;
        for (first, other) in others {
            // Where no thread can be had, this one does the work.
            let done = other.ok().and_then(|other| other.join().ok());
            prepared.extend(done.unwrap_or_else(|| prepare_from(first))?);
        }
        Ok(prepared)
    });
    prepared.map_err(|(index, error)| match error {
        Error::Rejected(cause) if events.len() == 1 => InvalidEvent::new_err(cause),
        Error::Rejected(cause) => InvalidEvent::new_err(format!("event {index}: {cause}")),
        error => failure(error),
    })
}

fn prepare(log: &Log, text: &str) -> sealtrail::Result<Prepared> {
    log.prepare(text.parse::<Event>().map_err(|error| Error::Rejected(error.to_string()))?)
}
