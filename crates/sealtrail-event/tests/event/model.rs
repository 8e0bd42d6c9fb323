use sealtrail_event::{Event, EventError, Outcome, Severity};

const FULL: &str = concat!(
    r#"{"id":"T","time":"2026-01-26T14:32:15.120Z","type":"T","severity":"warn","summary":"T","#,
    r#""actor":{"type":"T","id":"T","auth":"T","ip":"T"},"resource":{"type":"T","id":"T","method":"T"},"#,
    r#""outcome":"rate_limited","run_id":"T","session_id":"T","turn_id":"T","request_id":"T","#,
    r#""trace_id":"T","span_id":"T","parent_span_id":"T","triggered_by":"T","duration_ms":1.50,"#,
    r#""usage":{"model":"T","input_tokens":1,"output_tokens":2,"cache_hit":true},"#,
    r#""approval":{"tier":"T","required":false,"status":"T","approver":"T"},"trust_level":"T","#,
    r#""tags":["T"],"risk_signals":[{"signal":"T","score":1.0,"details":"T"}],"#,
    r#""error":{"code":"T","message":"T","stack":"T"},"sovereignty":{"local_only":true,"endpoint":"T"},"#,
    r#""source":{"format":"T","type":"T","client":"T"},"redactions":{"T":2},"#,
    r#""truncated":[{"path":"T","sha256":"T"}],"data":{"n":9223372036854775808}}"#
);

fn stored(text: &str) -> String {
    text.parse::<Event>().unwrap().to_json().into_text()
}

#[test]
fn every_field_survives_a_round_trip() {
    assert_eq!(stored(FULL), FULL);
    let json = FULL.parse::<Event>().unwrap().to_json();
    let keys: Vec<_> = json.root().entries().map(|(key, _)| key.escaped()).collect();
    assert_eq!(keys, Event::FIELDS);
}

#[test]
fn the_visitor_reaches_every_string() {
    let mut event: Event = FULL.parse().unwrap();
    event.for_each_text_mut(|_, text| *text = "U".to_owned());
    assert_eq!(event.to_json().text(), FULL.replace(r#""T""#, r#""U""#));
}

#[test]
fn what_fits_no_field_moves_into_data() {
    assert_eq!(
        stored(
            r#"{"Type":"a","actor":{"ID":7,"name":"n"},"tags":[{}],"x":null,"k":1,"run_id":null,"data":{"k":2}}"#
        ),
        r#"{"type":"a","actor":{"id":"7"},"data":{"actor.name":"n","tags":[{}],"x":null,"k":2,"k#2":1}}"#
    );
    assert_eq!(
        stored(r#"{"type":"a","x":1,"data":[2]}"#),
        r#"{"type":"a","data":{"x":1,"value":[2]}}"#
    );
}

#[test]
fn errors_name_the_field() {
    assert_eq!("[]".parse::<Event>(), Err(EventError::NotAnObject));
    assert_eq!(r#"{"type":" "}"#.parse::<Event>(), Err(EventError::NoType));
    let error = r#"{"type":"a","severity":"loud"}"#.parse::<Event>().unwrap_err();
    assert_eq!(
        error.to_string(),
        r#""severity": expected one of debug, info, warn, error, critical"#
    );
}

#[test]
fn builders_fill_the_shared_fields() {
    let event = Event::tool_call("grep").input("a").input("b").output(3).failed("no match");
    assert_eq!((event.outcome, event.severity), (Some(Outcome::Failed), Some(Severity::Error)));
    assert_eq!(event.data.unwrap().text(), r#"{"input":"b","output":3}"#);
}
