//! The log and its queries.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use sealtrail::analysis::Grouping;
use sealtrail::capture::Recorder;
use sealtrail::evidence::BundleOptions;
use sealtrail::{Config, Entries, Event, Filter, Location, Options, Scan, Zone};
use serde_json::json;

use crate::batch::prepare_all;
use crate::fork::{Owned, aside};
use crate::{InvalidEvent, failure};

type Pairs = Vec<(String, String)>;

/// A page of results ends early at this size.
const PAGE_BYTES: usize = 4 << 20;

#[pyclass(frozen, module = "sealtrail._native")]
pub(crate) struct Log {
    options: Options,
    location: Location,
    handle: Mutex<Owned<sealtrail::Log>>,
}

#[pymethods]
impl Log {
    #[new]
    fn new(
        python: Python<'_>,
        location: Option<String>,
        home: Option<PathBuf>,
        config: Option<PathBuf>,
    ) -> PyResult<Log> {
        let open = || -> sealtrail::Result<Log> {
            let mut options = home.into_iter().fold(Options::default(), Options::home);
            if let Some(file) = config {
                options = options.config(Config::load(file)?);
            }
            let log = match location {
                Some(location) => options.open(location)?,
                None => options.open_default()?,
            };
            Ok(Log {
                options: Options::default().home(log.home().folder()).config(log.config().clone()),
                location: log.location().clone(),
                handle: Mutex::new(Owned::new(log)),
            })
        };
        aside(python, open).map_err(failure)
    }

    fn record(
        &self,
        python: Python<'_>,
        events: Vec<PyBackedStr>,
    ) -> PyResult<Vec<(Option<u64>, String, bool)>> {
        self.with(python, |log| {
            let prepared = prepare_all(&log, &events)?;
            let receipts = log.commit(prepared).map_err(failure)?.into_iter();
            Ok(receipts.map(|receipt| (receipt.seq, receipt.id, receipt.duplicate)).collect())
        })
    }

    fn capture(&self, python: Python<'_>, event: &str) -> PyResult<()> {
        self.with(python, |log| {
            let recorder = Recorder::local(log, "python");
            let event = event.parse::<Event>().inspect_err(|error| recorder.note_failure(error));
            let event = event.map_err(|error| InvalidEvent::new_err(error.to_string()))?;
            recorder.record(vec![event]).map_err(failure)
        })
    }

    fn query(&self, python: Python<'_>, filters: Pairs, reverse: bool) -> PyResult<Cursor> {
        let (filter, scan) =
            (filter(filters)?, if reverse { Scan::new().reverse() } else { Scan::new() });
        let entries = self.with(python, |log| or_empty(log.scan(&filter, scan).map(Some)))?;
        Ok(Cursor(Mutex::new(Owned::new(entries))))
    }

    fn count(&self, python: Python<'_>, filters: Pairs) -> PyResult<u64> {
        self.with(python, |log| or_empty(log.count(&filter(filters)?)))
    }

    fn runs(&self, python: Python<'_>, filters: Pairs, limit: Option<usize>) -> PyResult<String> {
        self.with(python, |log| {
            to_json(&or_empty(log.runs(&filter(filters)?, limit).map(|found| found.runs))?)
        })
    }

    fn replay(&self, python: Python<'_>, run: &str, full: bool) -> PyResult<String> {
        self.with(python, |log| {
            let steps = match full {
                true => log.conversation(run).and_then(Iterator::collect),
                false => log.replay(run).and_then(Iterator::collect),
            };
            to_json::<Vec<_>>(&or_empty(steps)?)
        })
    }

    fn show(&self, python: Python<'_>, seq: u64) -> PyResult<String> {
        self.with(python, |log| Ok(log.record_at(seq).map_err(failure)?.line().to_owned()))
    }

    fn summary(&self, python: Python<'_>, filters: Pairs) -> PyResult<String> {
        self.with(python, |log| to_json(&log.summary(&filter(filters)?).map_err(failure)?))
    }

