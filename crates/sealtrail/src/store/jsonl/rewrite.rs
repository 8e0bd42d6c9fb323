//! Replacing a segment: compressed, archived, or with events removed.
//!
//! The new file is whole and synced before it gets its name, and the old one goes only then.

use std::path::Path;

use sealtrail_proof::Record;

use super::Folder;
use super::compressed::Packer;
use super::listing::{Form, Listing, Segment};
use super::read::{read_whole, segment_of};
use crate::disk::{self, Output};
use crate::error::{Error, IoContext, Result};
use crate::store::{Part, Remover, lines};

/// Hidden, so that `zstdcat -f segments/*` never meets it.
const PARTIAL: &str = ".partial";

pub(super) fn compress(folder: &Folder, part: &Part) -> Result<()> {
    let (listing, segment) = (folder.lister.list(&folder.paths)?, segment_of(part)?);
    let (_, form) = listing.open(segment)?;
    let to = segment.path(form.path.parent().unwrap_or(&folder.paths.segments), true);
    replace(&listing, segment, &Form { path: to, is_compressed: true, ..form }, &|_, _| None)?;
    Ok(())
}

pub(super) fn archive(folder: &Folder, part: &Part, archive: &Path) -> Result<()> {
    let (listing, segment) = (folder.lister.list(&folder.paths)?, segment_of(part)?);
    // Segments that are archived already could not be found if the pointer changed.
    let archive = match listing.archive() {
        Some(known) if known == archive => known,
        Some(known) if disk::exists(&known)? => {
            return Err(Error::Config(format!(
                "this log's archive is {}; move that folder to {} or put the old one back in the \
                 configuration",
                known.display(),
                archive.display()
            )));
        }
        _ => {
            disk::create_folder(archive, false)?;
            let output = Output::create(&folder.paths.archive.with_extension("partial"))?;
            output.write_at(0, format!("{}\n", archive.display()).as_bytes())?;
            output.publish(&folder.paths.archive)?;
            archive.to_owned()
        }
    };
    disk::create_folder(&archive, false)?;
    let to = Form { path: segment.path(&archive, true), is_compressed: true, is_archived: true };
    replace(&listing, segment, &to, &|_, _| None).map(drop)
}

pub(super) fn remove(folder: &Folder, part: &Part, remover: Remover<'_>) -> Result<u64> {
    let (listing, segment) = (folder.lister.list(&folder.paths)?, segment_of(part)?);
    if listing.segments.last() == Some(&segment) {
        disk::remove(&folder.paths.tail)?;
    }
    replace(&listing, segment, &listing.open(segment)?.1, remover)
}

/// Deletes half-made files, and copies that a move which was cut short left behind.
pub(super) fn scrub(folder: &Folder) -> Result<()> {
    let listing = folder.lister.list(&folder.paths)?;
    for place in [Some(folder.paths.segments.clone()), listing.archive()].into_iter().flatten() {
        if disk::remove(&place.join(PARTIAL))? {
            disk::sync_folder(&place)?;
        }
    }
    for segment in &listing.segments {
        let forms = listing.present_forms(*segment).collect::<Result<Vec<_>>>()?;
        for spare in forms.iter().skip(1) {
            disk::remove(&spare.path)?;
            disk::sync_parent(&spare.path)?;
        }
    }
    Ok(())
}

/// Makes `to` the segment's only form, and says how many events were removed on the way.
fn replace(listing: &Listing, segment: Segment, to: &Form, remover: Remover<'_>) -> Result<u64> {
    let partial = to.path.with_file_name(PARTIAL);
    let output = Output::create(&partial)?;
    let copied = copy(listing, segment, (&output, to), remover);
    if copied.is_err()
        && let Err(error) = disk::remove(&partial)
    {
        tracing::warn!(%error, "a partly rewritten segment could not be removed");
    }
    let removed = copied?;
    output.publish(&to.path)?;
    for form in listing.forms(segment).filter(|form| form.path != to.path) {
        if disk::remove(&form.path)? {
            disk::sync_parent(&form.path)?;
        }
    }
    Ok(removed)
}

fn copy(
    listing: &Listing,
    segment: Segment,
    (output, to): (&Output, &Form),
    remover: Remover<'_>,
) -> Result<u64> {
    let (file, from) = listing.open(segment)?;
    let mut packer = to.is_compressed.then(Packer::new).transpose().during("compress", &to.path)?;
    let (mut kept, mut packed) = (Vec::new(), Vec::new());
    let (mut written, mut removed) = (0, 0);
    read_whole(&file, &from, &mut |chunk| {
        for line in lines(chunk) {
            let record = Record::parse(line).map_err(|_| {
                Error::Damaged(format!("{} holds a line that is no record", from.path.display()))
            })?;
            let header = record.header;
            match record.body.event().and_then(|_| remover(header.seq, header.class)) {
                Some(notice) => {
                    header.write_removed(notice, &mut kept);
                    removed += 1;
                }
                None => kept.extend_from_slice(line),
            }
        }
        match &mut packer {
            Some(packer) => packer.push(&kept, &mut packed).during("compress", &to.path)?,
            None => std::mem::swap(&mut kept, &mut packed),
        }
        output.write_at(written, &packed)?;
        written += packed.len() as u64;
        kept.clear();
        packed.clear();
        Ok(())
    })?;
    if let Some(packer) = packer {
        packer.finish(&mut packed).during("compress", &to.path)?;
        output.write_at(written, &packed)?;
    }
    Ok(removed)
}
