//! Markers of events that could not be recorded, so that the gap shows in the log.

use std::fs;
use std::path::PathBuf;

use sealtrail_event::{Event, Severity};

use super::{Transaction, Writer, new_id};
use crate::{Result, disk};

/// A log that stays broken must not fill the home folder. The first markers show the gap.
const MOST_MARKERS: usize = 1000;

impl Writer {
    pub(super) fn leave_marker(&self, cause: &str) -> Result<()> {
        let folder = self.failures_folder();
        if disk::list(folder)?.len() >= MOST_MARKERS {
            return Ok(());
        }
        let (now, cause) = (self.site.now(), self.redactor().redact_text(cause));
        let (id, cause) = (new_id(now)?, cause.chars().take(2000).collect::<String>());
        let mut event =
            Event::new("audit.log_failure").time(now).severity(Severity::Error).failed(cause);
        event.id = Some(id.clone());
        self.site.home().create()?;
        let write = || {
            disk::create_folder(folder, true)?;
            disk::replace_private(
                &folder.join(format!("{id}.json")),
                event.to_json().text().as_bytes(),
            )
        };
        // A writer removes the folder whenever it has emptied it.
        write().or_else(|_| write())
    }
}

/// Markers whose events wait for a commit.
pub(super) struct Markers(Vec<PathBuf>);

pub(super) fn record(writer: &Writer, transaction: &mut Transaction<'_>) -> Result<Markers> {
    let folder = writer.failures_folder();
    let mut names = disk::list(folder).unwrap_or_else(|error| {
        tracing::warn!(%error, "the markers of failure cannot be read");
        Vec::new()
    });
    names.retain(|name| name.ends_with(".json"));
    names.sort();
    let paths: Vec<PathBuf> = names.iter().map(|name| folder.join(name)).collect();
    for path in &paths {
        if let Some(event) = fs::read_to_string(path).ok().and_then(|text| text.parse().ok()) {
            transaction.append_event(event)?;
        }
    }
    Ok(Markers(paths))
}

impl Markers {
    /// One that stays is a duplicate next time.
    pub(super) fn clear(self) {
        for path in &self.0 {
            if let Err(error) = fs::remove_file(path) {
                tracing::debug!(%error, "a marker that was recorded stays");
            }
        }
        if let Some(folder) = self.0.first().and_then(|path| path.parent())
            && let Err(error) = fs::remove_dir(folder)
        {
            tracing::debug!(%error, "the markers' folder stays");
        }
    }
}