    fn actions(&self, python: Python<'_>, filters: Pairs) -> PyResult<String> {
        self.with(python, |log| to_json(&or_empty(log.actions(&filter(filters)?))?))
    }

    fn usage(&self, python: Python<'_>, filters: Pairs, by: &str) -> PyResult<String> {
        let grouping = Grouping::parse(by, &zone(&filters)?).map_err(invalid)?;
        self.with(python, |log| {
            let ledger = log.ledger(&filter(filters)?);
            to_json(&or_empty(ledger.map(|ledger| ledger.groups(&grouping)))?)
        })
    }

    fn verify(&self, python: Python<'_>) -> PyResult<String> {
        let found = self.with(python, |log| log.verify().map_err(failure))?;
        to_json(&json!([found.verdict, found.records, found.removed, found.problems]))
    }

    fn bundle(&self, python: Python<'_>, filters: Pairs, withhold: Pairs) -> PyResult<String> {
        let mut options = BundleOptions::new();
        for condition in withhold {
            options = options.withhold(filter(vec![condition])?);
        }
        self.with(python, |log| {
            Ok(log.bundle(&filter(filters)?, &options).map_err(failure)?.to_json())
        })
    }

    fn verifier_key(&self, python: Python<'_>) -> PyResult<String> {
        self.with(python, |log| Ok(log.verifier_key().map_err(failure)?.to_string()))
    }
}

impl Log {
    /// Runs `work` on this process's own handle, which a forked child has to open first.
    fn with<T: Send>(
        &self,
        python: Python<'_>,
        work: impl FnOnce(sealtrail::Log) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        aside(python, || {
            let mut handle = self.handle.lock().unwrap_or_else(PoisonError::into_inner);
            let log = match handle.get() {
                Some(log) => log.clone(),
                None => {
                    let log = self.options.clone().open(self.location.clone()).map_err(failure)?;
                    *handle = Owned::new(log.clone());
                    log
                }
            };
            drop(handle);
            work(log)
        })
    }
}

/// A query under way.
#[pyclass(frozen, module = "sealtrail._native")]
pub(crate) struct Cursor(Mutex<Owned<Option<Entries>>>);

#[pymethods]
impl Cursor {
    /// The next stored lines; none at the end.
    fn read(&self, python: Python<'_>, most: usize) -> PyResult<Vec<String>> {
        aside(python, || {
            let mut owned = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let entries = owned.get().ok_or_else(|| failure("this query began before a fork"))?;
            let (mut lines, mut bytes) = (Vec::new(), 0);
            for entry in entries.iter_mut().flatten().take(most) {
                let line = entry.map_err(failure)?.line().to_owned();
                bytes += line.len();
                lines.push(line);
                if bytes >= PAGE_BYTES {
                    break;
                }
            }
            Ok(lines)
        })
    }
}

fn filter(pairs: Pairs) -> PyResult<Filter> {
    let zone = zone(&pairs)?;
    let mut filter = Filter::new();
    for (name, value) in pairs.iter().filter(|(name, _)| name != "timezone") {
        filter.add_in(name, value, &zone).map_err(invalid)?;
    }
    Ok(filter)
}

/// The zone of days and dates, which comes among the filters.
fn zone(pairs: &Pairs) -> PyResult<Zone> {
    let given = pairs.iter().find(|(name, _)| name == "timezone");
    Ok(given.map(|(_, zone)| zone.parse()).transpose().map_err(invalid)?.unwrap_or_default())
}

fn invalid(error: sealtrail::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// To a program, a log that it has not written to yet is an empty one.
fn or_empty<T: Default>(result: sealtrail::Result<T>) -> PyResult<T> {
    match result {
        Err(sealtrail::Error::NoLog(_)) => Ok(T::default()),
        result => result.map_err(failure),
    }
}

fn to_json<T: serde::Serialize>(value: &T) -> PyResult<String> {
    serde_json::to_string(value).map_err(failure)
}
