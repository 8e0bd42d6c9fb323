//! Files that the other systems wrote.

use std::fs;

use sealtrail_testkit::data;
use serde_json::Value;

use super::{Desk, values};

/// A sample of each system, and how many events it has.
const SAMPLES: [(&str, u64); 5] = [
    ("forgekeeper/ctx-20251216-02.jsonl", 1076),
    ("ari/documented/2026-01-26.jsonl", 8),
    ("koas/events.jsonl", 15),
    ("vibewarden/events.jsonl", 51),
    ("veridex/evidence-ed25519.json", 10),
];

fn sample(path: &str) -> Option<String> {
    data(path).map(|path| path.to_str().unwrap().to_owned())
}

#[test]
fn each_sample_is_stored_found_verified_and_not_stored_again() {
    for (path, count) in SAMPLES {
        let (desk, Some(path)) = (Desk::new(), sample(&format!("formats/{path}"))) else { return };
        assert_eq!(desk.import(&[&path]), [count, 0, 0], "{path}");
        assert_eq!(desk.ok(&["query", "--count"]).trim(), count.to_string());
        desk.ok(&["verify"]);
        assert_eq!(desk.import(&[&path]), [0, count, 0], "{path}");
    }
}

#[test]
fn every_sample_imports_and_only_the_one_that_cannot_be_verified_is_reported() {
    let Some(folders) =
        ["formats", "transcripts", "otlp"].map(sample).into_iter().collect::<Option<Vec<_>>>()
    else {
        return;
    };
    let desk = Desk::new();
    let folders: Vec<_> = folders.iter().map(String::as_str).collect();
    let ran = desk.run(&[&["import"], &folders[..]].concat());
    let said = |what| {
        ran.stderr.lines().filter_map(move |line| line.split_once(what)).map(|(place, _)| place)
    };
    assert_eq!(said(": rejected:").count(), 0, "{}", ran.stderr);
    let broken: Vec<_> = said(": integrity check failed").collect();
    assert!(matches!(broken[..], [only] if only.contains("undefined-dropped")), "{broken:?}");
    let no_logs =
        [".yaml", ".txt", ".hex", ".pem", ".csv", "vectors.json", "schema.json", "fields.json"];
    for file in said(": passed over") {
        assert!(no_logs.iter().any(|ending| file.ends_with(ending)), "{file}");
    }
    assert_eq!(desk.import(&folders)[0], 0);
}

#[test]
fn import_then_export_gives_the_same_values_where_nothing_was_redacted() {
    for path in [
        "ari/documented/2026-01-26.jsonl",
        "ari/kernel/audit.jsonl",
        "ari/v1/audit.jsonl",
        "forgekeeper/ctx-20251216-02.jsonl",
        "forgekeeper/tools_audit.jsonl",
        "forgekeeper/v2/ctx-20260201-0046.jsonl",
        "koas/events.jsonl",
        "koas/broker-events.jsonl",
        "vibewarden/events.jsonl",
        "vibewarden/audit-sink.jsonl",
    ] {
        let (desk, Some(file)) = (Desk::new(), sample(&format!("formats/{path}"))) else { return };
        desk.ok(&["import", &file]);
        let exported = values(&desk.ok(&["export", "--format", path.split('/').next().unwrap()]));
        let (source, stored) = (values(&fs::read_to_string(&file).unwrap()), desk.events(&[]));
        assert_eq!(exported.len(), source.len(), "{path}");
        let (mut is_chain_whole, mut compared) = (true, 0);
        for ((exported, source), stored) in exported.iter().zip(&source).zip(&stored) {
            let is_whole = stored.get("redactions").or(stored.get("truncated")).is_none();
            is_chain_whole &= is_whole || !path.starts_with("ari");
            if is_whole {
                assert_eq!(
                    if is_chain_whole { exported } else { &stored["data"] },
                    source,
                    "{path}"
                );
                compared += 1;
            }
        }
        assert!(compared * 2 >= source.len(), "{path}: only {compared} were left whole");
    }
}

