//! The form of API keys, signing secrets and session tokens.

use std::io;

use sealtrail::Log;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use super::Client;
use crate::Error;

/// Prefixes let secret scanners, ours among them, know these for what they are.
const KEY_PREFIX: &str = "stk_";
const SECRET_PREFIX: &str = "sts_";
const ID_BYTES: usize = 8;
const KEY_BYTES: usize = 24;

pub(crate) fn random_bytes<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::System(io::Error::other(error.to_string())))?;
    Ok(bytes)
}

pub(super) fn new_id() -> Result<String, Error> {
    random_bytes::<ID_BYTES>().map(hex::encode)
}

pub(super) fn new_key(id: &str) -> Result<String, Error> {
    Ok(format!("{KEY_PREFIX}{id}{}", hex::encode(random_bytes::<KEY_BYTES>()?)))
}

/// The id of the client that a key claims to belong to.
pub(super) fn id_in(key: &str) -> Option<&str> {
    key.strip_prefix(KEY_PREFIX)?.get(..2 * ID_BYTES)
}

/// A key has 192 random bits, so a plain hash is enough to keep it from being found.
pub(super) fn digest(secret: &str) -> [u8; 32] {
    Sha256::digest(secret).into()
}

pub(super) fn is_key_of(key: &str, client: &Client) -> bool {
    let mut stored = [0; 32];
    let decoded = client.key_sha256.as_ref().map(|hash| hex::decode_to_slice(hash, &mut stored));
    decoded == Some(Ok(())) && bool::from(stored.ct_eq(&digest(key)))
}

/// Derived from the log's secret in the home folder, so it is in no record, and every instance
/// that shares the log's key has it.
pub(super) fn signing_secret(log: &Log, client_id: &str) -> Result<String, sealtrail::Error> {
    let secret = log.derive_secret(&format!("client-hmac/{client_id}"))?;
    Ok(format!("{SECRET_PREFIX}{}", hex::encode(secret)))
}
