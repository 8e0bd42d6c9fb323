//! The newest checkpoint seen of a log, kept where those who can change the log cannot.
//!
//! The file has two slots of one sector each. A write goes to the older one and is not synced,
//! so a torn or lost write leaves the checkpoint before it.

use std::path::Path;

use sealtrail_proof::Checkpoint;

use crate::Result;
use crate::disk::{self, Output};

const SLOT: usize = 512;

fn slots(bytes: &[u8]) -> impl Iterator<Item = Option<(String, Checkpoint)>> {
    bytes.chunks(SLOT).take(2).map(|slot| {
        let note = format!("{}\n", std::str::from_utf8(slot).ok()?.trim_end());
        Checkpoint::read_unverified(&note).ok().map(|checkpoint| (note, checkpoint))
    })
}

/// The checkpoints, newest first, with their signatures unchecked.
pub(super) fn read(path: &Path) -> Result<Vec<(String, Checkpoint)>> {
    let mut notes: Vec<_> = slots(&disk::read_small(path)?.unwrap_or_default()).flatten().collect();
    notes.sort_by_key(|(_, checkpoint)| std::cmp::Reverse(checkpoint.size));
    Ok(notes)
}

pub(super) fn write(path: &Path, note: &str) -> Result<()> {
    let slot = format!("{note}{}\n", " ".repeat((SLOT - 1).saturating_sub(note.len())));
    let Some(bytes) = disk::read_small(path)?.filter(|bytes| bytes.len() == 2 * SLOT) else {
        // The first one is synced: it is how a log that is gone differs from one that never was.
        return disk::replace_private(path, slot.repeat(2).as_bytes());
    };
    let sizes = slots(&bytes).map(|slot| slot.map(|(_, checkpoint)| checkpoint.size));
    let older = sizes.enumerate().min_by_key(|(_, size)| *size).map_or(0, |(at, _)| at);
    Output::open(path)?.write_at((older * SLOT) as u64, slot.as_bytes())
}
