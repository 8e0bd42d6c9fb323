//! A scratch home and log.

use std::path::{Path, PathBuf};

use sealtrail::{Config, Entry, Filter, Log, Options};

pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn home(&self) -> PathBuf {
        self.path().join("home")
    }

    /// The log's folder.
    pub(crate) fn folder(&self) -> PathBuf {
        self.path().join("log")
    }

    pub(crate) fn options(&self) -> Options {
        Log::options().home(self.home())
    }

    /// A new handle on the log.
    pub(crate) fn log(&self) -> Log {
        self.options().open(self.folder()).unwrap()
    }

    /// As [`log`](Self::log), with this configuration.
    pub(crate) fn log_with(&self, toml: &str) -> Log {
        self.options().config(Config::from_toml(toml).unwrap()).open(self.folder()).unwrap()
    }

    /// The segment files, in order.
    pub(crate) fn segments(&self) -> Vec<PathBuf> {
        sealtrail_testkit::files_under(&self.folder().join("segments"))
    }
}

/// All that a filter matches.
pub(crate) fn entries(log: &Log, filter: &Filter) -> Vec<Entry> {
    log.query(filter).unwrap().map(Result::unwrap).collect()
}
