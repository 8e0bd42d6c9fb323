//! Filters, as the command line and the server take them: a name, a line feed, a value.
#![no_main]

use sealtrail::Filter;
use sealtrail::exchange::external;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (name, value) = text.split_once('\n').unwrap_or(("where", text));
    let mut filter = Filter::new();
    if filter.add(name, value).is_err() {
        return;
    }
    let mut again = Filter::new();
    filter.pairs().iter().for_each(|(name, value)| again.add(name, value).unwrap());
    assert_eq!(again, filter);
    _ = filter.predicate();
    _ = external::check_filter(&filter);
});
