//! Files as people really have them.

use std::io::{self, Read, Write};

use sealtrail_formats::{Item, ReadOptions, Reader, Remark};

use crate::{assert_fields, events, field, read, read_with};

const A: &str =
    r#"{"ts":"2026-03-01T08:00:00.250Z","actor":"user","act":"message","text":"naïve € {[\"\\"}"#;
const B: &str =
    r#"{"ts":"2026-03-01T08:00:01Z","actor":"tool","act":"tool_call","args":[{"n":1.0},[]]}"#;

fn pretty(text: &str) -> String {
    serde_json::to_string_pretty(&serde_json::from_str::<serde_json::Value>(text).unwrap()).unwrap()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn lines(remarks: &[Remark]) -> Vec<u64> {
    remarks.iter().map(|remark| remark.line).collect()
}

/// Gives its bytes in random pieces, and says `WouldBlock` between some of them.
pub(crate) struct Trickle<'a> {
    bytes: &'a [u8],
    random: fastrand::Rng,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.random.bool() {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let most = self.random.usize(1..12).min(buffer.len());
        self.bytes.read(&mut buffer[..most])
    }
}

pub(crate) fn trickle(bytes: &[u8], seed: u64) -> Trickle<'_> {
    Trickle { bytes, random: fastrand::Rng::with_seed(seed) }
}

fn variants() -> Vec<(&'static str, Vec<u8>)> {
    let clean = format!("{A}\n{B}\n");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        ("no final newline", format!("{A}\n{B}").into()),
        ("CRLF and blank lines", format!("\r\n{A}\r\n \r\n{B}\r\n\r\n").into()),
        ("CR alone", format!("{A}\r{B}\r").into()),
        ("marks of joined files", format!("\u{feff}{A}\n\u{feff}{B}\n").into()),
        ("one line", format!("{A}{B}").into()),
        ("RFC 7464", format!("\x1e{A}\n\x1e{B}\n").into()),
        ("array", format!("[{A},{B}]").into()),
        ("array of lines", format!("[\n{A},\n{B}\n]\n").into()),
        ("two arrays", format!("[{A}]\n[]\n[{B}]").into()),
        ("pretty array", pretty(&format!("[{A},{B}]")).into()),
        ("pretty objects", format!("{}\n{}", pretty(A), pretty(B)).into()),
        ("page", format!("{{\"count\":2,\"events\":[\n{A},\n{B}\n]}}").into()),
        ("newest first", format!(r#"{{"ok":true,"rows":[{B},{A}]}}"#).into()),
        ("UTF-16LE", utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16(&clean, u16::to_be_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&clean).0.into()),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_events() {
    let clean = events(format!("{A}\n{B}\n"));
    assert_eq!(clean.len(), 2);
    for (name, bytes) in variants() {
        assert_eq!(events(&bytes), clean, "{name}");
        assert_eq!(events(gzip(&bytes)), clean, "{name} in gzip");
        assert_eq!(events(zstd::encode_all(&*bytes, 1).unwrap()), clean, "{name} in zstd");
        for seed in 0..5 {
            assert_eq!(
                read_with(trickle(&bytes, seed), &ReadOptions::default()).events,
                clean,
                "{name} in pieces"
            );
            for packed in [gzip(&bytes), zstd::encode_all(&*bytes, 1).unwrap()] {
                let reading = read_with(trickle(&packed, seed), &ReadOptions::default());
                assert_eq!(reading.events, clean, "{name} packed, in pieces");
            }
        }
    }
    assert_eq!(events([gzip(A.as_bytes()), gzip(B.as_bytes())].concat()), clean);
}

#[test]
fn a_bad_line_costs_only_itself() {
    let torn = (1..A.len()).filter_map(|end| A.get(..end)).chain((1..B.len()).map(|end| &B[..end]));
    let others =
        ["[INFO] starting", "plain text", "\0\0\0", "[1,2]", "42", "{'a':1}", "{\"a\":1}}"];
    for bad in torn.chain(others) {
        let reading = read(format!("{A}\n{bad}\n{B}\n{A}\n"));
        assert_eq!(lines(&reading.rejected), [2], "{bad}");
        assert!(reading.lines.ends_with(&[3, 4]), "{bad}");
        let reading = read(format!("{bad}\n{B}\n{A}\n"));
        assert_eq!(lines(&reading.rejected), [1], "{bad} first");
        assert!(reading.lines.ends_with(&[2, 3]), "{bad} first");
    }
}

#[test]
fn a_bad_pretty_value_costs_only_itself() {
    for (good, bad) in [("\"tool\"", "\"tool"), ("1.0", "1.0.0"), ("[]", "["), ("    {\n", "\n")] {
        let damaged = pretty(B).replacen(good, bad, 1);
        let reading = read(format!("{}\n{damaged}\n{}\n", pretty(A), pretty(A)));
        assert_eq!((lines(&reading.rejected), reading.events.len()), (vec![7], 2), "{bad}");
    }
}

#[test]
fn an_array_gives_its_good_elements_and_says_when_it_is_cut() {
    let reading = read(format!("[{A},null,{{\"a\":}},\"x,]\",{B}"));
    assert_eq!((reading.events.len(), reading.rejected.len()), (2, 4));
    assert!(reading.rejected[3].text.contains("never closed"));
}

#[test]
fn a_value_is_handed_out_before_more_input_is_asked_for() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("the reader waited for input that it did not need")
        }
    }
    for text in [A.to_owned(), pretty(A), format!("[{A}"), format!("{{\"torn\":\n{A}\n")] {
        let mut reader = Reader::new(text.as_bytes().chain(Silent), &ReadOptions::default());
        assert!(reader.any(|item| matches!(item, Ok(Item::Event { .. }))));
    }
}

