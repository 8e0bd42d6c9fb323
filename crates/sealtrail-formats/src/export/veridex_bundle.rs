//! Veridex's signed evidence bundles.

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Json, JsonRef, Timestamp};

use super::veridex::{self, NO_RUN, VeridexWriter};
use super::{native, parts};
use crate::fields::Fields;
use crate::formats::veridex::NAME;
use crate::integrity::canonical::Style;

/// The two shapes of a Veridex evidence bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BundleShape {
    /// As Veridex's code writes and checks it, with `traces` and `sigAlg`.
    Code,
    /// As its decision record shows it, with chained `events` and a `signature` object.
    Documented,
}

/// The outside of a Veridex evidence bundle.
#[derive(Clone, Copy, Debug)]
pub struct VeridexBundle<'a> {
    /// Which shape to write.
    pub shape: BundleShape,
    /// Who makes the bundle: the `appId`.
    pub app_id: &'a str,
    /// When it is made.
    pub created: Timestamp,
    /// What the signer makes: `ed25519` or `hmac-sha256`.
    pub algorithm: &'a str,
    /// The name of the signer's key.
    pub key_id: &'a str,
}

impl VeridexBundle<'_> {
    /// Bundles `events`, under the name of their first run. `sign` is given the text of the
    /// `contentHash` and returns the bytes of the signature.
    pub fn write(&self, events: &[Event], sign: impl FnOnce(&[u8]) -> Vec<u8>) -> Json {
        let content = Json::build(|out| out.object(|out| self.content(events, out)));
        let hash = Style::Sorted.hash(content.root());
        let prefix = if self.shape == BundleShape::Documented { "sha256:" } else { "" };
        let hash = format!("{prefix}{}", hash.as_str());
        let signature = hex::encode(sign(hash.as_bytes()));
        Json::build(|out| {
            out.object(|out| {
                content
                    .root()
                    .entries()
                    .for_each(|(key, value)| out.key(key.escaped()).value(value));
                out.key("contentHash").string(&hash);
                if self.shape == BundleShape::Documented {
                    out.key("signature").object(|out| {
                        out.key("alg").string(self.algorithm);
                        out.key("value").string(&signature);
                        out.key("keyId").string(self.key_id);
                    });
                } else {
                    out.key("signature").string(&signature);
                    out.key("sigAlg").string(self.algorithm);
                    out.key("keyId").string(self.key_id);
                }
            });
        })
    }

    fn content(&self, events: &[Event], out: &mut JsonWriter) {
        let run = events.iter().find_map(parts::run).unwrap_or(NO_RUN);
        if self.shape == BundleShape::Documented {
            let mut chain = VeridexWriter::default();
            out.key("version").integer(1);
            out.key("workflowId").string(run);
            out.key("events").array(|out| {
                events.iter().for_each(|event| {
                    out.value(chain.documented(event, native(NAME, event)).root())
                });
            });
        } else {
            out.key("version").string("1");
            out.key("appId").string(self.app_id);
            out.key("runId").string(run);
            out.key("agentId").string(
                events.iter().find_map(|event| event.actor.id.as_deref()).unwrap_or("unknown"),
            );
            out.key("bundledAt").integer(self.created.unix_millis());
            out.key("traces").array(|out| {
                events
                    .iter()
                    .for_each(|event| veridex::write_as_code_does(out, event, native(NAME, event)));
            });
        }
        list(out, "policyVerdicts", events, |kind| kind.starts_with("policy."));
        list(out, "approvals", events, |kind| kind.starts_with("approval."));
        list(out, "proposals", events, |kind| kind.ends_with(".proposed"));
        let is_transaction = |kind: &str| kind.starts_with("transaction.");
        if self.shape == BundleShape::Documented {
            list(out, "chainTransactions", events, is_transaction);
        } else {
            let transactions = events.iter().filter(|event| is_transaction(&event.kind));
            out.key("chainTxRefs")
                .array(|out| transactions.filter_map(reference).for_each(|hash| out.string(&hash)));
        }
    }
}

fn own_payload(event: &Event) -> Option<JsonRef<'_>> {
    native(NAME, event).any(&["payload", "data"])
}

fn list(out: &mut JsonWriter, key: &str, events: &[Event], belongs: impl Fn(&str) -> bool) {
    out.key(key).array(|out| {
        for event in events.iter().filter(|event| belongs(&event.kind)) {
            match own_payload(event) {
                Some(payload) => parts::as_object(out, payload),
                None => out.object(|out| veridex::payload(event, out)),
            }
        }
    });
}

/// What identifies a transaction on its chain.
fn reference(event: &Event) -> Option<String> {
    let payload = own_payload(event).or(event.data.as_ref().map(Json::root));
    let hash = payload.any(&["txHash", "tx_hash", "transactionHash", "hash"]);
    hash.and_then(JsonRef::as_name).or(event.resource.id.clone()).or(event.id.clone())
}
