//! The user's own rules, and configurations that are refused.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};
use sealtrail_event::{Event, Json};
use sealtrail_redact::RedactionConfig;

use crate::{KEY, configured};

#[test]
fn a_pattern_replaces_its_match_or_its_secret_group() {
    let redactor = configured(
        r#"patterns = [{ name = "badge", regex = 'B-\d{4}' }, { name = "door", regex = 'door (?<secret>\S+)' }]"#,
    )
    .unwrap();
    let (clean, tally) = redactor.explain_text("B-1234 opens door 77, as does B%2D4321");
    assert_eq!(clean, "[REDACTED_BADGE] opens door [REDACTED_DOOR] as does [REDACTED_BADGE]");
    assert_eq!(tally.iter().collect::<Vec<_>>(), [("badge", 2), ("door", 1)]);
    assert!(redactor.explain_text(&clean).1.is_empty());
}

#[test]
fn fields_are_dropped_by_key_or_path_whatever_they_hold() {
    let redactor =
        configured(r#"drop_fields = ["address", "data.input.note", "actor.ip", "id"]"#).unwrap();
    let sent = r#"{"type":"a","id":"e1","actor":{"ip":"10.0.0.1"},"data":{"input":{"note":7,"to":[{"Address":{"city":"Oslo"}}]},"note":"kept","ip_address":"kept"}}"#;
    let event = Event::from_json(Json::parse(sent).unwrap().root()).unwrap();
    let clean = redactor.redact(event, &KEY).into_event();
    let wanted = r#"{"input":{"note":"[REDACTED_FIELD]","to":[{"Address":"[REDACTED_FIELD]"}]},"note":"kept","ip_address":"kept"}"#;
    assert_eq!(clean.data.as_ref().unwrap().text(), wanted);
    assert_eq!(
        (clean.id.as_deref(), clean.actor.ip.as_deref()),
        (Some("e1"), Some("[REDACTED_FIELD]"))
    );
    assert_eq!(clean.redactions, [("drop_fields".to_owned(), 3)]);
    assert_eq!(redactor.redact(clean.clone(), &KEY).into_event(), clean);
}

#[test]
fn fields_are_dropped_from_json_inside_a_string() {
    let json = Json::parse(r#"{"arguments":"{\"city\": \"Oslo\"}"}"#).unwrap();
    let clean = configured(r#"drop_fields = ["city"]"#).unwrap().redact_json(&json).into_owned();
    assert_eq!(clean.text(), r#"{"arguments":"{\"city\":\"[REDACTED_FIELD]\"}"}"#);
}

#[test]
fn allowed_values_and_disabled_rules_stay() {
    let text = "help@example.com, ana@example.com, 219-09-9999";
    let allowing = configured(r#"allow = ["help@example.com"]"#).unwrap();
    assert_eq!(allowing.redact_text(text), "help@example.com, [REDACTED_EMAIL], [REDACTED_SSN]");
    let disabling = configured(r#"disable = ["email"]"#).unwrap();
    assert_eq!(disabling.redact_text(text), "help@example.com, ana@example.com, [REDACTED_SSN]");
}

#[test]
fn a_variables_value_vanishes_plain_and_encoded() {
    let redactor = configured(r#"secret_env = ["PLAIN", "UNSET"]"#).unwrap();
    let secret = "lantern walrus/fiddle?>>";
    for form in [secret, "lantern%20walrus%2ffiddle%3F%3E%3E", "lantern+walrus%2Ffiddle%3F%3E%3E"] {
        assert_eq!(redactor.redact_text(&format!("say {form}!")), "say [REDACTED_SECRET]!");
    }
    for lead in ["", "a", "ab"] {
        for engine in [STANDARD, URL_SAFE] {
            let encoded = engine.encode(format!("{lead}{secret}"));
            let clean = redactor.redact_text(&encoded);
            assert_eq!(clean, format!("{}[REDACTED_SECRET]", &encoded[..lead.len()]));
        }
    }
    assert!(!format!("{redactor:?}").contains("lantern"));
}

#[test]
fn a_bad_configuration_is_refused_with_its_cause() {
    let refusals = [
        (
            r#"patterns = [{ name = "a", regex = "hush(" }]"#,
            "\"a\" does not compile: unclosed group",
        ),
        (r#"patterns = [{ name = "a", regex = "(hush)*" }]"#, "matches the empty text"),
        (r#"patterns = [{ name = "a", regex = '(\w{999}){999}' }]"#, "size limit"),
        (r#"patterns = [{ name = "a b", regex = "hush" }]"#, "needs a name"),
        (r#"disable = ["emails"]"#, "no rule \"emails\""),
        (r#"drop_fields = ["a..b"]"#, "dotted path"),
        (r#"secret_env = ["TINY"]"#, "TINY is under 4 bytes"),
        (r#"content_by_type = { "*.sent" = "hashes" }"#, "a prefix such as"),
        ("max_string_bytes = 10", "at least 256"),
    ];
    for (toml, cause) in refusals {
        let message = configured(toml).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("hush"), "{message}");
    }
    assert!(toml::from_str::<RedactionConfig>("alow = []").is_err());
}

#[test]
fn the_description_shows_a_change_but_no_value() {
    let describe = |allowed: &str, regex: &str| {
        let toml = format!(
            r#"allow = ["{allowed}"]{}patterns = [{{ name = "a", regex = "{regex}" }}]"#,
            '\n'
        );
        toml::from_str::<RedactionConfig>(&toml).unwrap().describe().into_text()
    };
    let first = describe("hush1", "hush2");
    assert!(!first.contains("hush"), "{first}");
    assert_eq!(first, describe("hush1", "hush2"));
    assert_ne!(first, describe("hush3", "hush2"));
    assert_ne!(first, describe("hush1", "hush3"));
}
