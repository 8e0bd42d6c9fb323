//! Stored lines, and the checker of a whole log.
#![no_main]

use sealtrail_proof::{Body, CheckedLine, LogChecker, Record, SystemRecord, Trust, Verdict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut checker = LogChecker::new(None, Trust::new([]));
    for (number, line) in (1..).zip(bytes.split_inclusive(|byte| *byte == b'\n')) {
        checker.push(CheckedLine::new(line), "segment", number);
        let Ok(record) = Record::parse(line) else { continue };
        let mut written = Vec::new();
        match record.body {
            Body::Event(event) => {
                _ = SystemRecord::parse(event);
                assert_eq!(record.header.write_record(event, &mut written), record.leaf_hash());
            }
            Body::RemovedBy(by) => record.header.write_removed(by, &mut written),
            Body::Withheld => record.header.write_alone(&mut written),
        }
        assert_eq!(written.trim_ascii_end(), line.trim_ascii_end());
    }
    assert!(checker.finish().map_or(true, |report| report.verdict != Verdict::Verified));
});
