//! What the verifier brings along. A key found inside the evidence proves nothing.

use crate::{Endorsement, HmacKey, Note, Problem, ProblemKind, VerifierKey};

/// The keys and facts that a verifier holds independently of the evidence. The default trusts nothing.
#[derive(Clone, Debug, Default)]
pub struct Trust {
    pub(crate) keys: Vec<VerifierKey>,
    pub(crate) rotations: Vec<Endorsement>,
    pub(crate) hmac_keys: Vec<HmacKey>,
    witnesses: Vec<VerifierKey>,
}

impl Trust {
    /// Trusts these keys. Unless there are none, evidence that none of them vouches for fails.
    pub fn new(keys: impl IntoIterator<Item = VerifierKey>) -> Self {
        Self { keys: keys.into_iter().collect(), ..Self::default() }
    }

    /// Trusts one more key.
    #[must_use]
    pub fn with_key(mut self, key: VerifierKey) -> Self {
        self.keys.push(key);
        self
    }

    /// Trusts these keys in place of all others. The rotations and witnesses stay.
    #[must_use]
    pub fn with_only_keys(self, keys: impl IntoIterator<Item = VerifierKey>) -> Self {
        Self { keys: keys.into_iter().collect(), ..self }
    }

    /// Whether any key is trusted.
    pub fn has_keys(&self) -> bool {
        !self.keys.is_empty()
    }

    /// Trusts bundle signatures made with this shared secret. It never vouches for a checkpoint.
    #[must_use]
    pub fn with_hmac_key(mut self, key: HmacKey) -> Self {
        self.hmac_keys.push(key);
        self
    }

    /// Adds a rotation that the verifier has seen: a checkpoint past it must come from a log that holds it.
    #[must_use]
    pub fn with_rotation(mut self, rotation: Endorsement) -> Self {
        self.rotations.push(rotation);
        self
    }

    /// Demands this witness's cosignature on the checkpoint.
    #[must_use]
    pub fn with_witness(mut self, witness: VerifierKey) -> Self {
        self.witnesses.push(witness);
        self
    }

    /// The trusted form of `key`. One trusted under a name is trusted under no other.
    pub(crate) fn find(&self, key: &VerifierKey) -> Option<&VerifierKey> {
        self.keys
            .iter()
            .find(|trusted| *trusted == key || (trusted.name().is_empty() && trusted.same_key(key)))
    }

    /// Whether a rotation that the verifier has seen replaced `key`.
    pub(crate) fn is_retired(&self, key: &VerifierKey) -> bool {
        let of_its_log = self.rotations.iter().filter(|seen| seen.origin == key.name());
        of_its_log.max_by_key(|seen| seen.seq).is_some_and(|newest| !newest.key.same_key(key))
    }

    /// The witnesses that were demanded and have cosigned, each with its time in Unix seconds.
    pub(crate) fn cosignatures(&self, checkpoint: &Note<'_>) -> Vec<(VerifierKey, u64)> {
        let cosigned =
            |witness: &VerifierKey| Some((witness.clone(), checkpoint.cosigned_at(witness).ok()?));
        self.witnesses.iter().filter_map(cosigned).collect()
    }

    pub(crate) fn missing_cosignatures(
        &self,
        checkpoint: &Note<'_>,
    ) -> impl Iterator<Item = Problem> {
        self.witnesses.iter().filter_map(|witness| {
            let error = checkpoint.cosigned_at(witness).err()?;
            Some(Problem::new(
                ProblemKind::Checkpoint,
                format!("witness {witness} has not cosigned the checkpoint: {error}"),
            ))
        })
    }
}
