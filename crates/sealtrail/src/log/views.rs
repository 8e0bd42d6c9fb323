//! Taking a view of the log as it stands.

use std::time::Duration;

use sealtrail_proof::Checkpoint;

use crate::index::{self, Builder, Chain};
use crate::store::Extent;
use crate::view::View;
use crate::{Error, Log, Result};

/// A query that finds more records than this outside the index adds them to it.
const MOST_UNINDEXED: u64 = 8192;

impl Log {
    /// The log as it stands.
    pub(crate) fn view(&self) -> Result<View> {
        let Some(note) = self.store().checkpoint()? else { return Err(self.why_no_checkpoint()) };
        let checkpoint = Checkpoint::read_unverified(&note)
            .map_err(|error| Error::Damaged(format!("its checkpoint cannot be read ({error})")))?;
        let (keys, size) = (self.keys_for(&note, &checkpoint)?, checkpoint.size);
        if size == 0 {
            return Err(Error::missing_record(0));
        }
        let extent = keys.as_ref().map_or(Extent { size, secret: None }, |keys| keys.extent(size));
        let tables = keys.as_ref().map_or_else(Chain::new, |keys| keys.index.chain(size));
        Ok(View::new((note, checkpoint), self.store().records(&extent)?, keys, tables))
    }

    fn why_no_checkpoint(&self) -> Error {
        match self.home().expected_at(self.location(), None) {
            // The first commit may have ended since we looked.
            Ok(Some(_)) if !self.exists().unwrap_or(true) => {
                Error::Damaged(format!("the checkpoint of {} is gone", self.location()))
            }
            _ => Error::NoLog(self.location().to_string()),
        }
    }

    /// As [`view`](Self::view), after rebuilding the index if much of it is missing.
    pub(crate) fn indexed_view(&self) -> Result<View> {
        let view = self.view()?;
        let Some(keys) = view
            .keys
            .as_ref()
            .filter(|_| view.size() - index::end_of(&view.tables) > MOST_UNINDEXED)
        else {
            return Ok(view);
        };
        let rebuild = || {
            let lock = keys.index.lock(Some(Duration::ZERO))?;
            let mut builder = Builder::new(keys.index.hasher, index::edge_of(&view.tables), 0);
            keys.index.catch_up(&mut builder, &*view.records, &view.checkpoint)?;
            if builder.len() > 0 {
                keys.index.flush(&mut builder)?;
            }
            drop(lock);
            keys.index.tidy()
        };
        // Where that fails, as in a read-only folder, the records are read instead.
        let _ = rebuild();
        self.view()
    }
}
