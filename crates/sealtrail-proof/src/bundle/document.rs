//! A bundle as JSON.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{BundleSignature, Manifest, canonical_json};
use crate::Hash;
use crate::encoding::{parse_base64_hash, to_base64};

/// The `format` of the bundles that this crate reads and writes.
pub const BUNDLE_FORMAT: &str = "sealtrail.bundle/1";

/// The most records that one bundle may hold, support included.
pub const MAX_BUNDLE_RECORDS: usize = 250_000;

/// A line of the log, and the hashes that lead from it to the checkpoint's root.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProvenRecord {
    /// The stored line without its LF, or the header alone if the event is withheld.
    pub line: String,
    /// The inclusion proof, from the leaf upward.
    #[serde(serialize_with = "write_hashes", deserialize_with = "read_hashes")]
    pub proof: Vec<Hash>,
}

/// All of a bundle that its signature covers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct BundleContent {
    /// What the bundle holds.
    pub manifest: Manifest,
    /// The signed checkpoint that every proof leads to.
    pub checkpoint: String,
    /// The chosen records, in log order.
    pub records: Vec<ProvenRecord>,
    /// The system records needed to judge them, in log order.
    pub support: Vec<ProvenRecord>,
}

/// Signed evidence. Nothing in it can be believed until [`check`](Self::check) has passed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Bundle {
    #[serde(flatten)]
    pub(super) body: Body,
    #[serde(rename = "content_hash")]
    pub(super) stated_hash: String,
    pub(super) signature: BundleSignature,
    /// The hash of the content as it was read, which `stated_hash` only claims to be.
    #[serde(skip)]
    pub(super) actual_hash: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(super) struct Body {
    format: &'static str,
    #[serde(flatten)]
    pub(super) content: BundleContent,
}

/// Refuses unknown and repeated keys, so that no reader is shown something that was not checked.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: String,
    manifest: Manifest,
    checkpoint: String,
    records: Vec<ProvenRecord>,
    support: Vec<ProvenRecord>,
    content_hash: String,
    signature: BundleSignature,
}

impl BundleContent {
    /// Makes the bundle. `sign` is given the message to sign.
    pub fn sign<E: From<serde_json::Error>>(
        self,
        sign: impl FnOnce(&[u8]) -> Result<BundleSignature, E>,
    ) -> Result<Bundle, E> {
        let body = Body { format: BUNDLE_FORMAT, content: self };
        let content_hash = hash_of(&serde_json::to_value(&body)?)?;
        let signature = sign(signed_message(&content_hash).as_bytes())?;
        Ok(Bundle { body, actual_hash: content_hash.clone(), stated_hash: content_hash, signature })
    }
}

impl Bundle {
    /// Reads UTF-8 JSON that has the shape of a bundle, however it is spaced, ordered or escaped.
    pub fn parse(json: &[u8]) -> Result<Self, serde_json::Error> {
        let Stored { format, manifest, checkpoint, records, support, content_hash, signature } =
            serde_json::from_slice(json)?;
        if format != BUNDLE_FORMAT {
            return Err(Error::custom(format_args!("its `format` is not {BUNDLE_FORMAT}")));
        }
        let lengths = manifest.lists().map(|(_, list)| list.len());
        let mut lengths =
            lengths.into_iter().chain([manifest.runs.len(), records.len() + support.len()]);
        if lengths.any(|length| length > MAX_BUNDLE_RECORDS) {
            return Err(Error::custom(format_args!(
                "it lists more than {MAX_BUNDLE_RECORDS} records"
            )));
        }
        // The hash is taken over what the file says, not over what was understood of it.
        let mut members: serde_json::Map<_, _> = serde_json::from_slice(json)?;
        members.retain(|key, _| key != "content_hash" && key != "signature");
        let actual_hash = hash_of(&Value::Object(members))?;
        let content = BundleContent { manifest, checkpoint, records, support };
        Ok(Self {
            body: Body { format: BUNDLE_FORMAT, content },
            stated_hash: content_hash,
            signature,
            actual_hash,
        })
    }

    /// The manifest, the checkpoint and the records.
    pub fn content(&self) -> &BundleContent {
        &self.body.content
    }

    /// `sha256:` and the hex hash of the content. It names the bundle, however the file is saved.
    pub fn content_hash(&self) -> &str {
        &self.actual_hash
    }

    /// The signature over the content hash.
    pub fn signature(&self) -> &BundleSignature {
        &self.signature
    }

    /// The bundle as a file holds it.
    pub fn to_json(&self) -> String {
        // Strings, integers and lists always serialise.
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}

pub(super) fn signed_message(content_hash: &str) -> String {
    format!("{BUNDLE_FORMAT}\n{content_hash}")
}

fn hash_of(content: &Value) -> Result<String, serde_json::Error> {
    let mut hasher = Sha256::new();
    canonical_json(content, &mut hasher).map_err(serde_json::Error::io)?;
    Ok(format!("sha256:{}", hex::encode(hasher.finalize())))
}

fn write_hashes<S: Serializer>(hashes: &[Hash], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(hashes.iter().map(|hash| to_base64(hash)))
}

fn read_hashes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Hash>, D::Error> {
    #[derive(Deserialize)]
    #[serde(try_from = "String")]
    struct Base64Hash(Hash);

    impl TryFrom<String> for Base64Hash {
        type Error = &'static str;

        fn try_from(text: String) -> Result<Self, Self::Error> {
            parse_base64_hash(&text)
                .map(Self)
                .ok_or("a proof holds something that is no base64 hash")
        }
    }

    Ok(Vec::deserialize(deserializer)?.into_iter().map(|Base64Hash(hash)| hash).collect())
}
