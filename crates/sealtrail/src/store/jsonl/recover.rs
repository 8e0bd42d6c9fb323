//! After a crash: what lies past the checkpoint goes into quarantine.

use std::fs::{self, File};
use std::io::Read;
use std::ops::Range;

use xxhash_rust::xxh3::Xxh3;

use super::chunks::{CHUNK_BYTES, Stretch};
use super::listing::{Listing, Segment};
use super::tail::Tail;
use super::write::{Newest, write_checkpoint};
use super::{Folder, read, seek};
use crate::disk::{self, Output};
use crate::error::{Error, IoContext, Result, if_found};
use crate::store::{Extent, Quarantined, lines, seq_of};

/// Makes the folder end where its checkpoint does.
pub(super) fn settle(
    folder: &Folder,
    extent: &Extent,
) -> Result<(Option<Newest>, Vec<Quarantined>)> {
    let paths = &folder.paths;
    let listing = folder.lister.list(paths)?;
    if let Some(newest) = cleanly_ended(folder, &listing, extent) {
        return Ok((Some(newest), Vec::new()));
    }
    let (size, signed) = (extent.size, listing.signed(extent.size));
    let newest = match signed.last() {
        Some(segment) => signed_end(&listing, *segment, size)?,
        None if size > 0 => return Err(shortened(size)),
        None => None,
    };
    // The note must not vouch for the folder again until the finds are on the record.
    disk::remove(&paths.tail)?;
    disk::create_folder(&paths.segments, false)?;
    // The last writer may have died, or failed, between writing the checkpoint and syncing it.
    if let Some(checkpoint) = disk::read_small(&paths.checkpoint)? {
        write_checkpoint(folder, &checkpoint)?;
    }
    disk::sync_folder(&paths.root)?;
    disk::sync_parent(&paths.root)?;
    if let Some(Newest { segment, len }) = &newest {
        let (file, form) = listing.open(*segment)?;
        if quarantine(folder, &file, *len..u64::MAX, size)? {
            let output = Output::open(&form.path)?;
            output.truncate(*len)?;
            output.sync()?;
        }
    }
    for segment in &listing.segments[signed.len()..] {
        while let Some((file, form)) = if_found(listing.open(*segment))? {
            quarantine(folder, &file, 0..u64::MAX, size)?;
            disk::remove(&form.path)?;
        }
    }
    disk::sync_folder(&paths.segments)?;
    Ok((
        newest,
        disk::list(&paths.quarantine)?.iter().filter_map(|name| parse_name(name)).collect(),
    ))
}

fn cleanly_ended(folder: &Folder, listing: &Listing, extent: &Extent) -> Option<Newest> {
    let segment = *listing.segments.last()?;
    let len = fs::metadata(segment.path(&folder.paths.segments, false)).ok()?.len();
    let tail = Tail::read(&folder.paths.tail, extent.secret.as_ref())?;
    (tail == Tail { size: extent.size, first: segment.first, len })
        .then_some(Newest { segment, len })
}

/// Finds the last signed record. `None` if its segment cannot be added to.
fn signed_end(listing: &Listing, segment: Segment, size: u64) -> Result<Option<Newest>> {
    let (file, form) = listing.open(segment)?;
    if !form.is_compressed && !form.is_archived {
        let len = seek::end_of(&file, size - 1).during("read", &form.path)?;
        return Ok(Some(Newest { segment, len: len.ok_or_else(|| shortened(size))? }));
    }
    let mut last = None;
    read::read_whole(&file, &form, &mut |chunk| {
        last = lines(chunk).last().and_then(seq_of);
        Ok(())
    })?;
    if last == Some(size - 1) { Ok(None) } else { Err(shortened(size)) }
}

fn shortened(size: u64) -> Error {
    Error::Loss(format!("{size} records were signed, but record {} is gone", size - 1))
}

/// Copies bytes into quarantine, durably, and says whether there were any.
fn quarantine(folder: &Folder, file: &File, bytes: Range<u64>, after: u64) -> Result<bool> {
    let paths = &folder.paths;
    if file.metadata().during("read", &paths.segments)?.len() <= bytes.start {
        return Ok(false);
    }
    disk::create_folder(&paths.quarantine, false)?;
    let output = Output::create(&paths.quarantine.join("partial"))?;
    let (mut source, mut buffer) = (Stretch(file, bytes), vec![0; CHUNK_BYTES]);
    let (mut hash, mut len) = (Xxh3::new(), 0);
    while let read @ 1.. = source.read(&mut buffer).during("read", &paths.segments)? {
        output.write_at(len, &buffer[..read])?;
        hash.update(&buffer[..read]);
        len += read as u64;
    }
    output.publish(
        &paths.quarantine.join(format!("{after}-{len}-{:016x}.unsigned", hash.digest())),
    )?;
    Ok(true)
}

fn parse_name(name: &str) -> Option<Quarantined> {
    let mut parts = name.strip_suffix(".unsigned")?.split('-');
    Some(Quarantined {
        after: parts.next()?.parse().ok()?,
        bytes: parts.next()?.parse().ok()?,
        fingerprint: u64::from_str_radix(parts.next()?, 16).ok()?,
    })
}

/// Moves the log into a folder of its own in quarantine, where it can still be read.
pub(super) fn set_aside(folder: &Folder) -> Result<()> {
    let paths = &folder.paths;
    let mut free = (1..).map(|number: u64| paths.quarantine.join(format!("lost-{number}")));
    let aside = free.find(|path| !path.exists()).unwrap_or_default();
    disk::remove(&paths.tail)?;
    for name in ["segments", "archive", "checkpoint"] {
        let path = paths.root.join(name);
        if disk::exists(&path)? {
            disk::create_folder(&aside, false)?;
            disk::rename(&path, &aside.join(name))?;
            disk::sync_folder(&aside)?;
        }
    }
    disk::sync_folder(&paths.root)
}
