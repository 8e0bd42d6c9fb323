//! The redactor, on text and on JSON.
#![no_main]

use std::sync::LazyLock;

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json};
use sealtrail_redact::{RedactionConfig, Redactor};

static REDACTOR: LazyLock<Redactor> =
    LazyLock::new(|| Redactor::new(&RedactionConfig::default(), |_| None).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let data = Json::parse(text).unwrap_or_else(|_| Json::from(text));
    let kind = data.root().kind();
    let once = REDACTOR.redact(Event::new("message.sent").data(data), &[7; 32]);
    let clean = Json::parse(once.event().data.as_ref().unwrap().text()).unwrap();
    assert!(clean.root().kind() == kind || kind == Kind::Number);
    assert_eq!(REDACTOR.redact(once.event().clone(), &[7; 32]).event().data, Some(clean));
});
