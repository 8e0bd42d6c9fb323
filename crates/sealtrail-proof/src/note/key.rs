use std::fmt;
use std::str::FromStr;

use ed25519_dalek::{Signature, Signer, VerifyingKey};
use sha2::{Digest, Sha256};

use crate::encoding::{parse_base64, to_base64, truncated};

/// Signature types of the signed-note registry.
pub(super) const ED25519: u8 = 0x01;
pub(super) const COSIGNATURE: u8 = 0x04;

/// What precedes the key in the DER form of an Ed25519 `PUBLIC KEY` (RFC 8410).
const SPKI_PREFIX: [u8; 12] =
    [0x30, 0x2a, 0x30, 0x05, 0x06, 0x03, 0x2b, 0x65, 0x70, 0x03, 0x21, 0x00];

/// Why a key was refused. It never repeats the text, which may be a secret given by mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// The name cannot stand in a note.
    #[error("a key's name must not be empty or hold white space, control characters or `+`")]
    Name,
    /// The text has none of the known forms.
    #[error(
        "expected a verifier key (NAME+ID+BASE64), 64 hex digits, or an Ed25519 PUBLIC KEY in PEM form"
    )]
    Malformed,
    /// The id does not belong to the name and key.
    #[error("the key's id does not match the rest of it; copy the key again")]
    Id,
    /// Another algorithm, or bytes that are no usable point.
    #[error("this is not an Ed25519 public key")]
    Algorithm,
    /// A private key was given where a public one belongs.
    #[error("this is a private key; give its public half")]
    Private,
}

/// A named Ed25519 private key.
#[derive(Clone)]
pub struct SigningKey {
    key: ed25519_dalek::SigningKey,
    verifier: VerifierKey,
}

impl SigningKey {
    /// Makes the key that 32 random bytes determine.
    pub fn from_seed(name: &str, seed: &[u8; 32]) -> Result<Self, KeyError> {
        let key = ed25519_dalek::SigningKey::from_bytes(seed);
        let verifier = VerifierKey::new(name, key.verifying_key().as_bytes())?;
        Ok(Self { key, verifier })
    }

    /// The secret bytes, for saving.
    pub fn seed(&self) -> &[u8; 32] {
        self.key.as_bytes()
    }

    /// The key's name.
    pub fn name(&self) -> &str {
        &self.verifier.name
    }

    /// The public half.
    pub fn verifier(&self) -> &VerifierKey {
        &self.verifier
    }

    /// A plain Ed25519 signature. The caller must keep `message` distinct from any note's text.
    pub fn sign(&self, message: &[u8]) -> [u8; 64] {
        self.key.sign(message).to_bytes()
    }
}

impl fmt::Debug for SigningKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SigningKey({})", self.verifier)
    }
}

/// An Ed25519 public key. One read from hex or PEM is bare: it has no name, and answers to any.
#[derive(Clone, PartialEq, Eq)]
pub struct VerifierKey {
    name: String,
    pub(super) kind: u8,
    key: VerifyingKey,
}

impl VerifierKey {
    /// A named key.
    pub fn new(name: &str, public_key: &[u8; 32]) -> Result<Self, KeyError> {
        if !is_name(name) {
            return Err(KeyError::Name);
        }
        Ok(Self { name: name.to_owned(), ..Self::bare(public_key)? })
    }

    /// A key with no name.
    pub fn bare(public_key: &[u8; 32]) -> Result<Self, KeyError> {
        let key = VerifyingKey::from_bytes(public_key).ok().filter(|key| !key.is_weak());
        Ok(Self { name: String::new(), kind: ED25519, key: key.ok_or(KeyError::Algorithm)? })
    }

    /// The name; empty for a bare key.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The four bytes that stand for this key in a signature line.
    pub fn id(&self) -> [u8; 4] {
        self.id_as(&self.name)
    }

    /// The Ed25519 key itself.
    pub fn public_key(&self) -> &[u8; 32] {
        self.key.as_bytes()
    }

    /// Whether both are the same Ed25519 key, whatever their names.
    pub fn same_key(&self, other: &Self) -> bool {
        self.key == other.key
    }

    /// Whether `signature` is this key's plain Ed25519 signature of `message`.
    #[must_use]
    pub fn verify(&self, message: &[u8], signature: &[u8]) -> bool {
        Signature::from_slice(signature)
            .is_ok_and(|signature| self.key.verify_strict(message, &signature).is_ok())
    }

    /// Whether a signature line with this name and id claims to be by this key.
    pub(super) fn answers_to(&self, name: &str, id: [u8; 4]) -> bool {
        (self.name.is_empty() || self.name == name) && self.id_as(name) == id
    }

    fn id_as(&self, name: &str) -> [u8; 4] {
        let hash = Sha256::new()
            .chain_update(name)
            .chain_update([b'\n', self.kind])
            .chain_update(self.key)
            .finalize();
        truncated(hash.into())
    }

    fn from_named(name: &str, rest: &str) -> Result<Self, KeyError> {
        let (id, key) = rest.split_once('+').ok_or(KeyError::Malformed)?;
        let bytes = parse_base64(key).ok_or(KeyError::Malformed)?;
        let Some((&kind @ (ED25519 | COSIGNATURE), key)) = bytes.split_first() else {
            return Err(KeyError::Algorithm);
        };
        let key =
            Self { kind, ..Self::new(name, key.try_into().map_err(|_| KeyError::Malformed)?)? };
        if id.eq_ignore_ascii_case(&hex::encode(key.id())) { Ok(key) } else { Err(KeyError::Id) }
    }

    fn from_pem(after_begin: &str) -> Result<Self, KeyError> {
        let (body, _) =
            after_begin.split_once("-----END PUBLIC KEY-----").ok_or(KeyError::Malformed)?;
        let der = parse_base64(&body.split_whitespace().collect::<String>())
            .ok_or(KeyError::Malformed)?;
        Self::bare(
            der.strip_prefix(&SPKI_PREFIX)
                .and_then(|key| key.try_into().ok())
                .ok_or(KeyError::Algorithm)?,
        )
    }
}

/// Reads `NAME+ID+BASE64`, 64 hex digits or a PEM `PUBLIC KEY`, ignoring white space around it.
impl FromStr for VerifierKey {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        let text = text.trim_start_matches('\u{feff}').trim();
        if text.contains("PRIVATE KEY-----") || text.starts_with("PRIVATE+KEY+") {
            Err(KeyError::Private)
        } else if let Some((_, pem)) = text.split_once("-----BEGIN PUBLIC KEY-----") {
            Self::from_pem(pem)
        } else if let Some((name, rest)) = text.split_once('+') {
            Self::from_named(name, rest)
        } else {
            let digits = text.strip_prefix("0x").unwrap_or(text);
            Self::bare(&hex::FromHex::from_hex(digits).map_err(|_| KeyError::Malformed)?)
        }
    }
}

/// Writes `NAME+ID+BASE64`, or hex for a bare key.
impl fmt::Display for VerifierKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.name.is_empty() {
            return f.write_str(&hex::encode(self.key));
        }
        let key = to_base64(&[&[self.kind], self.key.as_bytes().as_slice()].concat());
        write!(f, "{}+{}+{key}", self.name, hex::encode(self.id()))
    }
}

impl fmt::Debug for VerifierKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "VerifierKey({self})")
    }
}

impl serde::Serialize for VerifierKey {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for VerifierKey {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

pub(super) fn is_name(name: &str) -> bool {
    !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || c.is_control() || c == '+')
}