#[test]
fn values_past_a_limit_are_rejected_and_reading_goes_on() {
    let mut options = ReadOptions::default();
    options.max_value_bytes = 1000;
    let long = format!("{{\"a\":\"{}\"}}", "x".repeat(600_000));
    let deep = format!("{{\"a\":{}{}}}", "[".repeat(200), "]".repeat(200));
    for text in [format!("{long}\n{A}\n{deep}\n{B}"), format!("[{long},{A},{deep},{B}]")] {
        let reading = read_with(text.as_bytes(), &options);
        assert_eq!((reading.events.len(), reading.rejected.len()), (2, 2));
        assert!(reading.rejected[0].text.contains("limit of 1000 bytes"));
        assert!(reading.rejected[1].text.contains("128 levels"));
    }
}

#[test]
fn a_compression_bomb_is_refused_before_its_content_is_read() {
    let frame = zstd::encode_all("{}\n".repeat(1 << 20).as_bytes(), 1).unwrap();
    let reading = read(frame.repeat(2000));
    assert_eq!((reading.events.len(), reading.rejected.len()), (0, 1));
    assert!(reading.rejected[0].text.contains("compression bomb"));
}

#[test]
fn what_is_not_text_gets_one_message_that_names_it() {
    let cut = gzip(format!("{A}\n{B}\n").as_bytes());
    let cases: [(&[u8], _); 4] = [
        (b"PK\x03\x04....", "zip"),
        (b"\xff\xfe\0\0{\0\0\0", "UTF-32"),
        (b"\x7fELF\x02\x01\x01\0\0\x03\n\x01\x01\n", "binary"),
        (&cut[..cut.len() - 6], "cut short"),
    ];
    for (bytes, cause) in cases {
        let rejected = read(bytes).rejected;
        assert!(matches!(&rejected[..], [only] if only.text.contains(cause)), "{rejected:?}");
    }
}

#[test]
fn a_missing_zone_is_one_notice_or_the_zone_given() {
    let text = A.replace("T08:00:00.250Z", " 08:00:00.250").repeat(2);
    let reading = read(&text);
    assert_eq!(field(&reading.events[1], "time"), "2026-03-01T08:00:00.250Z");
    assert_eq!(reading.notices.len(), 1);
    let mut options = ReadOptions::default();
    options.timezone = Some(jiff::tz::TimeZone::fixed(jiff::tz::offset(2)));
    let reading = read_with(text.as_bytes(), &options);
    assert_eq!(field(&reading.events[1], "time"), "2026-03-01T06:00:00.250Z");
    assert_eq!(reading.notices, []);
}

#[test]
fn a_slip_of_the_hand_or_the_editor_is_named() {
    let cases: [(&[u8], _); 4] = [
        (b"{\"a\":[1, ]}", "remove the comma"),
        (b"# exported today", "no comments"),
        (b"```json", "code fence"),
        // In Shift JIS the second byte of this letter is a backslash.
        (b"{\"a\":\"\x95\\x\"}", "not UTF-8"),
    ];
    for (bytes, cause) in cases {
        let rejected = read(bytes).rejected;
        assert!(rejected[0].text.contains(cause), "{rejected:?}");
    }
    assert_eq!(read(" \n").notices[0].text, "there is nothing to read");
}

#[test]
fn a_stray_byte_among_utf8_keeps_its_letter() {
    let reading = read(b"{\"type\":\"a.b\",\"summary\":\"Zo\xeb \xe2\x82\xac\"}");
    assert_eq!((&*field(&reading.events[0], "summary"), reading.notices.len()), ("Zoë €", 1));
}

#[test]
fn keywords_and_whole_numbers_are_taken_in_any_spelling() {
    let koas = r#"{"v":"koas.event/1.0","actor":{"type":" Operator ","auth":"HMAC"}}"#;
    assert_fields(&events(koas)[0], "actor.type=operator actor.auth=hmac");
    assert_fields(&events(A.replace("\"text\"", "\"iter\":2.0,\"text\""))[0], "turn_id=2");
}

#[test]
fn messages_never_quote_the_input() {
    let reading = read(
        "hunter2\n{\"hunter2\":hunter2}\n{\"act\":\"x\",\"ts\":\"hunter2\"}\n{\"type\":\"a\",\"time\":\"hunter2\"}",
    );
    assert_eq!(lines(&reading.rejected), [1, 2, 3, 4]);
    assert!(!format!("{reading:?}").contains("hunter2"));
}

#[test]
fn damaged_input_reads_the_same_however_it_arrives() {
    let mut random = fastrand::Rng::with_seed(7);
    let variants = variants();
    for seed in 0..1500 {
        let mut bytes = variants[random.usize(..12)].1.repeat(2);
        for _ in 0..random.usize(1..4) {
            let at = random.usize(8..bytes.len());
            bytes[at] = random.choice(*b"{}[]\",:\\\n \0\xff").unwrap();
        }
        let (whole, pieces) =
            (read(&bytes), read_with(trickle(&bytes, seed), &ReadOptions::default()));
        let text = String::from_utf8_lossy(&bytes);
        assert_eq!((whole.events, whole.rejected), (pieces.events, pieces.rejected), "{text}");
    }
}
