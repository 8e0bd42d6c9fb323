use crate::{Body, Class, Hash, Record, RecordError, SystemRecord};

const RECORD_START: &[u8] = b"{\"seq\":";

/// All that one line says by itself. Making it is most of the work of a check, and can run on any thread.
#[derive(Debug)]
pub struct CheckedLine {
    pub(super) record: Result<Facts, RecordError>,
    /// For a damaged line, how many records it may be the remains of; else 0.
    pub(super) remains: u64,
}

#[derive(Debug)]
pub(super) struct Facts {
    pub(super) seq: u64,
    pub(super) class: Class,
    pub(super) prev: Hash,
    pub(super) leaf: Hash,
    pub(super) content: Content,
}

#[derive(Debug)]
pub(super) enum Content {
    Event,
    System(Box<Result<SystemRecord, serde_json::Error>>),
    RemovedBy(u64),
    Absent,
    WrongDigest,
    Unterminated,
}

impl CheckedLine {
    /// Parses and hashes one line, given **with** its LF: a line without one is damaged.
    pub fn new(line: &[u8]) -> Self {
        let record = Record::parse(line).map(|record| {
            let header = &record.header;
            let content = match record.body {
                _ if !record.digest_matches() => Content::WrongDigest,
                _ if !line.ends_with(b"\n") => Content::Unterminated,
                Body::Event(event) if header.class == Class::System => {
                    Content::System(Box::new(SystemRecord::parse(event)))
                }
                Body::Event(_) => Content::Event,
                Body::RemovedBy(notice) => Content::RemovedBy(notice),
                Body::Withheld => Content::Absent,
            };
            Facts {
                seq: header.seq,
                class: header.class,
                prev: header.prev,
                leaf: record.leaf_hash(),
                content,
            }
        });
        let damaged = matches!(record, Err(_) | Ok(Facts { content: Content::WrongDigest, .. }));
        // A lost LF joins two records in one line.
        let starts =
            || line.windows(RECORD_START.len()).filter(|window| *window == RECORD_START).count();
        Self { record, remains: if damaged { starts().max(1) as u64 } else { 0 } }
    }
}
