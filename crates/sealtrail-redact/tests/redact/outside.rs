//! Cases and real files that were not written for these rules.

use sealtrail_event::Json;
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
