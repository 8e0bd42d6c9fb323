//! Checking evidence that comes without its log.

mod file;
#[cfg(feature = "formats")]
mod foreign;
mod report;
mod wording;

use sealtrail_proof::{
    Bundle, BundleReport, Checkpoint, ConsistencyProof, Endorsement, HmacKey, InclusionProof,
    ProofReport, Trust, VerifierKey,
};

pub use file::EvidenceFile;
pub use report::{Report, Subject};
pub(super) use wording::counted;
#[cfg(feature = "html")]
pub(super) use wording::ranges;

use super::{CommandSigner, EvidenceError};
use crate::{Config, Home, Result};

/// Checks the bytes of a bundle against exactly this trust. It needs no log and no home folder.
pub fn verify_bundle(bytes: &[u8], trust: &Trust) -> Result<BundleReport, EvidenceError> {
    Ok(match file::read_bundle(bytes.to_vec())? {
        Ok(bundle) => bundle.check(trust)?,
        Err(problem) => BundleReport::unreadable(problem),
    })
}

/// Decides whom to trust as `sealtrail verify` does, and checks evidence of any kind.
///
/// With no [`key`](Self::key), it trusts the home folder's keys of the log that the evidence names.
#[derive(Clone, Debug, Default)]
pub struct Verifier {
    home: Option<Home>,
    own_signer: Option<VerifierKey>,
    keys: Vec<VerifierKey>,
    secrets: Secrets,
    witnesses: Vec<VerifierKey>,
    rotations: Vec<Endorsement>,
}

/// Shared secrets, which `Debug` must not show.
#[derive(Clone, Default)]
struct Secrets(Vec<Vec<u8>>);

impl std::fmt::Debug for Secrets {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} secrets", self.0.len())
    }
}

impl Verifier {
    /// Trusts nothing yet.
    pub fn new() -> Verifier {
        Verifier::default()
    }

    /// Knows the logs of this home folder, and the signer that `config` names for them.
    pub fn home(self, home: Home, config: &Config) -> Result<Verifier> {
        let own_signer = CommandSigner::from_config(config)?.map(|signer| signer.key().clone());
        Ok(Verifier { home: Some(home), own_signer, ..self })
    }

    /// Trusts this key, and from now on none from the home folder.
    #[must_use]
    pub fn key(mut self, key: VerifierKey) -> Verifier {
        self.keys.push(key);
        self
    }

    /// Trusts HMAC signatures made with this secret.
    #[must_use]
    pub fn secret(mut self, secret: Vec<u8>) -> Verifier {
        self.secrets.0.push(secret);
        self
    }

    /// Demands this witness's cosignature on every checkpoint.
    #[must_use]
    pub fn witness(mut self, witness: VerifierKey) -> Verifier {
        self.witnesses.push(witness);
        self
    }

    /// Takes note of rotations that verified evidence showed, so that the retired keys are refused.
    pub fn learn(&mut self, rotations: &[Endorsement]) {
        self.rotations.extend_from_slice(rotations);
    }

    /// Checks a bundle.
    pub fn bundle(&self, bundle: &Bundle) -> Result<BundleReport> {
        Ok(bundle.check(&self.trust_in(&bundle.content().checkpoint)?)?)
    }

    /// Checks that `record`, a stored line, is the one that `proof` is about.
    pub fn inclusion(&self, proof: &InclusionProof, record: &[u8]) -> Result<ProofReport> {
        Ok(proof.check(record, &self.trust_in(&proof.checkpoint)?))
    }

    /// Checks that the proof's checkpoint extends `old`.
    pub fn consistency(&self, proof: &ConsistencyProof, old: &Checkpoint) -> Result<ProofReport> {
        Ok(proof.check(old, &self.trust_in(&proof.checkpoint)?))
    }

    /// Whom to trust for the log that `checkpoint` names.
    fn trust_in(&self, checkpoint: &str) -> Result<Trust> {
        let mut trust = match (&self.home, Checkpoint::read_unverified(checkpoint)) {
            (Some(home), Ok(checkpoint)) => home.trust(&checkpoint.origin)?,
            _ => Trust::default(),
        };
        if !self.keys.is_empty() {
            trust = trust.with_only_keys(self.keys.iter().cloned());
        } else if let Some(signer) = self.own_signer.clone().filter(|_| trust.has_keys()) {
            trust = trust.with_key(signer);
        }
        // HMAC pads a short secret with zeros anyway. It must count as given, so that it can fail.
        let padded = |secret: &Vec<u8>| {
            [secret, &[0; HmacKey::MIN_LEN][secret.len().min(HmacKey::MIN_LEN)..]].concat()
        };
        let secrets = self.secrets.0.iter().filter_map(|secret| HmacKey::new(&padded(secret)));
        let trust = secrets.fold(trust, Trust::with_hmac_key);
        let trust = self.witnesses.iter().cloned().fold(trust, Trust::with_witness);
        Ok(self.rotations.iter().cloned().fold(trust, Trust::with_rotation))
    }
}
