//! Bundles, and their check.
#![no_main]

use sealtrail_proof::{Bundle, Trust, Verdict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(bundle) = Bundle::parse(bytes) else { return };
    assert_eq!(Bundle::parse(bundle.to_json().as_bytes()).unwrap().content(), bundle.content());
    assert!(
        bundle.check(&Trust::new([])).map_or(true, |report| report.verdict != Verdict::Verified)
    );
});
