//! A log as it stood at one checkpoint: its records, its tree and its system records.

mod keyring;
mod site;
mod survey;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use sealtrail_proof::{
    Checkpoint, Frontier, Hash, Peek, ProofError, Record, Secret, SigningKey, consistency_proof,
    inclusion_proof, root_at, verify_consistency, verify_inclusion,
};

pub(crate) use self::keyring::Keyring;
pub(crate) use self::site::{Clock, Site};
pub(crate) use self::survey::{Survey, overlaps};
use crate::index::{self, Builder, Chain, GROUP, GROUP_LEVEL, Hasher, Mark};
use crate::store::{Records, lines};
use crate::{Entry, Error, Result};

/// Cheap to clone. Later writes do not show in it; removals may.
#[derive(Clone)]
pub(crate) struct View(Arc<Inner>);

pub(crate) struct Inner {
    /// The signed checkpoint.
    pub(crate) note: String,
    pub(crate) checkpoint: Checkpoint,
    pub(crate) records: Arc<dyn Records>,
    /// `None` if the home folder does not know this log. There is then no index, and nothing
    /// vouches for the checkpoint.
    pub(crate) keys: Option<Arc<Keyring>>,
    pub(crate) tables: Chain,
    /// The tree and the system records past the tables, checked against the root.
    rest: OnceLock<Result<Builder>>,
}

impl std::ops::Deref for View {
    type Target = Inner;

    fn deref(&self) -> &Inner {
        &self.0
    }
}

impl View {
    pub(crate) fn new(
        (note, checkpoint): (String, Checkpoint),
        records: Arc<dyn Records>,
        keys: Option<Arc<Keyring>>,
        tables: Chain,
    ) -> View {
        View(Arc::new(Inner { note, checkpoint, records, keys, tables, rest: OnceLock::new() }))
    }

    /// The number of records.
    pub(crate) fn size(&self) -> u64 {
        self.checkpoint.size
    }

    /// The key that signed the checkpoint, if the home folder has it.
    pub(crate) fn signing_key(&self) -> Option<&SigningKey> {
        self.keys.as_ref()?.identity.signer_of(&self.note)
    }

