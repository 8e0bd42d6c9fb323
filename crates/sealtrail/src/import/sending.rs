//! Importing into a server's log.

use sealtrail_event::Event;

use super::sink::Sink;
use super::{Import, ImportReport};
use crate::client::{ImportedSources, Outgoing, Remote, RemoteError};
use crate::{Error, Imported, Limits, Result};

const BATCH_BYTES: usize = 4 << 20;

impl Import<'_> {
    /// As [`run`](Self::run), but the events are redacted here and sent to a server.
    pub fn send(self, remote: &Remote) -> Result<ImportReport, RemoteError> {
        let mut sink = RemoteSink {
            remote,
            sources: ImportedSources::default(),
            batch: Vec::new(),
            bytes: 0,
            totals: Imported::default(),
            failure: None,
        };
        self.feed(&mut sink).map_err(|error| sink.failure.unwrap_or(RemoteError::Local(error)))
    }
}

struct RemoteSink<'a> {
    remote: &'a Remote,
    sources: ImportedSources,
    batch: Vec<Outgoing>,
    bytes: usize,
    totals: Imported,
    /// What ended the import, in the form that its caller is given.
    failure: Option<RemoteError>,
}

impl RemoteSink<'_> {
    fn fail(&mut self, failure: RemoteError) -> Error {
        Error::Invalid(self.failure.insert(failure).to_string())
    }
}

impl Sink for RemoteSink<'_> {
    fn limits(&self) -> &Limits {
        &self.remote.config().limits
    }

    fn push(&mut self, source: usize, event: Event) -> Result<()> {
        let outgoing = match self.remote.prepare_imported(event, source as u64, &mut self.sources) {
            Ok(outgoing) => outgoing,
            Err(RemoteError::Rejected(cause)) => return Err(Error::Rejected(cause)),
            Err(failure) => return Err(self.fail(failure)),
        };
        if outgoing.size() == 0 {
            self.totals.skipped += 1;
            return Ok(());
        }
        self.bytes += outgoing.size();
        self.batch.push(outgoing);
        if self.bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn end_source(&mut self, source: usize) -> Result<()> {
        self.sources.end(source as u64);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.bytes = 0;
        let sent = self.remote.commit(std::mem::take(&mut self.batch));
        for receipt in sent.map_err(|failure| self.fail(failure))? {
            *match receipt.seq {
                _ if receipt.duplicate => &mut self.totals.duplicates,
                Some(_) => &mut self.totals.stored,
                None => &mut self.totals.skipped,
            } += 1;
        }
        Ok(())
    }

    fn progress(&self) -> Result<Imported> {
        Ok(self.totals)
    }
}
