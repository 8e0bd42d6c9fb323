//! Test vectors that others published.

use std::fs;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sealtrail_proof::*;
use sealtrail_testkit::data;
use serde_json::Value;

use crate::forge::{check_log, nodes_over};

fn rows(path: &str) -> Option<Vec<Value>> {
    let text = fs::read_to_string(data(path)?).unwrap();
    let rows: Vec<_> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!rows.is_empty());
    Some(rows)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// `None` for bytes of another length, which our types cannot even hold.
fn hash(value: &Value) -> Option<Hash> {
    STANDARD.decode(text(value)).unwrap().try_into().ok()
}

fn canonical(value: &Value) -> String {
    let mut out = Vec::new();
    canonical_json(value, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn the_format_1_sample_verifies() {
    let Some(folder) = data("format-1") else { return };
    let key = fs::read_to_string(folder.join("verifier-key.txt")).unwrap().parse().unwrap();
    let checkpoint = fs::read_to_string(folder.join("log/checkpoint")).unwrap();
    let segment = fs::read_dir(folder.join("log/segments")).unwrap().next().unwrap().unwrap();
    let bytes = fs::read(segment.path()).unwrap();

    let report = check_log(&checkpoint, &bytes, Trust::new([key])).unwrap();
    assert_eq!((report.verdict, report.records, report.removed), (Verdict::Verified, 7, 1));
    assert_eq!(
        check_log(&checkpoint, &bytes, Trust::default()).unwrap().verdict,
        Verdict::Untrusted
    );

    let mut written = Vec::new();
    for line in bytes.split_inclusive(|byte| *byte == b'\n') {
        let Record { header, body, .. } = Record::parse(line).unwrap();
        match body {
            Body::RemovedBy(notice) => header.write_removed(notice, &mut written),
            _ => _ = header.write_record(body.event().unwrap(), &mut written),
        }
    }
    assert_eq!(written, bytes, "we write the same bytes");
}

#[test]
fn rfc_6962_roots() {
    for row in rows("vectors/rfc6962/roots.jsonl").into_iter().flatten() {
        let leaves: Vec<_> = list(&row["leaves_hex"])
            .map(|leaf| leaf_hash(&hex::decode(text(leaf)).unwrap()))
            .collect();
        let mut tree = Frontier::new();
        leaves.iter().for_each(|leaf| tree.push(*leaf));
        assert_eq!(hex::encode(tree.root()), row["root_hex"]);
        assert_eq!(root_at(tree.size(), nodes_over(&leaves)), Ok(tree.root()));
    }
}

#[test]
fn rfc_6962_inclusion() {
    for row in rows("vectors/rfc6962/inclusion.jsonl").into_iter().flatten() {
        let holds = || {
            let proof: Vec<_> = list(&row["proof"]).map(hash).collect::<Option<_>>()?;
            let (index, size) =
                (row["leafIdx"].as_u64().unwrap(), row["treeSize"].as_u64().unwrap());
            Some(verify_inclusion(
                &hash(&row["leafHash"])?,
                index,
                size,
                &proof,
                &hash(&row["root"])?,
            ))
        };
        assert_eq!(holds() != Some(true), row["wantErr"], "{}", row["file"]);
    }
}

#[test]
fn rfc_6962_consistency() {
    for row in rows("vectors/rfc6962/consistency.jsonl").into_iter().flatten() {
        // One row expects success for a placeholder that is no hash.
        if row["wantErr"] == false && hash(&row["root1"]).is_none() {
            continue;
        }
        let holds = || {
            let proof: Vec<_> = list(&row["proof"]).map(hash).collect::<Option<_>>()?;
            let (old, new) = (row["size1"].as_u64().unwrap(), row["size2"].as_u64().unwrap());
            Some(verify_consistency(old, &hash(&row["root1"])?, new, &hash(&row["root2"])?, &proof))
        };
        assert_eq!(holds() != Some(true), row["wantErr"], "{}", row["file"]);
    }
}

#[test]
fn signed_notes() {
    for row in rows("vectors/signed-note/notes.jsonl").into_iter().flatten() {
        let keys: Vec<VerifierKey> =
            list(&row["vkeys"]).map(|key| text(key).parse().unwrap()).collect();
        assert_eq!(keys[0].to_string(), row["vkeys"][0]);
        let note = Note::parse(text(&row["note"])).unwrap();
        let good = keys.iter().filter(|key| note.verify([*key]).is_ok()).count();
        assert_eq!(good, row["verified_signatures"]);
        let changed = format!("x{}", text(&row["note"]));
        assert_eq!(Note::parse(&changed).unwrap().verify(&keys), Err(NoteError::BadSignature));
    }
}

#[test]
fn tesseras_checkpoints_match_their_tiles_and_extend_each_other() {
    let mut earlier: Vec<Checkpoint> = Vec::new();
    for row in rows("vectors/tlog-tiles/log.jsonl").into_iter().flatten() {
        let key: VerifierKey = text(&row["vkey"]).parse().unwrap();
        let new = Checkpoint::open(text(&row["checkpoint"]), [&key]).unwrap();
        let tile = STANDARD.decode(text(&row["tile0_b64"])).unwrap();
        let nodes = nodes_over(tile.as_chunks().0);
        assert_eq!(new.size, row["size"]);
        assert_eq!(root_at(new.size, &nodes), Ok(new.root));
        for old in &earlier {
            let proof = consistency_proof(old.size, new.size, &nodes).unwrap();
            assert!(verify_consistency(old.size, &old.root, new.size, &new.root, &proof));
        }
        earlier.push(new);
    }
}

#[test]
fn rfc_8785_documents() {
    let Some(folder) = data("vectors/rfc8785") else { return };
    for name in ["arrays", "french", "structures", "unicode", "values", "weird"] {
        let read = |side| fs::read_to_string(folder.join(format!("{side}/{name}.json"))).unwrap();
        assert_eq!(canonical(&serde_json::from_str(&read("input")).unwrap()), read("output"));
    }
}

#[test]
fn rfc_8785_numbers() {
    let Some(path) = data("vectors/rfc8785/es6-numbers-10k.txt") else { return };
    for line in fs::read_to_string(path).unwrap().lines() {
        let (bits, expected) = line.split_once(',').unwrap();
        let number = f64::from_bits(u64::from_str_radix(bits, 16).unwrap());
        assert_eq!(canonical(&number.into()), expected);
    }
}
