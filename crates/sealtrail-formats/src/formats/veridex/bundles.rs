//! Veridex's five kinds of bundle: each is checked, and the events in it are read.

use sealtrail_event::{Event, JsonRef};

use super::{bare, events};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{Fields, exact};
use crate::integrity::canonical::Style;
use crate::integrity::{Algorithm, HexHash, Signature};

/// A bundle has at least three of these keys.
#[rustfmt::skip]
pub(crate) const MARKS: [&str; 11] = [
    "contentHash", "sigAlg", "bundledAt", "envelopeHash", "runStartedAt", "toolExecutions",
    "workflowId", "policyVerdicts", "chainTransactions", "traceHash", "approvalHash",
];

/// What the hash of an evidence bundle leaves out. A failed upload adds the last after signing.
const UNHASHED: [&str; 5] = ["contentHash", "signature", "sigAlg", "keyId", "submissionError"];

/// What the hash of a trace envelope covers; that of an audit bundle covers the first eleven.
#[rustfmt::skip]
const RUN_FIELDS: [&str; 13] = [
    "runId", "agentId", "runStartedAt", "runEndedAt", "finalState", "totalUsage", "turnCount",
    "events", "policyDecisions", "approvalDecisions", "toolExecutions", "totalSpendUSD",
    "reasoningTraces",
];

const UNSIGNED: &str =
    "This Veridex bundle is not signed: anyone can change it and recompute its hash.";

#[derive(Default)]
pub(crate) struct Bundles;

impl Dialect for Bundles {
    fn recognises(object: JsonRef<'_>) -> bool {
        object.pick(MARKS).iter().flatten().count() >= 3
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let bundle = value.as_written();
        let listed = value.json.root().any(&["traces", "events"]);
        let count = listed.map_or(0, |events| events.items().count() as u64);
        context.is_hashed = true;
        if bundle.any(&["sigAlg", "bundledAt"]).is_some() {
            check_evidence(bundle, count, context);
        } else if bundle.any(&["workflowId", "chainTransactions"]).is_some() {
            check_documented(bundle, count, context);
        } else if bundle.any(&["envelopeHash", "assembledAt"]).is_some() {
            check_envelope(bundle, context);
        } else if bundle.any(&["traceHash", "approvalHash"]).is_some() {
            check_control_plane(bundle, context);
        } else {
            context.evidence.caveat(UNSIGNED);
            context.evidence.caveat("The hash of a Veridex audit bundle does not cover its id, createdAt, totalSpendUSD or metadata.");
            compare(
                bundle,
                "contentHash",
                Style::JavaScript.hash_only(bundle, &RUN_FIELDS[..11]),
                context,
            );
        }
        // A bundle without events is kept whole.
        let Some(listed) = listed.filter(|events| events.items().next().is_some()) else {
            let mut event = Event::new("system.event");
            event.source.kind = Some("bundle".to_owned());
            event.run_id = bundle.name("runId");
            context.emit(event, value.json);
            return Ok(());
        };
        context.notice("the bundle's events were read; keep the bundle for its own lists, hashes and signature");
        for event in listed.items() {
            if let Err(cause) = events::read_event(event.to_json(), context) {
                context.reject(cause);
            }
        }
        Ok(())
    }
}

fn compare(bundle: JsonRef<'_>, key: &str, computed: HexHash, context: &mut Context) {
    let claimed = bare(exact(bundle, key));
    if claimed.len() == 8 {
        context.broken(format!(
            "the {key} is Veridex's fallback checksum and no SHA-256, so it is no evidence"
        ));
    } else if computed != claimed {
        context.broken(format!(
            "the bundle does not match its {key}: it was changed after it was written"
        ));
    }
}

/// Leaves the signature over the bundle's `contentHash` for the file set, which has the keys.
fn hold_signature(
    bundle: JsonRef<'_>,
    algorithm: &str,
    hex: &str,
    events: u64,
    context: &mut Context,
) {
    let message = exact(bundle, "contentHash").to_owned();
    let algorithm = match algorithm {
        "ed25519" => Algorithm::Ed25519,
        "hmac-sha256" => Algorithm::HmacSha256,
        "none" if HexHash::of(&message) == hex => return context.evidence.caveat(UNSIGNED),
        "none" => return context.broken("the bundle says that it is unsigned, but its signature is not that of an unsigned bundle"),
        _ => return context.broken("the signature's algorithm is not ed25519, hmac-sha256 or none"),
    };
    context.evidence.caveat("A Veridex bundle holds the events that its signer chose: it cannot show that none was left out. Its keyId is not signed.");
    let signature =
        Signature { line: context.line, algorithm, message, hex: hex.to_owned(), events };
    context.evidence.signatures.push(signature);
}

fn check_evidence(bundle: JsonRef<'_>, events: u64, context: &mut Context) {
    let claimed = exact(bundle, "contentHash");
    if bundle.has("submissionError") {
        context.evidence.caveat(
            "The bundle's submissionError was added after signing, and nothing vouches for it.",
        );
    }
    if Style::Sorted.hash_without(bundle, &UNHASHED) != claimed {
        context.broken("the bundle does not match its contentHash: it was changed, or Veridex hashed a property that was undefined and then saved the bundle without it");
    }
    hold_signature(bundle, exact(bundle, "sigAlg"), exact(bundle, "signature"), events, context);
}

fn check_documented(bundle: JsonRef<'_>, events: u64, context: &mut Context) {
    compare(bundle, "contentHash", Style::Sorted.hash_without(bundle, &UNHASHED[..2]), context);
    for (index, event) in bundle.list("events").enumerate() {
        if event.has("contentHash") && !events::payload_is_intact(event) {
            context.broken(format!(
                "the payload of event {} does not match its contentHash",
                index + 1
            ));
        }
    }
    match bundle.get("signature") {
        Some(signature) => {
            hold_signature(
                bundle,
                exact(signature, "alg"),
                exact(signature, "value"),
                events,
                context,
            );
        }
        None => context.evidence.caveat(UNSIGNED),
    }
}

fn check_envelope(envelope: JsonRef<'_>, context: &mut Context) {
    let style = Style::SortedIndicesFirst;
    context.evidence.caveat(UNSIGNED);
    let content = style.hash_only(envelope, &RUN_FIELDS);
    if content == exact(envelope, "contentHash") {
        compare(envelope, "envelopeHash", style.hash_without(envelope, &["envelopeHash"]), context);
    } else {
        compare(envelope, "contentHash", content, context);
    }
}

fn check_control_plane(bundle: JsonRef<'_>, context: &mut Context) {
    context.evidence.caveat(UNSIGNED);
    context.evidence.caveat("A Veridex control-plane bundle holds only a hash of its events, which cannot be checked without them.");
    for (list, key) in [("policyDecisions", "policyHash"), ("approvalDecisions", "approvalHash")] {
        if let Some(list) = bundle.get(list) {
            compare(bundle, key, Style::JavaScript.hash(list), context);
        }
    }
    let joined =
        ["traceHash", "policyHash", "approvalHash"].map(|key| exact(bundle, key)).join(":");
    compare(bundle, "contentHash", HexHash::of(&joined), context);
}
