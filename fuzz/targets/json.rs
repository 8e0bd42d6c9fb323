//! The tolerant JSON parser, and the event and time readers on top of it.
#![no_main]

use sealtrail_event::{Event, Json, Timestamp};
use serde_json::Value;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(time) = text.parse::<Timestamp>() {
        assert_eq!(time.to_string().parse(), Ok(time));
    }
    let strict = serde_json::from_str::<Value>(text);
    let Ok(json) = Json::parse(text) else { return assert!(strict.is_err()) };
    assert_eq!(Json::parse(json.text()).as_ref(), Ok(&json));
    if let Ok(expected) = strict
        && !json.repairs().repeated_key
    {
        assert_eq!(serde_json::from_str::<Value>(json.text()).unwrap(), expected);
    }
    if let Ok(event) = Event::from_json(json.root()) {
        assert_eq!(Event::from_json(event.to_json().root()), Ok(event));
    }
});
