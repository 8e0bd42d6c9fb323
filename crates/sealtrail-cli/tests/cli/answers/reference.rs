//! `schema`, `completions` and `man`.

use std::fs;

use super::{ask, fixtures, holding, refusal, stdout, values};
use crate::sandbox::Sandbox;

#[test]
fn schema_describes_types_without_needing_a_log() {
    let sandbox = Sandbox::new();
    let described = ask(&sandbox, "schema tls.acme.chain_fallback");
    assert!(
        described.contains("Default severity: warn")
            && described.contains("data.payload.to_provider")
    );
    assert_eq!(values(&ask(&sandbox, "schema tool.* --json"))[0].as_array().unwrap().len(), 2);
    assert!(refusal(&sandbox, "schema tool.call").contains("tool.executed"));
}

#[test]
fn every_type_and_payload_field_that_vibewarden_writes_is_described() {
    let Some(path) = sealtrail_testkit::data("formats/vibewarden/events.jsonl") else { return };
    let types = values(&ask(&Sandbox::new(), "schema --json")).remove(0);
    for event in values(&fs::read_to_string(path).unwrap()) {
        let kind = &event["event_type"];
        let known = types.as_array().unwrap().iter().find(|known| known["type"] == *kind);
        let fields = known.unwrap_or_else(|| panic!("{kind}"))["fields"].to_string();
        for key in event["payload"].as_object().into_iter().flat_map(|payload| payload.keys()) {
            assert!(fields.contains(&format!("\"data.payload.{key}\"")), "{kind}: {key}");
        }
    }
}

#[test]
fn a_validator_accepts_stored_events_by_the_json_schema_and_refuses_wrong_ones() {
    const CHECK: &str = "
import json, sys, jsonschema
schema = json.load(open(sys.argv[1]))
jsonschema.Draft202012Validator.check_schema(schema)
validator = jsonschema.Draft202012Validator(schema)
for line in open(sys.argv[2]):
    validator.validate(json.loads(line)['event'])
    print('valid')
for wrong in [{'severity': 'loud'}, {'usage': {'input_tokens': -1}}, {'risk_signals': [{}]}, {'type': ''}]:
    assert not validator.is_valid({'type': 'note'} | wrong), wrong
assert not validator.is_valid({})
";
    let Some(mut python) = sealtrail_testkit::python() else { return };
    let sandbox = holding("refund.jsonl");
    stdout(
        sandbox
            .command(&["import"])
            .args(["ari.jsonl", "koas.jsonl"].map(|name| fixtures().join(name))),
    );
    let folder = tempfile::tempdir().unwrap();
    let [schema, events] = ["schema.json", "events.jsonl"].map(|name| folder.path().join(name));
    fs::write(&schema, ask(&sandbox, "schema --json-schema")).unwrap();
    fs::write(&events, ask(&sandbox, "query")).unwrap();
    assert_eq!(stdout(python.args(["-c", CHECK]).args([schema, events])).lines().count(), 31);
}

#[test]
fn bash_completes_an_option_with_the_script() {
    let Some(mut bash) = sealtrail_testkit::tool("bash") else { return };
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("script"), ask(&Sandbox::new(), "completions bash")).unwrap();
    let complete = ". ./script; COMP_WORDS=(sealtrail query --count-); COMP_CWORD=2
        _sealtrail sealtrail --count- query; echo $COMPREPLY";
    assert_eq!(stdout(bash.args(["-c", complete]).current_dir(&folder)), "--count-by\n");
}

#[test]
fn every_command_has_a_manual_page_with_examples() {
    let (sandbox, folder) = (Sandbox::new(), tempfile::tempdir().unwrap());
    stdout(sandbox.command(&["man", "--dir"]).arg(folder.path()));
    let help = ask(&sandbox, "--help");
    let listed = help.lines().skip_while(|line| *line != "Get started:");
    let names = listed
        .take_while(|line| *line != "Options:")
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help"].contains(name)).collect();
    assert!(names.contains(&"replay"), "{help}");
    for name in names {
        let page = fs::read_to_string(folder.path().join(format!("sealtrail-{name}.1"))).unwrap();
        assert!(page.contains(".SH EXAMPLES"), "{name}");
        assert_eq!(ask(&sandbox, &format!("man {name}")), page);
    }
}
