//! Files that the other systems wrote, from the folder that `SEALTRAIL_TEST_DATA` names.

use sealtrail_formats::Keys;
use serde_json::Value;

use crate::checking::hmac_key;
use crate::writing::export;
use crate::{check, events, field};

fn samples() -> Option<impl Fn(&str) -> Vec<u8>> {
    let root = sealtrail_testkit::data("")?;
    Some(move |path: &str| std::fs::read(root.join(path)).unwrap())
}

fn values(bytes: &[u8]) -> Vec<Value> {
    serde_json::Deserializer::from_slice(bytes).into_iter().map(Result::unwrap).collect()
}

#[test]
fn streams_are_read_whole_and_exported_unchanged() {
    let Some(sample) = samples() else { return };
    for path in [
        "ari/documented/2026-01-26.jsonl",
        "ari/kernel/audit.jsonl",
        "ari/v1/audit.jsonl",
        "forgekeeper/ctx-20251216-02.jsonl",
        "forgekeeper/context_log/ctx-20261221-03.jsonl",
        "forgekeeper/python-writer/ctx-20261221-03.jsonl",
        "forgekeeper/tools_audit.jsonl",
        "forgekeeper/v2/ctx-20260201-0046.jsonl",
        "koas/events.jsonl",
        "koas/broker-events.jsonl",
        "vibewarden/events.jsonl",
        "vibewarden/audit-sink.jsonl",
    ] {
        let bytes = sample(&format!("formats/{path}"));
        let format = path.split('/').next().unwrap();
        assert_eq!(values(export(format, &events(&bytes)).as_bytes()), values(&bytes), "{path}");
    }
}

#[test]
fn integrity_data_holds_as_its_writers_made_it() {
    let Some(sample) = samples() else { return };
    let sample = |path: &str| sample(&format!("formats/{path}"));
    let mut keys = hmac_key(&sample("veridex/hmac-secret.txt"));
    keys.hmac.push(sample("ari/kernel/checkpoint-key.txt"));
    keys.ed25519.push(
        hex::decode(sample("veridex/ed25519-public.hex").trim_ascii()).unwrap().try_into().unwrap(),
    );
    // The files, and how many problems, events and signed events they have.
    for (paths, expected) in [
        ("ari/documented/2026-01-26.jsonl", (0, 8, 0)),
        ("ari/v1/audit.jsonl", (0, 3, 0)),
        (
            "ari/kernel/audit.jsonl ari/kernel/audit.json ari/kernel/audit-checkpoints.json",
            (0, 7, 7),
        ),
        ("koas/audit_trail.json", (0, 4, 0)),
        ("veridex/evidence-ed25519.json", (0, 10, 10)),
        ("veridex/evidence-hmac.json", (0, 10, 10)),
        ("veridex/evidence-hmac-submission-error.json", (0, 10, 10)),
        ("veridex/evidence-none.json", (0, 10, 0)),
        ("veridex/audit-bundles.json", (0, 13, 0)),
        ("veridex/audit-bundles.jsonl", (0, 13, 0)),
        ("veridex/trace-envelope.json", (0, 10, 0)),
    ] {
        let (problems, judgement) = check(&paths.split(' ').map(sample).collect::<Vec<_>>(), &keys);
        assert_eq!(
            (problems.len(), judgement.events, judgement.signed),
            expected,
            "{paths}: {problems:?}"
        );
    }
    assert!(
        check(&[sample("veridex/evidence-hmac-undefined-dropped.json")], &keys).0[0]
            .contains("undefined")
    );
}

#[test]
fn one_changed_byte_fails() {
    let Some(sample) = samples() else { return };
    let mut random = fastrand::Rng::with_seed(3);
    for path in [
        "ari/documented/2026-01-26.jsonl",
        "ari/v1/audit.jsonl",
        "ari/kernel/audit.json",
        "veridex/trace-envelope.json",
    ] {
        let clean = sample(&format!("formats/{path}"));
        for _ in 0..150 {
            let (mut bytes, at) = (clean.clone(), random.usize(..clean.len()));
            bytes[at] ^= 1;
            assert!(!check(&[bytes], &Keys::default()).0.is_empty(), "byte {at} of {path}");
        }
    }
}

#[test]
fn transcripts_have_their_calls_failures_and_tokens() {
    let Some(sample) = samples() else { return };
    // Results of tools, failures among them, and output tokens, as counted with jq.
    for (name, expected) in [
        ("claudecode-long-session", (13, 0, 2123)),
        ("claudecode-self-correction", (2, 1, 244)),
        ("codex-self-correction", (2, 1, 75)),
        ("gemini-cli-self-correction", (2, 1, 663)),
    ] {
        let read = events(sample(&format!("transcripts/{name}.jsonl")));
        let results: Vec<_> = read.iter().filter(|event| event.kind == "tool.executed").collect();
        let failures = results.iter().filter(|event| field(event, "outcome") == "failed").count();
        let tokens: u64 = read.iter().filter_map(|event| event.usage.output_tokens).sum();
        assert_eq!((results.len(), failures, tokens), expected, "{name}");
        assert!(results.iter().all(|event| event.resource.id.is_some()), "{name}");
        assert!(
            read.iter().all(|event| event.time.is_some() && event.run_id == read[0].run_id),
            "{name}"
        );
    }
}
