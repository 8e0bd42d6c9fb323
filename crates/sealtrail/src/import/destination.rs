//! Where an import's events go.

use std::path::PathBuf;

use sealtrail_event::Event;

use crate::{Filter, Location, Log, Result, Sink};

pub(super) struct Destination<'a> {
    pub(super) sink: Sink,
    /// The log behind the sink, unless that is a server's.
    pub(super) log: Option<&'a Log>,
}

impl Destination<'_> {
    /// The canonical folders that an import must not read, because it writes them.
    pub(super) fn own_folders(&self) -> Vec<PathBuf> {
        let Some(log) = self.log else { return Vec::new() };
        let places = [log.location().clone(), Location::from(log.home().folder())];
        places.iter().filter_map(|place| Some(place.resolved().folder()?.to_owned())).collect()
    }

    /// Visits the tool calls of Forgekeeper's ContextLog that earlier imports stored.
    pub(super) fn recall_forgekeeper_calls(&self, visit: &mut dyn FnMut(&Event)) -> Result<()> {
        let Some(log) = self.log else { return Ok(()) };
        if !log.exists()? {
            return Ok(());
        }
        let mut calls = Filter::new().kind("tool.executed");
        calls.add("where", "source.format=forgekeeper")?;
        log.query(&calls)?.try_for_each(|entry| entry?.event().map(|event| visit(&event)))
    }
}
