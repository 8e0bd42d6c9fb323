use std::fs;

use sealtrail::evidence::{Algorithm, Bundle, BundleContent, BundleSignature, SigningKey};
use serde_json::json;

use super::{OTHER_RUNS_WORD, PRIVATE_WORD, owner};
use crate::sandbox::{Ran, Sandbox, files_under};

const VERIFY: &str = "verify b.json --key log.key";

fn bundled() -> Sandbox {
    let owner = owner();
    owner.line("bundle --run r-1 -o b.json").ok().says("the whole of run r-1, 8 records");
    owner
}

fn content(owner: &Sandbox, name: &str) -> BundleContent {
    Bundle::parse(owner.text_of(name).as_bytes()).unwrap().content().clone()
}

/// The log's own key, from its home folder.
fn real_key(owner: &Sandbox) -> SigningKey {
    let file =
        files_under(&owner.home().join("keys")).into_iter().find(|path| path.ends_with("key"));
    let seed =
        hex::decode(owner.text_of(file.unwrap()).split_whitespace().last().unwrap()).unwrap();
    SigningKey::from_seed(owner.open().verifier_key().unwrap().name(), &seed.try_into().unwrap())
        .unwrap()
}

fn write_signed(owner: &Sandbox, content: BundleContent, key: &SigningKey) {
    let sign = |message: &[u8]| {
        let (key_id, value) = (key.verifier().to_string(), hex::encode(key.sign(message)));
        Ok(BundleSignature { alg: Algorithm::Ed25519, key_id, value })
    };
    owner.write("b.json", content.sign::<serde_json::Error>(sign).unwrap().to_json());
}

#[track_caller]
fn both_verifiers_exit(owner: &Sandbox, code: i32) {
    owner.as_stranger(VERIFY).exits(code);
    owner
        .python_verifier("b.json")
        .map(|ran| ran.exits(code).says(["verified:", "failed:"][code as usize]));
}

#[test]
fn a_stranger_verifies_a_run_with_the_key_and_never_without() {
    let owner = bundled();
    owner
        .as_stranger(VERIFY)
        .ok()
        .says("Run \"r-1\" is whole")
        .says("It holds run.completed")
        .says("signer's word");
    owner.as_stranger("verify b.json").exits(3).says("--key");
    owner.line("verify b.json").ok();
    owner.feed(&["verify", "-"], owner.text_of("b.json")).ok();
    let report = owner.as_stranger(&format!("{VERIFY} --json")).json();
    assert_eq!(
        (&report["verdict"], &report["records"], &report["problems"]),
        (&json!("verified"), &json!(8), &json!([]))
    );
    both_verifiers_exit(&owner, 0);
}

#[test]
fn with_a_key_given_the_home_folder_is_not_trusted() {
    let (owner, other) = (bundled(), owner());
    owner.run(&["verify", "b.json", "--key", other.text_of("log.key").trim()]).exits(1);
    other.run(&["verify", owner.path().join("b.json").to_str().unwrap()]).exits(3);
}

#[test]
fn nothing_of_another_run_is_in_the_file_and_the_manifest_lists_what_matters() {
    let owner = bundled();
    let text = owner.text_of("b.json");
    assert!(
        text.contains(PRIVATE_WORD) && !text.contains(OTHER_RUNS_WORD) && !text.contains("other")
    );
    let bundle = owner.json_of("b.json");
    let records = content(&owner, "b.json").records;
    let seq = |at: usize| {
        serde_json::from_str::<serde_json::Value>(&records[at].line).unwrap()["seq"].clone()
    };
    for (list, at) in
        [("proposals", 2), ("policy_verdicts", 3), ("approvals", 4), ("transactions", 6)]
    {
        assert_eq!(bundle["manifest"][list], json!([seq(at)]), "{list}");
    }
    assert_eq!(bundle["manifest"]["runs"], json!([{"id": "r-1", "last": seq(7)}]));
}

#[test]
fn several_runs_are_each_whole_and_other_filters_give_a_selection() {
    let owner = owner();
    owner.line("bundle --run r-1 --run other --run r-1 -o b.json").ok();
    owner.as_stranger(VERIFY).ok().says("Run \"r-1\" is whole").says("It holds no run.completed");
    both_verifiers_exit(&owner, 0);

    owner
        .line("bundle --run r-1 --where summary!=Wombat --type run.* -o b.json")
        .ok()
        .says("a selection, 2 records");
    owner.as_stranger(VERIFY).ok().says("it is a selection");
    assert!(!owner.text_of("b.json").contains("Wombat"), "no filter's value is disclosed");
}

