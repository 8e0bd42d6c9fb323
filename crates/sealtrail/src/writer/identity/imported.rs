//! Ids for events that are read from a transcript outside an import.

use sealtrail_event::Event;

use super::file_start::FileStart;
use super::ids::Sources;
use crate::writer::supervise::supervise_event;
use crate::writer::{Naming, Sink, admit, supervise};
use crate::{Error, Result};

impl Sink {
    /// Gives each event without an id the one that importing its transcript would. An event that
    /// is skipped or rejected stays as it is, and meets that fate when it is recorded.
    pub(crate) fn name_as_imported(&self, events: &mut [Event]) -> Result<()> {
        if events.iter().all(|event| event.id.is_some()) {
            return Ok(());
        }
        let mut preparer = supervise("preparing an event", || self.backend().preparer())?;
        let mut sources = Sources::default();
        // A transcript's events are the same in any file.
        let start = FileStart::default();
        for event in events.iter_mut().filter(|event| event.id.is_none()) {
            let mut admitted = event.clone();
            let prepared = match supervise_event(|| admit(self.config(), &mut admitted)) {
                Ok(true) => preparer.prepare(admitted, Naming::FromFile(&start)),
                Ok(false) => continue,
                Err(error) => Err(error),
            };
            match prepared {
                Ok(mut prepared) => {
                    sources.name(0, &mut prepared, &preparer);
                    event.id = Some(prepared.id);
                }
                Err(Error::Rejected(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
