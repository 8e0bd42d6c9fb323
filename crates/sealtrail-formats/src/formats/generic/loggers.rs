//! Where particular loggers keep a line's time and message, and CloudTrail its verdict.

use sealtrail_event::{Event, JsonRef, Outcome};

use crate::fields::{self, Fields};

/// The times under keys that only some loggers use, as text.
pub(super) fn times(line: JsonRef<'_>) -> impl Iterator<Item = String> {
    #[rustfmt::skip]
    let [timestamp, datetime, instant, record, short, created, plain @ ..] = line.pick([
        "timestamp", "datetime", "instant", "record", "t", "created", "timeMillis",
        "__REALTIME_TIMESTAMP", "timeUnixNano", "_time", "@time", "time_iso8601", "time_local",
        "TimeGenerated", "receiveTimestamp",
    ]);
    let in_parts = [
        // Google Cloud in two ways, and Log4j 2.
        from_parts(timestamp.count("seconds"), timestamp.count("nanos")),
        from_parts(line.count("timestampSeconds"), line.count("timestampNanos")),
        from_parts(instant.count("epochSecond"), instant.count("nanoOfSecond")),
    ];
    let nested = [
        // loguru, MongoDB and Monolog.
        record.field("time").any(&["repr", "timestamp"]),
        short.field("$date"),
        datetime.field("date").filter(|_| datetime.word("timezone") == "utc"),
        // Much else has these keys, so they count only beside the level of zap or of Python.
        short.filter(|_| line.has("l")),
        created.filter(|_| line.any(&["levelname", "levelno"]).is_some()),
    ];
    let whole = nested.into_iter().chain(plain).filter_map(fields::name);
    in_parts.into_iter().flatten().chain(whole)
}

fn from_parts(seconds: Option<u64>, nanos: Option<u64>) -> Option<String> {
    let nanos = i128::from(seconds?) * 1_000_000_000 + i128::from(nanos.unwrap_or(0));
    Some(nanos.to_string())
}

/// A template stays unfilled: a secret in it would have lost the name that it is known by.
pub(super) fn message(line: JsonRef<'_>) -> Option<String> {
    #[rustfmt::skip]
    let [tracing, loguru, google, short, plain @ ..] = line.pick([
        "fields", "record", "jsonPayload", "m", "short_message", "textPayload", "@message",
        "RenderedMessage", "@mt", "MessageTemplate",
    ]);
    let nested = [tracing, loguru, google].map(|part| part.any(&["message", "msg"]));
    let zap = short.filter(|_| line.has("l"));
    nested.into_iter().chain(plain).chain([zap]).find_map(fields::name)
}

/// CloudTrail names an error only where a call did not succeed.
pub(super) fn add_cloudtrail_verdict(record: JsonRef<'_>, event: &mut Event) {
    let [code, message, service] = record.pick(["errorCode", "errorMessage", "eventSource"]);
    if service.is_none() || code.or(message).is_none() {
        return;
    }
    let word = fields::word(code);
    let says = |parts: &[&str]| parts.iter().any(|part| word.contains(part));
    event.outcome = Some(if says(&["denied", "unauthorized", "forbidden"]) {
        Outcome::Blocked
    } else if says(&["throttl", "toomanyrequests", "requestlimitexceeded", "slowdown"]) {
        Outcome::RateLimited
    } else {
        Outcome::Failed
    });
    event.error.code = fields::name(code);
    event.error.message = fields::name(message);
}