#[test]
fn a_withheld_record_is_a_header_that_the_auditor_is_told_of() {
    let owner = owner();
    owner
        .line(
            "bundle --run r-1 --withhold type=message.sent --withhold type=tool.proposed -o b.json",
        )
        .ok();
    assert!(!owner.text_of("b.json").contains(PRIVATE_WORD));
    owner.as_stranger(VERIFY).ok().says("is whole").says("What was withheld: 2 events");
    both_verifiers_exit(&owner, 0);
    owner
        .line("bundle --run r-1 --withhold type=mesage.sent -o b.json")
        .ok()
        .says("matched no record");
}

#[test]
fn an_erased_record_is_shown_with_its_notice_but_not_the_reason() {
    let owner = owner();
    owner.line("erase --type message.sent --reason Wombat --yes").ok();
    owner.line("bundle --run r-1 -o b.json").ok();
    let text = owner.text_of("b.json");
    assert!(
        text.contains("sealtrail.erased")
            && !text.contains(PRIVATE_WORD)
            && !text.contains("Wombat")
    );
    owner.as_stranger(VERIFY).ok().says("Erased under a signed notice: 1 event");
    both_verifiers_exit(&owner, 0);
}

#[test]
fn any_part_changed_fails() {
    let owner = bundled();
    let (text, bundle) = (owner.text_of("b.json"), owner.json_of("b.json"));
    let changes = [
        (
            "/records/2/line",
            bundle["records"][2]["line"].as_str().unwrap().replace("refund", "charge").into(),
        ),
        ("/records/2/proof/0", bundle["records"][2]["proof"][1].clone()),
        ("/manifest/created", json!("2020-01-01T00:00:00Z")),
        ("/manifest/approvals", json!([])),
        ("/signature/value", json!("00".repeat(64))),
        ("/signature/alg", json!("hmac-sha256")),
        ("/signature/alg", json!("none")),
        ("/format", json!("something else")),
    ];
    for (path, value) in changes {
        let mut changed = bundle.clone();
        *changed.pointer_mut(path).unwrap() = value;
        owner.write("b.json", changed.to_string());
        both_verifiers_exit(&owner, 1);
    }
    owner.write("b.json", &text[..text.find("\"support\"").unwrap()]);
    owner.as_stranger(VERIFY).exits(1).says("cut short");
    owner.write("b.json", text.replace("sealtrail.bundle/1", "sealtrail.bundle/2"));
    owner.as_stranger(VERIFY).exits(2).says("upgrade");
}

#[test]
fn a_hole_or_a_swap_fails_although_the_real_key_signed_again() {
    let (owner, elsewhere) = (bundled(), bundled());
    owner.line("bundle --run other -o other.json").ok();
    let (honest, key) = (content(&owner, "b.json"), real_key(&owner));
    let edits: [&dyn Fn(&mut BundleContent); 4] = [
        &|it| drop(it.records.remove(0)),
        &|it| drop(it.records.remove(1)),
        &|it| it.records[1] = content(&owner, "other.json").records.remove(1),
        &|it| it.records[1] = content(&elsewhere, "b.json").records.remove(1),
    ];
    for edit in edits {
        let mut edited = honest.clone();
        edit(&mut edited);
        write_signed(&owner, edited, &key);
        both_verifiers_exit(&owner, 1);
    }
    write_signed(&owner, honest.clone(), &key);
    both_verifiers_exit(&owner, 0);

    write_signed(&owner, honest, &SigningKey::from_seed(key.name(), &[9; 32]).unwrap());
    both_verifiers_exit(&owner, 1);
    owner.line("verify b.json").exits(1);
    owner.as_stranger("verify b.json").exits(3);
}

