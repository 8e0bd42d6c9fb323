//! The readers of every format, their integrity checks, and the exporters.
#![no_main]

use std::io::{self, Read};

use sealtrail_event::Json;
use sealtrail_event::json::{Kind, ParseOptions};
use sealtrail_formats::{
    Exporter, FileSet, FolderExporter, Item, Keys, ReadOptions, Reader, Target,
};

/// Gives seven bytes at a time, and pauses between them once the marks at the start are known.
struct Trickle<'a> {
    bytes: &'a [u8],
    reads: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reads += 1;
        match self.reads {
            1 => self.bytes.read(buffer),
            even if even % 2 == 0 => Err(io::ErrorKind::WouldBlock.into()),
            _ => Read::take(&mut self.bytes, 7).read(buffer),
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = ReadOptions::default();
    let mut reader = Reader::new(bytes, &options);
    let items: Vec<_> = reader.by_ref().map(Result::unwrap).collect();
    if bytes.starts_with(b"{") {
        assert_eq!(
            Reader::new(Trickle { bytes, reads: 0 }, &options).flatten().collect::<Vec<_>>(),
            items
        );
    }
    let mut set = FileSet::default();
    set.add("file", reader.into_evidence());
    assert_eq!(set.judge(&Keys::default()).signed, 0);

    for target in Target::all() {
        let (mut stream, mut folder) = (Exporter::new(target), FolderExporter::new(target));
        for item in items.iter().take(4) {
            let Item::Event { event, .. } = item else { continue };
            let line = Json::parse_with(&stream.line(event), ParseOptions::deepest()).unwrap();
            assert_eq!(line.root().kind(), Kind::Object);
            assert!(folder.append(event).iter().all(|file| !file.path.contains("..")));
        }
    }
});
