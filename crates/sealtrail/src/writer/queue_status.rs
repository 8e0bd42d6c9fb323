//! What waits in a home folder, for each log and server.

use std::collections::BTreeSet;
use std::fs;

use sealtrail_event::Timestamp;

use super::disk_queue::{LABELS, files_in};
use super::failures::waiting_markers;
use crate::error::{IoContext, if_found};
use crate::{Home, Result, disk};

/// What waits on this machine for one log or server.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueueStatus {
    /// The log's location or the server's address. `None` if the home folder does not say.
    pub destination: Option<String>,
    /// How many events wait.
    pub events: u64,
    /// Their size.
    pub bytes: u64,
    /// When the oldest of them was queued.
    pub oldest: Option<Timestamp>,
    /// How many losses wait to be recorded as `audit.log_failure`.
    pub markers: u64,
}

impl Home {
    /// The queues in which events or markers of failure wait. It changes nothing.
    pub fn queues(&self) -> Result<Vec<QueueStatus>> {
        let mut names = BTreeSet::new();
        for kind in ["queue", "failures"] {
            let folder = self.folder().join(kind);
            if folder.is_dir() {
                names.extend(disk::list(&folder)?.into_iter().filter(|name| !name.contains('.')));
            }
        }
        let mut queues = Vec::new();
        for name in names {
            let queue = self.queue_status(&name)?;
            if queue.oldest.is_some() || queue.markers > 0 {
                queues.push(queue);
            }
        }
        Ok(queues)
    }

    fn queue_status(&self, name: &str) -> Result<QueueStatus> {
        let folder = self.folder().join("queue").join(name);
        let mut status = QueueStatus {
            destination: fs::read_to_string(self.folder().join(LABELS).join(name)).ok(),
            events: 0,
            bytes: 0,
            oldest: None,
            markers: waiting_markers(&self.folder().join("failures").join(name)).len() as u64,
        };
        for file in files_in(&folder) {
            let path = folder.join(&file.name);
            // It may have been delivered since it was listed.
            let Some(text) = if_found(fs::read(&path).during("read", &path))? else { continue };
            status.events += text.iter().filter(|byte| **byte == b'\n').count() as u64;
            status.bytes += text.len() as u64;
            status.oldest.get_or_insert(file.queued);
        }
        Ok(status)
    }
}
