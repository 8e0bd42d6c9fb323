//! Tells what kind of evidence a file holds.

use std::fmt;
use std::io::{self, Read};

use sealtrail_proof::{
    BUNDLE_FORMAT, Bundle, ConsistencyProof, InclusionProof, MalformedProof, Problem, ProblemKind,
    UpgradeNeeded,
};
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};

use crate::Error;
use crate::evidence::files::{decode, tidy_lines};
use crate::evidence::{EvidenceError, MAX_BUNDLE_BYTES};

/// Holds any proof or checkpoint whole.
const HEAD_BYTES: u64 = 4 << 20;
const BUNDLE_KEYS: [&str; 7] =
    ["format", "manifest", "checkpoint", "records", "support", "content_hash", "signature"];

/// What a file holds, judged by its content and never by its name.
#[derive(Debug)]
pub enum EvidenceFile {
    /// A Sealtrail bundle.
    Bundle(Box<Bundle>),
    /// A `.tlog-proof`.
    Inclusion(InclusionProof),
    /// A proof that a log extends an earlier checkpoint.
    Consistency(ConsistencyProof),
    /// A signed checkpoint.
    Checkpoint(String),
    /// One of those, but too damaged to be checked.
    Damaged(Problem),
}

impl EvidenceFile {
    /// Reads as much of `source` as it takes to tell. `name` stands for it in errors.
    /// `None` means that it is none of these: perhaps another system's log.
    pub fn read(mut source: impl Read, name: &str) -> Result<Option<Self>, EvidenceError> {
        let failed = |cause: io::Error| Error::io("read", name.as_ref(), cause);
        let mut bytes = Vec::new();
        source.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).map_err(failed)?;
        let head = decode(bytes.clone());
        if TopLevel::of(&head).may_be_bundle() {
            source
                .take(MAX_BUNDLE_BYTES + 1 - bytes.len() as u64)
                .read_to_end(&mut bytes)
                .map_err(failed)?;
            return Ok(Some(
                read_bundle(bytes)?.map_or_else(Self::Damaged, |it| Self::Bundle(Box::new(it))),
            ));
        }
        let start = head.trim_start();
        let read = if start.starts_with("c2sp.org/tlog-proof") {
            tidy_lines(start).parse().map(Self::Inclusion)
        } else if start.starts_with("old ") {
            tidy_lines(start).parse().map(Self::Consistency)
        } else if !start.starts_with(['{', '[']) && is_checkpoint(start) {
            Ok(Self::Checkpoint(tidy_lines(start)))
        } else {
            return Ok(None);
        };
        let damaged =
            |error: MalformedProof| Problem::new(ProblemKind::Unreadable, error.to_string());
        Ok(Some(read.map_err(damaged).unwrap_or_else(Self::Damaged)))
    }
}

fn is_checkpoint(text: &str) -> bool {
    sealtrail_proof::Checkpoint::read_unverified(&tidy_lines(text)).is_ok()
}

/// The bundle in `bytes`, or why there is none.
pub(super) fn read_bundle(bytes: Vec<u8>) -> Result<Result<Bundle, Problem>, EvidenceError> {
    if bytes.len() as u64 > MAX_BUNDLE_BYTES {
        return Err(EvidenceError::TooLarge);
    }
    let text = decode(bytes);
    let error = match Bundle::parse(text.as_bytes()) {
        Ok(bundle) => return Ok(Ok(bundle)),
        Err(error) => error,
    };
    if let Some(later) = TopLevel::of(&text).version().filter(|version| *version > 1) {
        return Err(UpgradeNeeded::new(format!("bundle format {later}")).into());
    }
    let cause =
        if error.is_eof() { "the file was cut short".to_owned() } else { error.to_string() };
    Ok(Err(Problem::new(ProblemKind::Unreadable, format!("the bundle cannot be read: {cause}"))))
}

/// What the keys of a file's first object say, as far as they can be read.
#[derive(Default)]
struct TopLevel {
    format: Option<String>,
    known: usize,
    unknown: usize,
    is_cut_short: bool,
}

impl TopLevel {
    fn of(text: &str) -> TopLevel {
        let mut top = TopLevel::default();
        let read = serde_json::Deserializer::from_str(text).deserialize_map(&mut top);
        top.is_cut_short = read.is_err_and(|error| error.is_eof());
        top
    }

    fn version(&self) -> Option<u32> {
        self.format.as_ref()?.strip_prefix(BUNDLE_FORMAT.trim_end_matches('1'))?.parse().ok()
    }

    /// Generous, so that a damaged bundle fails and is not taken for a file without hashes.
    fn may_be_bundle(&self) -> bool {
        self.version().is_some()
            || self.known >= 4
            || (self.is_cut_short && self.known > 0 && self.unknown == 0)
    }
}

impl<'de> Visitor<'de> for &mut TopLevel {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            *if BUNDLE_KEYS.contains(&&*key) { &mut self.known } else { &mut self.unknown } += 1;
            match &*key {
                "format" => {
                    self.format = map.next_value::<serde_json::Value>()?.as_str().map(Into::into)
                }
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}
