//! Where an import's events go.

use std::path::PathBuf;

use sealtrail_event::Event;

use crate::{Filter, Imported, Importer, Limits, Location, Log, Result};

pub(super) trait Sink {
    fn limits(&self) -> &Limits;

    /// Adds an event. After [`Error::Rejected`](crate::Error::Rejected) the import can go on.
    fn push(&mut self, source: usize, event: Event) -> Result<()>;

    fn end_source(&mut self, source: usize) -> Result<()>;

    /// Waits until all events so far are durable.
    fn flush(&mut self) -> Result<()>;

    /// What is durable so far.
    fn progress(&self) -> Result<Imported>;

    /// The canonical folders that an import must not read, because it writes them.
    fn own_folders(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Visits the tool calls of Forgekeeper's ContextLog that earlier imports stored.
    fn recall_forgekeeper_calls(&self, _visit: &mut dyn FnMut(&Event)) -> Result<()> {
        Ok(())
    }
}

pub(super) struct LogSink<'a> {
    log: &'a Log,
    importer: Importer,
}

impl LogSink<'_> {
    pub(super) fn new(log: &Log) -> LogSink<'_> {
        LogSink { log, importer: log.importer() }
    }
}

impl Sink for LogSink<'_> {
    fn limits(&self) -> &Limits {
        &self.log.config().limits
    }

    fn push(&mut self, source: usize, event: Event) -> Result<()> {
        self.importer.push(source as u64, event)
    }

    fn end_source(&mut self, source: usize) -> Result<()> {
        self.importer.end_source(source as u64)
    }

    fn flush(&mut self) -> Result<()> {
        self.importer.flush().map(drop)
    }

    fn progress(&self) -> Result<Imported> {
        self.importer.progress()
    }

    fn own_folders(&self) -> Vec<PathBuf> {
        let places = [self.log.location().clone(), Location::from(self.log.home().folder())];
        places.iter().filter_map(|place| Some(place.resolved().folder()?.to_owned())).collect()
    }

    fn recall_forgekeeper_calls(&self, visit: &mut dyn FnMut(&Event)) -> Result<()> {
        if !self.log.exists()? {
            return Ok(());
        }
        let mut calls = Filter::new().kind("tool.executed");
        calls.add("where", "source.format=forgekeeper")?;
        self.log.query(&calls)?.try_for_each(|entry| entry?.event().map(|event| visit(&event)))
    }
}
