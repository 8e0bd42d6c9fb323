//! Indexing records that are stored already.

use std::ops::Range;

use sealtrail_event::Timestamp;
use sealtrail_proof::{Body, Class, Hash, Record, Tag};

use super::builder::{Builder, Content, Indexed};
use super::fingerprint::{Facts, Fields, Hasher};
use crate::entry::parse_event;
use crate::store::{Records, lines};
use crate::{Error, Result, parallel};

const JOB_RECORDS: u64 = 512;

struct Digested {
    leaf: Hash,
    bytes: usize,
    class: Class,
    run: Option<Tag>,
    recorded_millis: i64,
    content: Content<Facts>,
    system: Option<Vec<u8>>,
}

/// Adds the records up to `end`, and calls `between` at each multiple of 512.
///
/// Without a `hasher` only the tree and the system records are taken. Nothing vouches for the
/// result until its root has been compared with a trusted one.
pub(crate) fn replay(
    builder: &mut Builder,
    records: &dyn Records,
    end: u64,
    hasher: Option<Hasher>,
    mut between: impl FnMut(&mut Builder) -> Result<()>,
) -> Result<()> {
    let digest_all = |seqs: &Range<u64>| -> Result<Vec<Digested>> {
        let mut all = Vec::new();
        records.read(seqs.clone(), &mut |chunk| {
            for line in lines(chunk) {
                let seq = seqs.start + all.len() as u64;
                let record = Record::parse(line).ok().filter(|record| record.header.seq == seq);
                all.push(digest(
                    &record.ok_or_else(|| Error::missing_record(seq))?,
                    line.len(),
                    hasher,
                ));
            }
            Ok(())
        })?;
        Ok(all)
    };
    parallel::ordered(&parallel::cut(builder.seqs().end..end, JOB_RECORDS), digest_all, |_, all| {
        for Digested { leaf, bytes, class, run, recorded_millis, content, system } in all? {
            let content = match &content {
                Content::Event(facts) => Content::Event(facts),
                Content::Removed => Content::Removed,
                Content::Unreadable => Content::Unreadable,
                Content::NotLookedAt => Content::NotLookedAt,
            };
            let system = system.as_deref();
            builder.push(&Indexed { leaf, bytes, class, run, recorded_millis, content, system });
        }
        between(builder)
    })
}

fn digest(record: &Record<'_>, bytes: usize, hasher: Option<Hasher>) -> Digested {
    let header = &record.header;
    let sound = || record.body.event().filter(|_| record.digest_matches());
    let content = match (hasher, record.body) {
        (None, _) => Content::NotLookedAt,
        (_, Body::RemovedBy(_)) => Content::Removed,
        (Some(hasher), _) => match sound().and_then(parse_event) {
            Some(event) => Content::Event(hasher.facts(&Fields::of_json(&event))),
            None => Content::Unreadable,
        },
    };
    Digested {
        leaf: record.leaf_hash(),
        bytes,
        class: header.class,
        run: header.run,
        recorded_millis: header.recorded_str().parse().map_or(0, Timestamp::unix_millis),
        content,
        system: (header.class == Class::System).then(|| sound().map(<[u8]>::to_vec)).flatten(),
    }
}