#[test]
fn a_bundle_survives_being_saved_again() {
    let owner = bundled();
    let text = owner.text_of("b.json");
    let wide: Vec<u8> = format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let mut copies = vec![wide, format!("\u{feff}{text}").into()];
    for flags in ["-S", "-ac", "--tab"] {
        let Some(mut jq) = sealtrail_testkit::tool("jq") else { break };
        copies.push(Ran::of(jq.args([flags, "."]), text.as_bytes()).ok().stdout.into());
    }
    if let Some(mut python) = sealtrail_testkit::python() {
        copies.push(
            Ran::of(python.args(["-m", "json.tool", "--sort-keys"]), text.as_bytes())
                .ok()
                .stdout
                .into(),
        );
    }
    for copy in copies {
        assert_ne!(copy, text.as_bytes());
        owner.write("b.json", copy);
        both_verifiers_exit(&owner, 0);
    }
}

#[test]
fn nothing_is_written_for_a_run_or_a_selection_that_does_not_exist() {
    let owner = owner();
    owner.line("bundle --run r-1 --run r-9 -o b.json").exits(2).says("no run \"r-9\"");
    owner.line("bundle --type none -o b.json").exits(2).says("no event matches");
    owner.line("bundle --run r-1 --withhold nonsense -o b.json").exits(2).says("--withhold");
    assert!(!owner.path().join("b.json").exists());
}

#[test]
fn a_changed_log_is_never_signed_into_a_bundle() {
    let owner = owner();
    let segment = &owner.segments()[0];
    fs::write(segment, owner.text_of(segment).replace(PRIVATE_WORD, "Lobster")).unwrap();
    owner.line("bundle --run r-1 -o b.json").exits(2).says("damaged");
    owner.line("bundle --run r-1 --withhold type=message.sent -o b.json").exits(2).says("damaged");
}

#[test]
fn an_older_copy_put_in_the_logs_place_is_never_signed_into_a_bundle() {
    let owner = owner();
    let copy = owner.path().join("copy");
    sealtrail_testkit::copy_folder(&owner.log(), &copy).unwrap();
    owner.open().record(sealtrail::Event::tool_call("delete").run("r-1")).unwrap();
    fs::remove_dir_all(owner.log()).unwrap();
    fs::rename(copy, owner.log()).unwrap();
    owner.line("bundle --run r-1 -o b.json").exits(2).says("damaged");
}

#[test]
fn one_changed_bundle_fails_its_folder() {
    let owner = bundled();
    fs::create_dir(owner.path().join("sent")).unwrap();
    owner.line("bundle --run other --format html -o sent/other.html").ok();
    owner.write("sent/r-1.json", owner.text_of("b.json"));
    owner
        .as_stranger("verify sent --key log.key")
        .ok()
        .says("2 checks")
        .says("other.html: not checked");
    owner.write("sent/r-1.json", owner.text_of("b.json").replace(PRIVATE_WORD, "Lobster"));
    let report = owner.as_stranger("verify sent --key log.key --json").exits(1).json();
    assert!(report["problems"][0]["file"].as_str().unwrap().ends_with("r-1.json"));
    assert_eq!(report["parts"][0]["verdict"], "verified");
}

#[test]
fn a_run_that_lost_events_verifies_and_is_said_to_have_gaps() {
    let owner = owner();
    owner.feed(&["hook"], r#"{"session_id":"r-1","tool_input":"#);
    owner.line("catch-up").ok();
    owner
        .line("bundle --run r-1 --run other --format html -o b.html")
        .ok()
        .says("run r-1 has gaps");
    assert!(owner.text_of("b.html").contains("Run r-1 has gaps"));
    let verdict = owner.as_stranger(VERIFY).ok().says("with gaps in 1 run");
    let verdict = verdict.says("Run \"r-1\" has gaps").says("Run \"other\" is whole");
    assert!(!verdict.stdout.contains("Run \"r-1\" is whole"));
    let runs = &owner.as_stranger(&format!("{VERIFY} --json")).json()["runs"];
    assert_eq!(runs[0]["gaps"], json!([runs[0]["last"]]));
    assert_eq!(runs[1]["gaps"], json!([]));
    if let Some(ran) = owner.python_verifier("b.json") {
        ran.ok().says("with gaps");
    }

    owner.line("bundle --run r-1 --withhold type=audit.log_failure --format html -o b.html").ok();
    owner.as_stranger(VERIFY).ok().says("has gaps that are not shown");
    assert!(owner.text_of("b.html").contains("gaps that are not shown"));
}
