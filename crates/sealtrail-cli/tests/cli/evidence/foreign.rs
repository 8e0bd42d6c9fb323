use super::owner;
use crate::sandbox::{Ran, Sandbox};

/// Veridex's check of an evidence bundle, in another language.
const VERIDEX_CHECK: &str = r#"
import base64, hashlib, json, sys
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
bundle = json.load(sys.stdin)
claimed, signature, _, _ = (bundle.pop(key) for key in ("contentHash", "signature", "sigAlg", "keyId"))
text = json.dumps(bundle, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
assert hashlib.sha256(text.encode()).hexdigest() == claimed
key = Ed25519PublicKey.from_public_bytes(base64.b64decode(sys.argv[1].split("+", 2)[2])[1:])
key.verify(bytes.fromhex(signature), claimed.encode())
"#;

#[test]
fn a_file_that_is_no_evidence_fails() {
    let sandbox = Sandbox::new();
    for content in ["", "clients:\n  cli: {}\n"] {
        sandbox.write("file", content);
        sandbox.line("verify file").exits(1);
    }
}

#[test]
fn a_changed_line_of_another_systems_chain_is_named() {
    let owner = owner();
    let chain = owner.line("export --format ari --run r-1").ok().stdout;
    owner.write("ari.jsonl", &chain);
    owner.as_stranger("verify ari.jsonl").exits(3).says("recompute");
    owner.write("ari.jsonl", chain.replace("refund-limit", "refund-lifted"));
    let report = owner.as_stranger("verify ari.jsonl --json").exits(1).json();
    assert_eq!(
        (&report["problems"][0]["file"], &report["problems"][0]["line"]),
        (&"ari.jsonl".into(), &4.into())
    );
}

#[test]
fn veridex_bundles_verify_in_both_shapes() {
    let owner = owner();
    for format in ["veridex-documented", "veridex"] {
        owner.line(&format!("bundle --run r-1 --format {format} -o v.json")).ok();
        owner.as_stranger("verify v.json --key log.key").ok();
        owner.write("changed.json", owner.text_of("v.json").replace("0xabc", "0xabd"));
        owner.as_stranger("verify changed.json --key log.key").exits(1);
    }
    assert_eq!(owner.json_of("v.json")["chainTxRefs"][0], "0xabc");
    owner
        .line("bundle --run r-1 --format veridex --withhold type=x -o w.json")
        .exits(2)
        .says("cannot show");

    let Some(mut python) = sealtrail_testkit::python() else { return };
    python.args(["-c", VERIDEX_CHECK, owner.text_of("log.key").trim()]);
    Ran::of(&mut python, owner.text_of("v.json").as_bytes()).ok();
}
