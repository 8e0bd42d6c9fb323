//! Cases and real files that were not written for these rules.

use std::fs;
use std::path::{Path, PathBuf};

use sealtrail_event::Json;
use sealtrail_redact::Tally;
use serde::Deserialize;

use crate::standard;

#[derive(Deserialize)]
struct Case {
    kind: String,
    value: serde_json::Value,
    must_vanish: Vec<String>,
    must_stay: Vec<String>,
}

#[test]
fn the_stress_set_loses_its_secrets_and_nothing_else() {
    let Some(script) = sealtrail_testkit::data("redaction/make_cases.py") else { return };
    let redactor = standard();
    let (mut cases, mut failures) = (0, Vec::new());
    for seed in 1..=5 {
        let Some(mut python) = sealtrail_testkit::python() else { return };
        let made = python.arg(&script).args(["--seed", &seed.to_string()]).output().unwrap();
        for line in String::from_utf8(made.stdout).unwrap().lines() {
            let case: Case = serde_json::from_str(line).unwrap();
            let value = Json::from(case.value);
            let clean = redactor.redact_json(&value);
            let holds = |part: &String| {
                let mut leaves =
                    clean.root().descendants().filter(|node| !node.text().starts_with(['{', '[']));
                leaves.any(|leaf| leaf.to_text().contains(part))
            };
            let is_damaged = case.kind.starts_with("harmless") && *clean != value;
            if is_damaged || case.must_vanish.iter().any(holds) || !case.must_stay.iter().all(holds)
            {
                failures.push(format!("{}: {clean}", case.kind));
            }
            cases += 1;
        }
    }
    assert!(cases > 1000, "the script made only {cases} cases");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// The text files under `folder`, at any depth.
fn texts(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| match fs::read_to_string(&path) {
            Ok(text) => vec![(path, text)],
            Err(_) if path.is_dir() => texts(&path),
            Err(_) => Vec::new(),
        })
        .collect()
}

#[test]
fn real_transcripts_traces_and_logs_lose_only_email_addresses() {
    let redactor = standard();
    let mut failures = Vec::new();
    for folder in ["transcripts", "otlp", "formats"] {
        let Some(folder) = sealtrail_testkit::data(folder) else { return };
        let files = texts(&folder);
        assert!(files.len() >= 5, "{} has only {} text files", folder.display(), files.len());
        for (path, text) in files {
            let documents: Result<Vec<_>, _> = Json::parse(&text)
                .map(|whole| vec![whole])
                .or_else(|_| text.lines().filter(|l| !l.is_empty()).map(Json::parse).collect());
            let tallies = match documents {
                Ok(all) => all.iter().map(|json| redactor.explain_json(json).1).collect(),
                Err(_) => vec![redactor.explain_text(&text).1],
            };
            let others = tallies.iter().flat_map(Tally::iter).filter(|(rule, _)| *rule != "email");
            failures.extend(others.map(|(rule, _)| format!("{}: {rule}", path.display())));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
