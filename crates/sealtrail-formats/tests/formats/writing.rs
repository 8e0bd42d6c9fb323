//! Exports, and Veridex bundles.

use std::collections::BTreeMap;

use ed25519_dalek::{Signer, SigningKey};
use sealtrail_event::{Event, Json, Timestamp};
use sealtrail_formats::{BundleShape, Exporter, FolderExporter, Keys, Target, VeridexBundle};
use sha2::{Digest, Sha256};

use crate::checking::{DAY_1, FIRST_RELEASE, KERNEL, TRAIL, VERIDEX, problems};
use crate::mapping::{CASES, FAILED_CALLS};
use crate::{assert_fields, check, events, field};

pub(crate) fn export(target: &str, events: &[Event]) -> String {
    let mut exporter = Exporter::suited_to(target.parse().unwrap(), events);
    events.iter().map(|event| exporter.line(event) + "\n").collect()
}

fn export_folder(target: &str, events: &[Event]) -> BTreeMap<String, String> {
    let mut exporter = FolderExporter::new(target.parse().unwrap());
    let mut files = BTreeMap::<_, String>::new();
    let appended: Vec<_> = events.iter().flat_map(|event| exporter.append(event)).collect();
    for file in appended.into_iter().chain(exporter.index()) {
        files.entry(file.path).or_default().push_str(&file.text);
    }
    files
}

fn every_kind_of_event() -> Vec<Event> {
    let lines = FAILED_CALLS.into_iter().chain(CASES.iter().map(|(line, _)| *line));
    lines.chain([DAY_1, KERNEL, FIRST_RELEASE, TRAIL, VERIDEX]).flat_map(events).collect()
}

#[test]
fn an_export_to_the_source_format_gives_the_source_back() {
    let lines = FAILED_CALLS[..5].iter().chain(CASES[..9].iter().map(|(line, _)| line));
    for source in lines.chain(&[DAY_1, KERNEL, FIRST_RELEASE, VERIDEX]) {
        let read = events(source);
        let compact = |line| Json::parse(line).unwrap().into_text() + "\n";
        assert_eq!(
            export(&field(&read[0], "source.format"), &read),
            source.lines().map(compact).collect::<String>()
        );
    }
}

#[test]
fn a_chain_is_recomputed_when_events_are_left_out() {
    for (target, source) in
        [("ari", DAY_1), ("ari", KERNEL), ("ari", FIRST_RELEASE), ("veridex", VERIDEX)]
    {
        for left_out in 0..2 {
            let mut read = events(source);
            read.remove(left_out);
            assert_eq!(problems(&[&export(target, &read)]), [""; 0]);
        }
    }
}

#[test]
fn every_source_can_go_to_every_target_and_be_read_again() {
    let all = every_kind_of_event();
    for target in Target::all().map(Target::name).filter(|name| *name != "sealtrail") {
        let text = export(target, &all);
        assert_eq!(problems(&[&text]), [""; 0], "{target}");
        let again = events(&text);
        assert_eq!(again.len(), all.len());
        for (before, after) in all.iter().zip(&again) {
            assert_eq!(field(after, "source.format"), target);
            assert_eq!(
                before.time.map(Timestamp::unix_millis),
                after.time.map(Timestamp::unix_millis)
            );
        }
        for call in &again[..FAILED_CALLS.len()] {
            assert_fields(call, "type=tool.executed outcome=failed run_id=r1");
        }
    }
}

#[test]
fn our_own_events_come_back_whole() {
    let all = every_kind_of_event();
    assert_eq!(events(export("sealtrail", &all)), all);
}

#[test]
fn aris_tree_has_daily_chains_and_their_checksums() {
    let mut all = every_kind_of_event();
    all.push(Event::tool_call("late").time("2026-03-02T00:00:00Z".parse::<Timestamp>().unwrap()));
    let files = export_folder("ari", &all);
    assert_eq!(files["events/2026-03-01.jsonl"].lines().count(), all.len() - 1);
    assert_eq!(files["security/2026-03-01.jsonl"].lines().count(), 3);
    for day in ["2026-03-01.jsonl", "2026-03-02.jsonl"] {
        let audit = &files[&format!("audit/{day}")];
        assert_eq!(problems(&[audit]), [""; 0]);
        assert!(
            files["audit/checksum.txt"]
                .contains(&format!("{}  {day}\n", hex::encode(Sha256::digest(audit))))
        );
    }
}

#[test]
fn forgekeepers_files_rotate_at_ten_megabytes() {
    let line = format!(
        r#"{{"actor":"user","act":"message","ts":"2026-03-01T08:10:00Z","text":"{}"}}"#,
        "x".repeat(1 << 20)
    );
    let mut all = vec![events(line).remove(0); 11];
    all.extend(events(FAILED_CALLS[0]));
    let files = export_folder("forgekeeper", &all);
    let counts: Vec<_> =
        files.iter().map(|(path, text)| (path.as_str(), text.lines().count())).collect();
    let expected = [
        ("context_log/ctx-20260301-08-1.jsonl", 2),
        ("context_log/ctx-20260301-08.jsonl", 10),
        ("context_log/index.json", 1),
        ("tools_audit.jsonl", 1),
    ];
    assert_eq!(counts, expected);
    let index = Json::parse(&files["context_log/index.json"]).unwrap();
    assert_eq!(index.root().at("20260301-08.1.events").unwrap().text(), "2");
}

#[test]
fn a_veridex_bundle_verifies_with_its_key_alone() {
    let keys_of = |signer: &SigningKey| {
        let mut keys = Keys::default();
        keys.ed25519.push(signer.verifying_key().to_bytes());
        keys
    };
    let (signer, all) = (SigningKey::from_bytes(&[7; 32]), every_kind_of_event());
    for shape in [BundleShape::Code, BundleShape::Documented] {
        let outside = VeridexBundle {
            shape,
            app_id: "a",
            created: Timestamp::now(),
            algorithm: "ed25519",
            key_id: "k",
        };
        let bundle = outside.write(&all, |message| signer.sign(message).to_vec()).into_text();
        let (problems, judgement) = check(&[&bundle], &keys_of(&signer));
        assert_eq!((problems, judgement.signed), (vec![], all.len() as u64));
        assert_eq!(check(&[&bundle], &Keys::default()).1.signed, 0);
        assert_eq!(check(&[&bundle], &keys_of(&SigningKey::from_bytes(&[8; 32]))).0.len(), 1);
        assert!(!check(&[bundle.replacen("deploy", "delete", 1)], &keys_of(&signer)).0.is_empty());
    }
}
