//! Proofs from the log's tree.

use std::collections::HashMap;

use sealtrail_proof::{
    Checkpoint, ConsistencyProof, Hash, InclusionProof, ProofError, ProvenRecord, Record,
    inclusion_proof, verify_inclusion,
};

use super::EvidenceError;
use super::selection::Selection;
use crate::view::View;
use crate::{Error, Log, Result};

pub(crate) fn prove(log: &Log, seq: u64) -> Result<(InclusionProof, String), EvidenceError> {
    let view = log.indexed_view()?;
    if seq >= view.size() {
        return Err(EvidenceError::NoSuchRecord { seq, size: view.size() });
    }
    let mut selection = Selection::of_record(&view, seq)?;
    selection.apply_notices(&view)?;
    let keys = key_records(&view)?;
    let (note, checkpoint) =
        checkpoint_covering(log, &view, keys.iter().map(|(seq, _)| *seq).chain([seq]))?;
    let proven = prove_all(&view, &checkpoint, selection.lines)?;
    let ProvenRecord { line, proof } =
        proven.into_iter().next().ok_or(Error::missing_record(seq))?;
    let is_successor = keys.iter().any(|(_, line)| line.contains("\"predecessor\":"));
    let extra = (keys.len() > 1 || is_successor)
        .then(|| keys.iter().flat_map(|(_, line)| [line, "\n"]).collect::<String>().into_bytes());
    Ok((InclusionProof { extra, index: seq, hashes: proof, checkpoint: note }, line))
}

pub(crate) fn prove_consistency(
    log: &Log,
    old_size: u64,
) -> Result<ConsistencyProof, EvidenceError> {
    let view = log.indexed_view()?;
    if old_size > view.size() {
        return Err(EvidenceError::NoSuchRecord { seq: old_size - 1, size: view.size() });
    }
    let hashes = view.consistency_proof(old_size, view.size())?;
    Ok(ConsistencyProof { old_size, hashes, checkpoint: view.note.clone() })
}

/// The checkpoint that witnesses cosigned, if it covers all of `seqs`; else the newest.
pub(super) fn checkpoint_covering(
    log: &Log,
    view: &View,
    seqs: impl Iterator<Item = u64>,
) -> Result<(String, Checkpoint)> {
    if let Some(note) = log.cosigned_checkpoint()?
        && let Ok(cosigned) = Checkpoint::read_unverified(&note)
        && seqs.max() < Some(cosigned.size)
        && cosigned.size <= view.size()
        && view.root_at(cosigned.size)? == cosigned.root
    {
        return Ok((note, cosigned));
    }
    Ok((view.note.clone(), view.checkpoint.clone()))
}

/// Record 0 and each rotation.
pub(super) fn key_records(view: &View) -> Result<Vec<(u64, String)>> {
    let records = view
        .system_records(0, |kind| matches!(kind, "sealtrail.created" | "sealtrail.key_rotated"))?;
    Ok(records.iter().map(|entry| (entry.seq(), entry.line().to_owned())).collect())
}

/// Gives each line its proof under `checkpoint`, and checks it. The lines come in log order.
pub(super) fn prove_all(
    view: &View,
    checkpoint: &Checkpoint,
    lines: impl IntoIterator<Item = (u64, String)>,
) -> Result<Vec<ProvenRecord>> {
    let (seqs, lines): (Vec<_>, Vec<_>) = lines.into_iter().unzip();
    let proofs = view.with_nodes(|read_node| {
        // Neighbours share most of their path, and all share the right edge of the tree.
        let mut known: HashMap<(u8, u64), Hash> = HashMap::new();
        let mut node = |level, index| match known.get(&(level, index)) {
            Some(hash) => Ok(*hash),
            None => read_node(level, index).inspect(|hash| _ = known.insert((level, index), *hash)),
        };
        let prove = |seq: &u64| {
            inclusion_proof(*seq, checkpoint.size, &mut node).map_err(|error| match error {
                ProofError::Source(error) => error,
                ProofError::OutOfRange { .. } => Error::missing_record(*seq),
            })
        };
        seqs.iter().map(prove).collect::<Result<Vec<_>>>()
    })?;
    let checked = |((seq, line), proof): ((u64, String), Vec<Hash>)| {
        let holds = Record::parse(line.as_bytes()).is_ok_and(|record| {
            record.digest_matches()
                && verify_inclusion(
                    &record.leaf_hash(),
                    seq,
                    checkpoint.size,
                    &proof,
                    &checkpoint.root,
                )
        });
        let damaged =
            || Error::Damaged(format!("record {seq}, or one near it, is not what was signed"));
        holds.then_some(ProvenRecord { line, proof }).ok_or_else(damaged)
    };
    seqs.into_iter().zip(lines).zip(proofs).map(checked).collect()
}