#[test]
fn every_source_gives_valid_events_in_every_target() {
    let (Some(mut python), Some(formats)) = (sealtrail_testkit::python(), data("formats")) else {
        return;
    };
    let targets = ["ari", "veridex", "forgekeeper", "koas", "vibewarden", "otlp"];
    let sources = SAMPLES[1..].iter().map(|(path, _)| *path);
    let (exports, mut total) = (Desk::new(), 0);
    for path in sources.chain([
        "forgekeeper/context_log",
        "../transcripts/codex-self-correction.jsonl",
        "../otlp/oddvalues-01.traces.pb",
    ]) {
        let desk = Desk::new();
        total += desk.import(&[formats.join(path).to_str().unwrap()])[0];
        let source = path.trim_start_matches("../").split('/').next().unwrap();
        for target in targets {
            exports
                .write(&format!("out/{source}.{target}"), desk.ok(&["export", "--format", target]));
        }
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/exchange/check_exports.py");
    let schema = formats.join("vibewarden/event.schema.json");
    let output = python.arg(script).arg(exports.path("out")).arg(schema).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let checked: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(targets.iter().all(|target| checked[target] == total), "{checked}, {total}");
}

#[test]
fn verify_gives_each_sample_its_verdict() {
    let Some(formats) = data("formats") else { return };
    let desk = Desk::new();
    for (arguments, code) in [
        ("ari/documented/2026-01-26.jsonl", 3),
        ("ari/v1", 3),
        ("ari/kernel", 3),
        ("ari/kernel --hmac-key-file ari/kernel/checkpoint-key.txt", 0),
        ("ari/kernel --hmac-key-file veridex/hmac-secret.txt", 1),
        ("koas/audit_trail.json", 3),
        ("koas/events.jsonl", 3),
        ("forgekeeper/context_log", 3),
        ("vibewarden/events.jsonl", 3),
        ("veridex/evidence-ed25519.json", 3),
        ("veridex/evidence-ed25519.json --key veridex/ed25519-public.pem", 0),
        ("veridex/evidence-ed25519.json --key veridex/ed25519-public.hex", 0),
        ("veridex/evidence-hmac.json --hmac-key-file veridex/hmac-secret.txt", 0),
        ("veridex/evidence-hmac-submission-error.json --hmac-key-file veridex/hmac-secret.txt", 0),
        ("veridex/evidence-hmac-undefined-dropped.json --hmac-key-file veridex/hmac-secret.txt", 1),
        ("veridex/evidence-none.json --hmac-key-file veridex/hmac-secret.txt", 3),
        ("veridex/audit-bundles.json veridex/audit-bundles.jsonl veridex/trace-envelope.json", 3),
    ] {
        let mut verify = desk.command(&["verify"]);
        let output = verify.args(arguments.split(' ')).current_dir(&formats).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{arguments}: {output:?}");
    }
    for path in [
        "ari/documented/2026-01-26.jsonl",
        "ari/kernel/audit.json",
        "koas/audit_trail.json",
        "veridex/evidence-hmac.json",
    ] {
        let text = fs::read_to_string(formats.join(path)).unwrap();
        let at = text.rfind("\"timestamp\"").unwrap();
        desk.write("changed", text[..at].to_owned() + &text[at..].replacen('0', "1", 1));
        desk.run(&["verify", "changed"]).exits(1);
    }
}

#[test]
fn import_checks_signatures_with_the_keys_given() {
    let Some(folder) = sample("formats/ari/kernel") else { return };
    let desk = Desk::new();
    desk.ok(&["import", &folder, "--hmac-key-file", &format!("{folder}/checkpoint-key.txt")]);
    desk.write("other.txt", "not the key");
    let ran = desk.run(&["import", &folder, "--hmac-key-file", "other.txt"]);
    ran.exits(1).says("the signature was not made by the key given");
}
