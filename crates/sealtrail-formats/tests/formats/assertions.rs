//! Assertions about the events of a whole transcript.

use sealtrail_event::Event;
use sealtrail_formats::{Bookmark, Item, ReadOptions, Reader};

use crate::{assert_fields, events};

/// Asserts the fields of each event, in order.
#[track_caller]
pub(crate) fn assert_each(events: &[Event], expected: &[&str]) {
    let kinds: Vec<_> = events.iter().map(|event| &event.kind).collect();
    assert_eq!(events.len(), expected.len(), "{kinds:?}");
    for (event, expected) in events.iter().zip(expected) {
        assert_fields(event, expected);
    }
}

/// Asserts that reading `text` a line at a time gives what reading it whole does.
#[track_caller]
pub(crate) fn assert_resumes(text: &str) {
    let mut bookmark = Bookmark::default();
    let mut found = Vec::new();
    for (end, _) in text.match_indices('\n') {
        let rest = &text.as_bytes()[bookmark.offset() as usize..=end];
        let mut reader = Reader::resume(rest, &ReadOptions::default(), &bookmark);
        for item in &mut reader {
            if let Item::Event { event, .. } = item.unwrap() {
                found.push(event);
            }
        }
        bookmark = reader.bookmark().unwrap().to_string().parse().unwrap();
    }
    assert_eq!(found, events(text));
}
