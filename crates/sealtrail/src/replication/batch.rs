//! Some records of the source, proven against its signed root before they go anywhere.

use std::ops::Range;

use sealtrail_proof::{Body, Checkpoint, Hash, Record, verify_consistency};

use crate::store::{Part, lines};
use crate::view::Survey;
use crate::view::View;
use crate::{Error, Result};

/// A batch ends with the first record that takes it past this size.
const BATCH_BYTES: usize = 16 << 20;

/// How many records are asked for at a time.
const STEP: u64 = 1024;

pub(super) struct Batch {
    pub(super) lines: Vec<u8>,
    /// The size of the log with these records.
    pub(super) size: u64,
    /// The checkpoint at that size.
    pub(super) note: String,
}

/// The root that the log had at `size`, shown to be one that its checkpoint extends.
pub(super) fn proven_root(view: &View, size: u64) -> Result<Hash> {
    let (root, proof) = (view.root_at(size)?, view.consistency_proof(size, view.size())?);
    match verify_consistency(size, &root, view.size(), &view.checkpoint.root, &proof) {
        true => Ok(root),
        false => Err(Error::Damaged("its records do not hash to the signed root".into())),
    }
}

impl Batch {
    /// The first of `seqs`. An event whose removal is pending is left out already.
    pub(super) fn read(survey: &Survey, seqs: Range<u64>) -> Result<Batch> {
        let view = &survey.view;
        let changed = |seq: u64, what: &str| Error::Damaged(format!("record {seq} {what}"));
        let whole = Part {
            name: String::new(),
            seqs: seqs.clone(),
            can_compress: false,
            can_archive: false,
        };
        let remover = survey.remover(&whole);
        let (mut kept, mut next, mut leaf) = (Vec::new(), seqs.start, None);
        while next < seqs.end && kept.len() < BATCH_BYTES {
            view.records.read(next..seqs.end.min(next + STEP), &mut |chunk| {
                for line in lines(chunk) {
                    if kept.len() >= BATCH_BYTES {
                        break;
                    }
                    let record = Record::parse(line).ok().filter(|it| it.header.seq == next);
                    let record = record.ok_or_else(|| Error::missing_record(next))?;
                    if !record.digest_matches() || leaf.is_some_and(|it| it != record.header.prev) {
                        return Err(changed(next, "or the one before it was changed"));
                    }
                    match (record.body, remover(next, record.header.class)) {
                        (Body::Event(_), None) => kept.extend_from_slice(line),
                        (Body::Event(_), Some(by)) => record.header.write_removed(by, &mut kept),
                        (Body::RemovedBy(by), Some(notice)) if by == notice => {
                            kept.extend_from_slice(line);
                        }
                        _ => return Err(changed(next, "has lost its event without a notice")),
                    }
                    (next, leaf) = (next + 1, Some(record.leaf_hash()));
                }
                Ok(())
            })?;
        }
        // Each header holds the hash of the one before, so proving the last proves them all.
        let (line, _) = view.proven_line(next - 1)?;
        if Record::parse(line.as_bytes()).ok().map(|last| last.leaf_hash()) != leaf {
            return Err(changed(next - 1, "is not what was signed"));
        }
        Ok(Batch { lines: kept, size: next, note: checkpoint_at(view, next)? })
    }
}

/// A copy that is cut short must be a log as well, so it gets the checkpoint that the source would
/// have signed at that size. That is no second history: the source's own extends it.
fn checkpoint_at(view: &View, size: u64) -> Result<String> {
    if size == view.size() {
        return Ok(view.note.clone());
    }
    let rotations = view.system_records(0, |kind| kind == "sealtrail.key_rotated")?;
    let rotations = rotations.iter().filter(|rotation| rotation.seq() < size).count() as u64;
    let key = view.keys.as_ref().and_then(|keys| keys.identity.key(rotations));
    let key = key.ok_or_else(|| Error::Invalid("one of the log's keys is missing".into()))?;
    let origin = view.checkpoint.origin.clone();
    Ok(Checkpoint { origin, size, root: proven_root(view, size)? }.sign(key))
}
