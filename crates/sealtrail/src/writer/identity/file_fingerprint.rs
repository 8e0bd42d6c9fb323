//! How a file starts. That tells it from other files, and survives copying, renaming and growing.

use std::cell::Cell;
use std::fmt;

use sealtrail_event::{Event, Json};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed, xxh3_128_with_seed};

use crate::index::Hasher;
use crate::view::Keyring;

/// So many of a file's first events go into its fingerprint.
pub(crate) const MOST_HASHES: usize = 4;

const HASH_DIGITS: usize = 8;

/// Marks a fingerprint that is not yet keyed with a log's secret.
const PLAIN: &str = "plain-";

/// What `source.file` holds: a running hash after each of a file's first events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FileFingerprint {
    hashes: [u32; MOST_HASHES],
    len: usize,
    is_keyed: bool,
}

/// The last fingerprint that a thread keyed. The next event is most likely of the same file.
#[derive(Clone, Copy)]
struct LastKeyed {
    log: Hasher,
    plain: FileFingerprint,
    keyed: FileFingerprint,
}

thread_local! {
    static LAST_KEYED: Cell<Option<LastKeyed>> = const { Cell::new(None) };
}

impl FileFingerprint {
    /// That of a file whose first events have these [`line_hash`]es. `None` if there are none.
    pub(crate) fn of(lines: impl IntoIterator<Item = u128>) -> Option<FileFingerprint> {
        let mut file = FileFingerprint::default();
        let mut running = 0;
        for (hash, line) in file.hashes.iter_mut().zip(lines) {
            running = xxh3_64_with_seed(&line.to_le_bytes(), running);
            *hash = running as u32;
            file.len += 1;
        }
        (file.len > 0).then_some(file)
    }

    pub(crate) fn parse(text: &str) -> Option<FileFingerprint> {
        let digits = text.strip_prefix(PLAIN).unwrap_or(text);
        let len = digits.len() / HASH_DIGITS;
        if len == 0 || !digits.len().is_multiple_of(HASH_DIGITS) {
            return None;
        }
        let mut bytes = [[0; 4]; MOST_HASHES];
        hex::decode_to_slice(digits, bytes.get_mut(..len)?.as_flattened_mut()).ok()?;
        let is_keyed = digits.len() == text.len();
        Some(FileFingerprint { hashes: bytes.map(u32::from_be_bytes), len, is_keyed })
    }

    /// Takes the fingerprint out of an event, where the redactor could take it for a secret.
    pub(crate) fn take_from(event: &mut Event) -> Option<FileFingerprint> {
        let file = FileFingerprint::parse(event.source.file.as_deref()?)?;
        event.source.file = None;
        Some(file)
    }

    /// Whether one is the start of the other, as when a file has grown.
    pub(crate) fn is_same_file(&self, other: &FileFingerprint) -> bool {
        self.hashes().zip(other.hashes()).all(|(ours, theirs)| ours == theirs)
    }

    /// The form that is stored. Without the key it would confirm guesses about an erased line.
    pub(crate) fn keyed(self, keys: &Keyring) -> FileFingerprint {
        if self.is_keyed {
            return self;
        }
        let log = keys.index.hasher;
        if let Some(last) = LAST_KEYED.get()
            && last.log == log
            && last.plain == self
        {
            return last.keyed;
        }
        let mut keyed = FileFingerprint { is_keyed: true, ..self };
        for hash in keyed.hashes.iter_mut().take(self.len) {
            let [a, b, c, d, ..] = keys.identity.secret.tag("file", &hash.to_be_bytes());
            *hash = u32::from_be_bytes([a, b, c, d]);
        }
        LAST_KEYED.set(Some(LastKeyed { log, plain: self, keyed }));
        keyed
    }

    fn hashes(&self) -> impl Iterator<Item = u32> {
        self.hashes.into_iter().take(self.len)
    }
}

impl fmt::Display for FileFingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_keyed {
            f.write_str(PLAIN)?;
        }
        let bytes = self.hashes.map(u32::to_be_bytes);
        let mut digits = [0; MOST_HASHES * HASH_DIGITS];
        hex::encode_to_slice(bytes.as_flattened(), &mut digits).map_err(|_| fmt::Error)?;
        let digits = digits.get(..self.len * HASH_DIGITS).ok_or(fmt::Error)?;
        f.write_str(std::str::from_utf8(digits).map_err(|_| fmt::Error)?)
    }
}

/// A hash of what a line of a file says, whichever way a release maps it to our fields.
///
/// The event is redacted. If it is in our own format it has its id, which stands for those fields.
pub(crate) fn line_hash(event: &Event) -> u128 {
    let mut seed = xxh3_64(&event.time.map_or(0, |time| time.unix_nanos()).to_le_bytes());
    if event.source.format.is_none() {
        seed = xxh3_64_with_seed(event.id.as_deref().unwrap_or_default().as_bytes(), seed);
    }
    xxh3_128_with_seed(event.data.as_ref().map_or("", Json::text).as_bytes(), seed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(lines: &[u128]) -> FileFingerprint {
        FileFingerprint::of(lines.iter().copied()).unwrap()
    }

    #[test]
    fn a_file_stays_the_same_as_it_grows() {
        assert!(of(&[1]).is_same_file(&of(&[1, 2, 3])));
        assert!(of(&[1, 2, 3, 4, 5]).is_same_file(&of(&[1, 2, 3, 4, 6])));
        assert!(!of(&[1, 2, 3, 4]).is_same_file(&of(&[1, 2, 3, 5])));
        assert!(!of(&[1, 2]).is_same_file(&of(&[2])));
    }

    #[test]
    fn only_what_was_written_is_read_as_a_fingerprint() {
        for file in [of(&[1]), of(&[1, 2, 3, 4])] {
            assert_eq!(FileFingerprint::parse(&file.to_string()), Some(file));
        }
        assert_eq!(FileFingerprint::parse("0000002a").unwrap().to_string(), "0000002a");
        for text in ["", "plain-", "app.log", "0000002", "ääää", &"0".repeat(40)] {
            assert_eq!(FileFingerprint::parse(text), None, "{text}");
        }
    }
}
