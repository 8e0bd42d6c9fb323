//! A log's keys in order, each vouched for by the one before.

use crate::{
    Checkpoint, Created, Endorsement, KeyRotated, Note, Problem, ProblemKind, SystemRecord, Trust,
    VerifierKey,
};

#[derive(Debug)]
pub(crate) struct KeyChain {
    pub(crate) created: Created,
    pub(crate) rotations: Vec<Endorsement>,
}

impl KeyChain {
    pub(crate) fn new(created: Created) -> Self {
        Self { created, rotations: Vec::new() }
    }

    /// The chain that system records spell, given in log order with record 0 first.
    pub(crate) fn from_records<'r>(
        records: impl IntoIterator<Item = (u64, &'r SystemRecord)>,
    ) -> Result<Self, Problem> {
        let mut records = records.into_iter();
        let Some((0, SystemRecord::Created(created))) = records.next() else {
            let text = "record 0, which names the log's first key, is missing or damaged";
            return Err(Problem::new(ProblemKind::Missing, text).at_seq(0));
        };
        let mut chain = Self::new(created.clone());
        for (seq, record) in records {
            if let SystemRecord::KeyRotated(rotated) = record {
                chain.rotate(seq, rotated)?;
            }
        }
        Ok(chain)
    }

    /// Judges a checkpoint that comes without its log, and gives the trusted key that vouches for it.
    pub(crate) fn judge(
        &self,
        checkpoint: &Checkpoint,
        note: &Note<'_>,
        trust: &Trust,
    ) -> Result<Option<VerifierKey>, Problem> {
        self.check_signer(checkpoint, note).map_err(|fault| {
            Problem::new(ProblemKind::Checkpoint, format!("the checkpoint does not hold: {fault}"))
        })?;
        self.voucher(checkpoint.size, trust)
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &VerifierKey> {
        std::iter::once(&self.created.key)
            .chain(self.rotations.iter().map(|rotation| &rotation.key))
    }

    /// The key that must sign a checkpoint of `size` records.
    pub(crate) fn key_at(&self, size: u64) -> &VerifierKey {
        self.rotations
            .iter()
            .rfind(|rotation| rotation.seq < size)
            .map_or(&self.created.key, |rotation| &rotation.key)
    }

    /// Takes in the rotation at `seq`, which must lie after all earlier ones.
    pub(crate) fn rotate(&mut self, seq: u64, rotated: &KeyRotated) -> Result<(), Problem> {
        let expected =
            Endorsement { origin: self.created.origin.clone(), seq, key: rotated.key.clone() };
        let is_newest = self.rotations.last().is_none_or(|last| last.seq < seq);
        let cause = match Endorsement::open(&rotated.endorsement, [self.key_at(seq)]) {
            Ok(endorsement) if endorsement == expected && is_newest => {
                self.rotations.push(endorsement);
                return Ok(());
            }
            Ok(_) => "it was made for another key, log or record".to_owned(),
            Err(error) => error.to_string(),
        };
        let text = format!(
            "record {seq} brings in a new key, but the earlier key's endorsement does not hold: {cause}"
        );
        Err(Problem::new(ProblemKind::Key, text).at_seq(seq))
    }

    /// Checks that the checkpoint names this log and is signed by the key in force at its size.
    pub(crate) fn check_signer(
        &self,
        checkpoint: &Checkpoint,
        note: &Note<'_>,
    ) -> Result<(), String> {
        if checkpoint.origin != self.created.origin {
            return Err(format!(
                "it belongs to the log {:?}, not to {:?}",
                checkpoint.origin, self.created.origin
            ));
        }
        let key = self.key_at(checkpoint.size);
        note.verify([key]).map(drop).map_err(|error| match note.verify(self.keys()) {
            Ok(other) => {
                format!("it is signed by {other}, but the key in force at that point is {key}")
            }
            Err(_) => error.to_string(),
        })
    }

    /// The trusted key that vouches for a checkpoint of `size` records; `None` if no key is trusted at all.
    pub(crate) fn voucher(&self, size: u64, trust: &Trust) -> Result<Option<VerifierKey>, Problem> {
        let Created { origin, key, .. } = &self.created;
        let ignored = |seen: &&Endorsement| {
            seen.origin == *origin && seen.seq < size && !self.rotations.contains(seen)
        };
        if let Some(Endorsement { seq, .. }) = trust.rotations.iter().find(ignored) {
            let text = format!(
                "this log's key was retired at record {seq}, but this history goes on without that rotation: the retired key may be stolen"
            );
            return Err(Problem::new(ProblemKind::Key, text));
        }
        let in_force = 1 + self.rotations.partition_point(|rotation| rotation.seq < size);
        // A key vouches only for the log that it is named after, so a thief cannot shed a rotation
        // by starting another log with the retired key.
        let mut own_keys = self.keys().take(in_force).filter(|key| key.name() == origin);
        match own_keys.find_map(|key| trust.find(key)).or_else(|| self.predecessor_key(trust)) {
            None if !trust.keys.is_empty() => {
                let text = format!(
                    "no trusted key vouches for the log {origin:?}, whose first key is {key}: it is another log, or a forgery"
                );
                Err(Problem::new(ProblemKind::Key, text))
            }
            found => Ok(found.cloned()),
        }
    }

    fn predecessor_key<'t>(&self, trust: &'t Trust) -> Option<&'t VerifierKey> {
        let Created { origin, key, predecessor: Some(_), endorsement: Some(note), .. } =
            &self.created
        else {
            return None;
        };
        let expected = Endorsement { origin: origin.clone(), seq: 0, key: key.clone() };
        trust.keys.iter().filter(|trusted| !trust.is_retired(trusted)).find(|trusted| {
            Endorsement::open(note, [*trusted]).is_ok_and(|found| found == expected)
        })
    }
}
