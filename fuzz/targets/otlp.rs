//! OTLP requests in both encodings, and their mapping to events.
#![no_main]

use sealtrail_formats::otlp::{Encoding, Signal, decode};
use sealtrail_formats::{Exporter, ReadOptions};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let (mut shallow, options) = (ReadOptions::default(), ReadOptions::default());
    // JSON spends four levels on each level of a value, and the export must be readable.
    shallow.max_depth = 32;
    let mut exporter = Exporter::new("otlp".parse().unwrap());
    for signal in [Signal::Traces, Signal::Logs] {
        for encoding in [Encoding::Protobuf, Encoding::Json] {
            let Ok(batch) = decode(signal, encoding, body, &shallow) else { continue };
            for event in batch.events.iter().take(4) {
                let line = exporter.line(event);
                let again = decode(signal, Encoding::Json, line.as_bytes(), &options).unwrap();
                assert_eq!(again.events[0].data, event.data);
            }
        }
    }
});