    /// Calls `each` for every record in `seqs`, removed ones too, with its line and LF.
    pub(crate) fn for_each(
        &self,
        seqs: Range<u64>,
        mut each: impl FnMut(&[u8], &Peek<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut next = seqs.start;
        self.records.read(seqs, &mut |chunk| {
            lines(chunk).try_for_each(|line| {
                let record = Peek::parse(line).ok().filter(|record| record.seq == next);
                next += 1;
                each(line, &record.ok_or_else(|| Error::missing_record(next - 1))?)
            })
        })
    }

    /// A record's line, without its LF. Nothing vouches for it.
    pub(crate) fn line(&self, seq: u64) -> Result<String> {
        if seq >= self.size() {
            return Err(Error::Invalid(format!(
                "there is no record {seq}; the last is {}",
                self.size() - 1
            )));
        }
        let mut found = None;
        self.for_each(seq..seq + 1, |line, _| {
            found = String::from_utf8(line[..line.len() - 1].to_vec()).ok();
            Ok(())
        })?;
        found.ok_or_else(|| Error::missing_record(seq))
    }

    /// A record's line and its inclusion proof, both checked against the checkpoint.
    pub(crate) fn proven_line(&self, seq: u64) -> Result<(String, Vec<Hash>)> {
        let line = self.line(seq)?;
        let proof =
            self.with_nodes(|node| inclusion_proof(seq, self.size(), node).map_err(unwrap_source))?;
        let is_proven = Record::parse(line.as_bytes()).is_ok_and(|record| {
            let Checkpoint { size, root, .. } = &self.checkpoint;
            record.digest_matches()
                && verify_inclusion(&record.leaf_hash(), seq, *size, &proof, root)
        });
        if !is_proven {
            return Err(Error::Damaged(format!(
                "record {seq}, or one beside it, is not what was signed"
            )));
        }
        Ok((line, proof))
    }

    /// The root when the log had `size` records.
    pub(crate) fn root_at(&self, size: u64) -> Result<Hash> {
        if size == self.size() {
            Ok(self.checkpoint.root)
        } else {
            self.with_nodes(|node| root_at(size, node))
        }
    }

    /// The proof that the tree at `size` extends the one at `old_size`.
    pub(crate) fn consistency_proof(&self, old_size: u64, size: u64) -> Result<Vec<Hash>> {
        if size > self.size() {
            return Err(Error::Invalid(format!("the log has only {} records", self.size())));
        }
        let proof =
            self.with_nodes(|node| consistency_proof(old_size, size, node).map_err(unwrap_source))?;
        if !verify_consistency(
            old_size,
            &self.root_at(old_size)?,
            size,
            &self.root_at(size)?,
            &proof,
        ) {
            return Err(Error::Damaged("its records do not hash to the signed root".into()));
        }
        Ok(proof)
    }

    /// Every system record's place, complete and in order.
    pub(crate) fn marks(&self) -> Result<Vec<Mark>> {
        self.or_unindexed(|view| {
            let mut marks = Vec::new();
            for table in &view.tables {
                marks.extend_from_slice(table.marks()?);
            }
            marks.extend_from_slice(&view.rest()?.marks);
            Ok(marks)
        })
    }

    /// The system records from record `from` on whose type is `wanted`. None can be missing or
    /// changed: that is an error.
    pub(crate) fn system_records(
        &self,
        from: u64,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for mark in self.marks()?.iter().filter(|mark| mark.seq >= from) {
            if mark.kind.is_empty() || wanted(&mark.kind) {
                let entry = self.system_record(mark)?;
                let kind = || entry.event().is_ok_and(|event| wanted(&event.kind));
                entries.extend((!mark.kind.is_empty() || kind()).then_some(entry));
            }
        }
        Ok(entries)
    }

    pub(crate) fn system_record(&self, mark: &Mark) -> Result<Entry> {
        let line = self.line(mark.seq)?;
        let record = Record::parse(line.as_bytes()).ok();
        let sound =
            record.filter(|record| record.leaf_hash() == mark.leaf && record.digest_matches());
        let entry = sound.and_then(|_| Entry::parse(line.as_bytes()));
        entry.ok_or_else(|| Error::Damaged(format!("system record {} was changed", mark.seq)))
    }

    /// The last record of a run, removed or not. `parent` leads from it to all the others.
    pub(crate) fn last_of_run(&self, run: &str) -> Result<Option<u64>> {
        let keys = self.keys.as_ref().ok_or_else(|| {
            Error::Invalid("finding a run's removed records takes the log's key".into())
        })?;
        let tag = keys.identity.run_tag(run);
        self.or_unindexed(|view| {
            let last_in = |seqs: Range<u64>| {
                let mut last = None;
                view.for_each(seqs, |_, record| {
                    last = (record.run() == Some(tag)).then_some(record.seq).or(last);
                    Ok(())
                })?;
                Ok::<_, Error>(last)
            };
            if let Some(last) = last_in(index::end_of(&view.tables)..view.size())? {
                return Ok(Some(last));
            }
            for table in view.tables.iter().rev() {
                for seq in table.find(keys.index.hasher.run(&tag), usize::MAX)? {
                    if let Some(last) = last_in((seq - seq % GROUP)..seq + 1)? {
                        return Ok(Some(last));
                    }
                }
            }
            Ok(None)
        })
    }

    /// Runs `read` again without the index if that turns out to be damaged.
    fn or_unindexed<T>(&self, read: impl Fn(&View) -> Result<T>) -> Result<T> {
        match read(self) {
            Err(Error::IndexDamaged) => {
                let signed = (self.note.clone(), self.checkpoint.clone());
                read(&View::new(signed, self.records.clone(), self.keys.clone(), Chain::new()))
            }
            result => result,
        }
    }

    fn rest(&self) -> Result<&Builder> {
        let replay = || {
            let mut builder =
                Builder::new(Hasher::new(&Secret::new(&[0; 32])), index::edge_of(&self.tables), 0);
            index::replay(&mut builder, &*self.records, self.size(), None, |_| Ok(()))?;
            if builder.edge.tree.root() != self.checkpoint.root {
                return Err(Error::Damaged("its records do not hash to the signed root".into()));
            }
            Ok(builder)
        };
        self.rest.get_or_init(replay).as_ref().map_err(Error::clone)
    }

    /// Gives `walk` a source of complete nodes by level and index.
    pub(crate) fn with_nodes<T>(
        &self,
        walk: impl Fn(&mut dyn FnMut(u8, u64) -> Result<Hash>) -> Result<T>,
    ) -> Result<T> {
        self.or_unindexed(|view| {
            let mut group = (u64::MAX, Vec::new());
            walk(&mut |level, index| view.node(level, index, &mut group))
        })
    }

    /// A complete node. Those below level 6 are made from the leaves of their `group`.
    fn node(&self, level: u8, index: u64, group: &mut (u64, Vec<Hash>)) -> Result<Hash> {
        let leaves = index << level..(index + 1) << level;
        if level >= GROUP_LEVEL {
            return match self.tables.iter().find(|table| leaves.end <= table.seqs().end) {
                Some(table) => table.node(level, index),
                None => {
                    self.rest()?.node(level, index).ok_or(Error::missing_record(leaves.end - 1))
                }
            };
        }
        let start = leaves.start - leaves.start % GROUP;
        if group.0 != start {
            *group = (start, Vec::new());
            self.for_each(start..self.size().min(start + GROUP), |_, record| {
                group.1.push(record.leaf_hash());
                Ok(())
            })?;
        }
        let hashes = group.1.get((leaves.start - start) as usize..(leaves.end - start) as usize);
        let mut tree = Frontier::new();
        hashes
            .ok_or(Error::missing_record(leaves.end - 1))?
            .iter()
            .for_each(|leaf| tree.push(*leaf));
        Ok(tree.root())
    }
}

fn unwrap_source(error: ProofError<Error>) -> Error {
    match error {
        ProofError::Source(error) => error,
        outside => Error::Invalid(outside.to_string()),
    }
}
