//! The signature over a whole bundle.

use serde::{Deserialize, Serialize};

use crate::encoding::parse_hex;
use crate::key_chain::KeyChain;
use crate::{Trust, VerifierKey};

const MISMATCH: &str = "it does not match the content hash";

/// How a bundle is signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "&'static str", try_from = "String")]
#[non_exhaustive]
pub enum Algorithm {
    /// Anyone who has the public key can check it.
    Ed25519,
    /// Only those who share the secret can check it, and each of them could have made it.
    HmacSha256,
}

impl Algorithm {
    /// `ed25519` or `hmac-sha256`.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Ed25519 => "ed25519",
            Self::HmacSha256 => "hmac-sha256",
        }
    }
}

impl From<Algorithm> for &'static str {
    fn from(algorithm: Algorithm) -> Self {
        algorithm.as_str()
    }
}

impl TryFrom<String> for Algorithm {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        let known = [Self::Ed25519, Self::HmacSha256].into_iter().find(|alg| alg.as_str() == name);
        known.ok_or("the signature's `alg` is neither ed25519 nor hmac-sha256")
    }
}

/// A bundle's `signature`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BundleSignature {
    /// The algorithm.
    pub alg: Algorithm,
    /// The verifier key, or the [`HmacKey::id`](crate::HmacKey::id). It tells which key to ask for, and proves nothing.
    pub key_id: String,
    /// The signature in lower-case hex.
    pub value: String,
}

/// The log that a bundle comes from, as far as it bears on who may sign.
pub(super) struct Signers<'a> {
    pub(super) keys: &'a KeyChain,
    pub(super) size: u64,
    pub(super) is_vouched_for: bool,
}

impl BundleSignature {
    /// Whether a trusted key made it; an error says why it does not hold.
    pub(super) fn check(
        &self,
        message: &[u8],
        log: Option<Signers<'_>>,
        trust: &Trust,
    ) -> Result<bool, String> {
        match self.alg {
            Algorithm::Ed25519 => self.check_ed25519(message, log, trust),
            Algorithm::HmacSha256 => self.check_hmac(message, trust),
        }
    }

    fn check_ed25519(
        &self,
        message: &[u8],
        log: Option<Signers<'_>>,
        trust: &Trust,
    ) -> Result<bool, String> {
        let key =
            self.key_id.parse().ok().filter(|key: &VerifierKey| key.to_string() == self.key_id);
        let (Some(key), Some(value)) = (key, parse_hex::<64>(self.value.as_bytes())) else {
            return Err(self.misshapen());
        };
        if !key.verify(message, &value) {
            return Err(MISMATCH.to_owned());
        }
        if let Some(log) = log.filter(|log| log.keys.keys().any(|own| own.same_key(&key))) {
            let in_force = log.keys.key_at(log.size);
            if *in_force != key {
                return Err(format!(
                    "it is by {key}, but the log's key at that point is {in_force}"
                ));
            }
            return Ok(log.is_vouched_for);
        }
        match trust.find(&key) {
            Some(trusted) if trust.is_retired(trusted) => {
                Err(format!("it is by {key}, which was retired"))
            }
            Some(_) => Ok(true),
            None if trust.keys.is_empty() => Ok(false),
            None => {
                Err(format!("it is by {key}, which is neither the log's key nor a trusted one"))
            }
        }
    }

    fn check_hmac(&self, message: &[u8], trust: &Trust) -> Result<bool, String> {
        let value =
            parse_hex::<8>(self.key_id.as_bytes()).and(parse_hex::<32>(self.value.as_bytes()));
        let value = value.ok_or_else(|| self.misshapen())?;
        match trust.hmac_keys.iter().find(|key| key.id() == self.key_id) {
            Some(key) if key.verify(message, &value) => Ok(true),
            Some(_) => Err(MISMATCH.to_owned()),
            None if trust.hmac_keys.is_empty() => Ok(false),
            None => Err("it was made with another secret than the one given".to_owned()),
        }
    }

    fn misshapen(&self) -> String {
        format!(
            "its `key_id` or `value` does not have the form that {} gives them",
            self.alg.as_str()
        )
    }
}
