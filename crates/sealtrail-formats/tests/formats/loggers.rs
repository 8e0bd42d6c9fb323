//! The levels and times of common loggers, in JSON of no known format.

use sealtrail_event::Event;
use sealtrail_formats::{DateOrder, ReadOptions, first_reading};

use crate::{assert_fields, events, field, read, read_with};

/// One warning at 10:00:00.250 UTC, as each logger writes it.
#[rustfmt::skip]
const WARNINGS: &[(&str, &str)] = &[
    ("pino", r#"{"level":40,"time":1772359200250,"pid":1,"hostname":"h","msg":"low"}"#),
    ("pino, own level", r#"{"level":45,"time":1772359200250,"msg":"low"}"#),
    ("Bunyan", r#"{"name":"a","level":40,"msg":"low","time":"2026-03-01T10:00:00.250Z","v":0}"#),
    ("winston", r#"{"level":"\u001b[33mwarn\u001b[39m","message":"low","timestamp":"2026-03-01T10:00:00.250Z"}"#),
    ("zap", r#"{"level":"warn","ts":1772359200.25,"caller":"a.go:1","msg":"low"}"#),
    ("zap, development", r#"{"L":"WARN","T":"2026-03-01T11:00:00.250+0100","M":"low"}"#),
    ("zerolog", r#"{"level":"warn","time":1772359200250000,"message":"low"}"#),
    ("slog", r#"{"time":"2026-03-01T11:00:00.25+01:00","level":"WARN+2","msg":"low"}"#),
    ("logrus", r#"{"level":"warning","msg":"low","time":"2026-03-01T10:00:00.25Z"}"#),
    ("structlog", r#"{"event":"low on disk","msg":"low","level":"warning","timestamp":"2026-03-01T10:00:00.250000Z"}"#),
    ("python-json-logger", r#"{"asctime":"2026-03-01 10:00:00,250","level":30,"levelname":"WARNING","message":"low"}"#),
    ("Python's record", r#"{"created":1772359200.25,"levelno":30,"msg":"low"}"#),
    ("loguru", r#"{"text":"…","record":{"level":{"name":"WARNING","no":30},"message":"low","time":{"repr":"2026-03-01 10:00:00.250000+00:00","timestamp":1772359200.25}}}"#),
    ("Serilog", r#"{"@t":"2026-03-01T10:00:00.2500000Z","@mt":"low","@l":"Warning"}"#),
    ("Log4j 2", r#"{"instant":{"epochSecond":1772359200,"nanoOfSecond":250000000},"level":"WARN","message":"low"}"#),
    ("Log4j 2, older", r#"{"timeMillis":1772359200250,"level":"WARN","message":"low"}"#),
    ("Logstash", r#"{"@timestamp":"2026-03-01T10:00:00.250Z","level":"WARN","level_value":30000,"message":"low"}"#),
    ("Monolog", r#"{"message":"low","level":300,"level_name":"WARNING","datetime":"2026-03-01T10:00:00.250000+00:00"}"#),
    ("ECS", r#"{"@timestamp":"2026-03-01T10:00:00.250Z","log":{"level":"warn"},"message":"low"}"#),
    ("Google Cloud", r#"{"timestamp":{"seconds":1772359200,"nanos":250000000},"severity":400,"message":"low"}"#),
    ("Google Cloud's entry", r#"{"timestamp":"2026-03-01T10:00:00.250Z","severity":"WARNING","jsonPayload":{"message":"low"}}"#),
    ("tracing", r#"{"timestamp":"2026-03-01T10:00:00.250000Z","level":"WARN","fields":{"message":"low"},"target":"a"}"#),
    ("journald", r#"{"__REALTIME_TIMESTAMP":"1772359200250000","PRIORITY":"4","MESSAGE":"low"}"#),
    ("GELF", r#"{"version":"1.1","short_message":"low","timestamp":1772359200.25,"level":4}"#),
    ("syslog", r#"{"time":"01/Mar/2026:11:00:00.250 +0100","severity":4,"msg":"low"}"#),
];

fn event(line: &str) -> Event {
    events(line).remove(0)
}

#[test]
fn a_warning_means_the_same_from_every_logger() {
    for (logger, line) in WARNINGS {
        let event = event(line);
        assert_eq!(event.time, "2026-03-01T10:00:00.250Z".parse().ok(), "{logger}");
        assert_fields(&event, "severity=warn summary=low source.format=json");
    }
}

#[test]
fn levels_are_read_on_their_loggers_scale() {
    for (members, severity) in [
        (r#""level":"dpanic""#, "critical"),
        (r#""level":"SEVERE""#, "error"),
        (r#""level":"silly""#, "debug"),
        (r#""level":"ERROR+4""#, "critical"),
        (r#""level":"INFO-4""#, "debug"),
        (r#""level":40,"levelname":"ERROR""#, "error"),
        (r#""levelno":50"#, "critical"),
        (r#""level":3"#, "error"),
        (r#""level":2,"facility":"auth""#, "critical"),
        (r#""priority":27,"facility":3"#, "error"),
        (r#""level":1"#, ""),
        (r#""priority":1"#, ""),
    ] {
        let event = event(&format!(r#"{{"msg":"m",{members}}}"#));
        assert_eq!(field(&event, "severity"), severity, "{members}");
    }
}

#[test]
fn a_number_is_a_time_only_in_a_likely_year() {
    for (number, time) in [
        ("20260301100000", "2026-03-01T10:00:00Z"),
        ("20260301100000250", "2026-03-01T10:00:00.250Z"),
        ("\"202603011000\"", "2026-03-01T10:00:00Z"),
        ("20260301", "2026-03-01T00:00:00Z"),
        ("20261301100000", ""),
        ("20260301100", ""),
        ("250000000", ""),
    ] {
        let reading = read(format!(r#"{{"time":{number},"msg":"m"}}"#));
        assert_eq!(field(&reading.events[0], "time"), time, "{number}");
        assert_eq!(reading.notices.len(), 1, "{number}");
    }
}

#[test]
fn no_format_makes_a_number_a_time_in_a_century_to_come() {
    for line in [r#"{"type":"a.b","time":N}"#, r#"{"actor":"user","act":"message","ts":N}"#] {
        assert_fields(&event(&line.replace('N', "20260301100000")), "time=2026-03-01T10:00:00Z");
        assert_eq!(read(line.replace('N', "20260301100")).rejected.len(), 1);
    }
}

#[test]
fn the_order_of_a_date_is_never_guessed() {
    let line = br#"{"time":"01/02/2026 10:00","msg":"m"}"#;
    let reading = read(line);
    assert_eq!(reading.events[0].time, None);
    assert!(reading.notices[0].text.contains("--date-order"));
    let mut options = ReadOptions::default();
    options.date_order = Some(DateOrder::DayFirst);
    assert_fields(&read_with(&line[..], &options).events[0], "time=2026-02-01T10:00:00Z");
}

#[test]
fn a_call_that_cloudtrail_saw_fail_is_not_ok() {
    for (error, outcome) in [
        (r#","errorCode":"AccessDenied""#, "blocked"),
        (r#","errorCode":"Client.UnauthorizedOperation""#, "blocked"),
        (r#","errorCode":"ThrottlingException""#, "rate_limited"),
        (r#","errorCode":"NoSuchBucket""#, "failed"),
        (r#","errorMessage":"Failed authentication""#, "failed"),
        ("", ""),
    ] {
        let line =
            format!(r#"{{"eventSource":"s3.amazonaws.com","eventName":"GetObject"{error}}}"#);
        assert_eq!(field(&event(&line), "outcome"), outcome);
    }
}

#[test]
fn a_line_that_is_read_better_than_at_first_keeps_what_its_id_is_derived_from() {
    let line = r#"{"time":"2026-03-01T10:00:00Z","log":{"level":"error"},"@mt":"m"}"#;
    let today = event(line);
    assert_fields(&today, "severity=error summary=m source.reading=1");
    let expected = format!(
        r#"{{"time":"2026-03-01T10:00:00Z","type":"system.event","source":{{"format":"json"}},"data":{line}}}"#
    );
    assert_eq!(first_reading(&today).unwrap().to_json().text(), expected);
    assert_fields(&event(WARNINGS[0].1), "source.reading=");
}
