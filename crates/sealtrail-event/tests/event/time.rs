use jiff::tz::{TimeZone, offset};
use sealtrail_event::{TimeError, Timestamp};

#[test]
fn spellings_give_utc_and_keep_their_precision() {
    for (text, expected) in [
        ("2026-01-26T14:32:15.123456789Z", "2026-01-26T14:32:15.123456789Z"),
        ("2026-01-26t14:32:15.100z", "2026-01-26T14:32:15.100Z"),
        ("2026-01-26 15:32:15,5+01:00", "2026-01-26T14:32:15.5Z"),
        ("2026-01-26 09:02:15 -0530", "2026-01-26T14:32:15Z"),
        ("2026-01-26 14:32:15.25 +0000 UTC", "2026-01-26T14:32:15.25Z"),
        ("2026/01/26 14:32 UTC", "2026-01-26T14:32:00Z"),
        ("20260126T143215Z", "2026-01-26T14:32:15Z"),
        ("2026-01-26", "2026-01-26T00:00:00Z"),
        ("Mon, 26 Jan 2026 14:32:15 GMT", "2026-01-26T14:32:15Z"),
        ("1769437935", "2026-01-26T14:32:15Z"),
        ("1769437935.25", "2026-01-26T14:32:15.25Z"),
        ("1769437935120", "2026-01-26T14:32:15.120Z"),
        ("1.76943793512e12", "2026-01-26T14:32:15.120Z"),
        ("1769437935123456", "2026-01-26T14:32:15.123456Z"),
        ("1769437935123456789", "2026-01-26T14:32:15.123456789Z"),
    ] {
        assert_eq!(text.parse::<Timestamp>().unwrap().to_string(), expected, "{text}");
    }
}

#[test]
fn a_zone_is_assumed_only_where_there_is_none() {
    let zone = TimeZone::fixed(offset(2));
    let read =
        |text| Timestamp::parse_in(text, &zone).map(|(time, assumed)| (time.to_string(), assumed));
    assert_eq!(read("2026-01-26 14:00:00"), Ok(("2026-01-26T12:00:00Z".to_owned(), true)));
    assert_eq!(read("2026-01-26 14:00:00Z"), Ok(("2026-01-26T14:00:00Z".to_owned(), false)));
}

#[test]
fn what_cannot_be_known_is_refused() {
    assert_eq!("01/02/2026 10:00".parse::<Timestamp>(), Err(TimeError::AmbiguousDate));
    for text in
        ["", "soon", "2026-02-30", "2026-01-26 02:00:00 PM", "2026-01-26 14:00 EST", "1e999", "-5"]
    {
        assert_eq!(text.parse::<Timestamp>(), Err(TimeError::Unreadable), "{text}");
    }
}

#[test]
fn a_time_that_is_moved_by_a_little_reads_back_the_same() {
    let start: Timestamp = "2026-01-26T14:32:15Z".parse().unwrap();
    for nanos in [1, 20_000, 3_000_000, 2_000_000_000] {
        let step = std::time::Duration::from_nanos(nanos);
        for moved in [start.checked_add(step), start.checked_sub(step)] {
            assert_eq!(moved.unwrap().to_string().parse().ok(), moved);
        }
    }
}

#[test]
fn a_dates_digits_are_no_milliseconds() {
    let time: Timestamp = "20260301100000".parse().unwrap();
    assert_eq!(time, "2026-03-01T10:00:00Z".parse().unwrap());
}
