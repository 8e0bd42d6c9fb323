//! Markers of events that could not be recorded, so that the gap shows in the log.

use std::fs;
use std::path::{Path, PathBuf};

use sealtrail_event::{Event, Severity};
use xxhash_rust::xxh3::xxh3_64;

use super::{Transaction, Writer, new_id};
use crate::{Result, disk};

/// A log that stays broken must not fill the home folder. The first markers show the gap.
const MOST_MARKERS_OF_A_RUN: usize = 100;

/// Beyond so many markers, a run gets only its first.
const MANY_MARKERS: usize = 1000;

const MOST_MARKERS: usize = 10_000;

/// A marker with a longer id could be refused itself.
const LONGEST_ID: usize = 4096;

/// Where something is missing, as far as that is known.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Gap {
    pub(crate) run: Option<String>,
    pub(crate) session: Option<String>,
}

impl Gap {
    /// The gaps that the loss of these events leaves: one for each run.
    pub(crate) fn of_events(events: &[Event]) -> Vec<Gap> {
        let mut gaps: Vec<Gap> = events
            .iter()
            .map(|event| Gap { run: event.run_id.clone(), session: event.session_id.clone() })
            .collect();
        gaps.sort();
        gaps.dedup_by(|later, earlier| later.run == earlier.run);
        gaps
    }
}

impl Writer {
    /// Writes `<ULID>-<hash of the run>.json`.
    pub(super) fn leave_marker(&self, gap: &Gap, cause: &str) -> Result<()> {
        let folder = self.failures_folder();
        let now = self.site.now();
        let id = new_id(now)?;
        let cause: String = self.redactor().redact_text(cause).chars().take(2000).collect();
        let mut event =
            Event::new("audit.log_failure").time(now).severity(Severity::Error).failed(cause);
        event.id = Some(id.clone());
        event.run_id = self.id_for_marker(gap.run.as_deref());
        event.session_id = self.id_for_marker(gap.session.as_deref());

        let run = event.run_id.as_deref().unwrap_or_default();
        let ending = format!("-{:016x}.json", xxh3_64(run.as_bytes()));
        if !has_room(&disk::list(folder)?, &ending) {
            return Ok(());
        }
        self.site.home().create()?;
        self.queue.write_label();
        let write = || {
            disk::create_folder(folder, true)?;
            disk::replace_private(
                &folder.join(format!("{id}{ending}")),
                event.to_json().text().as_bytes(),
            )
        };
        // A writer removes the folder whenever it has emptied it.
        write().or_else(|_| write())
    }

    fn id_for_marker(&self, id: Option<&str>) -> Option<String> {
        let id = id.filter(|id| id.len() <= LONGEST_ID)?;
        Some(self.redactor().redact_text(id).into_owned())
    }
}

/// Whether the run whose markers' names have this `ending` gets another.
fn has_room(names: &[String], ending: &str) -> bool {
    match names.iter().filter(|name| name.ends_with(ending)).count() {
        0 => names.len() < MOST_MARKERS,
        own => own < MOST_MARKERS_OF_A_RUN && names.len() < MANY_MARKERS,
    }
}

/// The markers in a folder, oldest first. One that cannot be listed stops no writer.
pub(crate) fn waiting_markers(folder: &Path) -> Vec<PathBuf> {
    let mut names = disk::list(folder).unwrap_or_else(|error| {
        tracing::warn!(%error, "the markers of failure cannot be read");
        Vec::new()
    });
    names.retain(|name| name.ends_with(".json"));
    names.sort();
    names.iter().map(|name| folder.join(name)).collect()
}

/// Markers whose events wait for a commit.
pub(super) struct Markers(Vec<PathBuf>);

pub(super) fn record(writer: &Writer, transaction: &mut Transaction<'_>) -> Result<Markers> {
    let paths = waiting_markers(writer.failures_folder());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_with_many_losses_leave_room_for_the_first_of_another() {
        let mut names = Vec::new();
        for run in 0..20 {
            let ending = format!("-{run}.json");
            while has_room(&names, &ending) {
                names.push(format!("marker{ending}"));
            }
        }
        let of_run = |ending| names.iter().filter(|name| name.ends_with(ending)).count();
        assert_eq!(of_run("-0.json"), MOST_MARKERS_OF_A_RUN);
        assert_eq!(of_run("-19.json"), 1);
    }
}
