//! What one file shows that can only be judged beside other files, or with a key.

use std::collections::BTreeMap;

use super::HexHash;

/// What a [`Reader`](crate::Reader) learnt of one file's integrity, for a
/// [`FileSet`](crate::FileSet) to judge.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub(super) events: u64,
    pub(super) tallies: Vec<Tally>,
    /// The last link of each chain.
    pub(crate) heads: BTreeMap<String, Head>,
    /// The chains that begin in another file: the line, and the hash that they go on from.
    pub(crate) continuations: Vec<(u64, String)>,
    pub(crate) kernel: Option<KernelStretch>,
    pub(crate) checkpoints: Vec<Checkpoint>,
    pub(crate) signatures: Vec<Signature>,
    pub(super) caveats: Vec<&'static str>,
}

/// How far one format's events in a file are covered by hashes.
#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub(super) format: &'static str,
    pub(super) any_hashed: bool,
    pub(super) first_unhashed: Option<u64>,
}

/// A chain's last event. The next may name either hash, so that one edit is one finding.
#[derive(Clone, Debug)]
pub(crate) struct Head {
    pub(crate) claimed: String,
    pub(crate) computed: HexHash,
}

/// The events of ARI's kernel in one file. Its checkpoints count events, so all hashes are kept.
#[derive(Clone, Debug)]
pub(crate) struct KernelStretch {
    pub(crate) line: u64,
    /// `None` at the start of the log.
    pub(crate) follows: Option<String>,
    pub(crate) hashes: Vec<HexHash>,
}

/// A checkpoint of ARI's kernel.
#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    pub(crate) count: u64,
    pub(crate) first: String,
    pub(crate) head: String,
    pub(crate) signature: Signature,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Algorithm {
    Ed25519,
    HmacSha256,
}

/// A signature that waits for a key.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) line: u64,
    pub(crate) algorithm: Algorithm,
    pub(crate) message: String,
    pub(crate) hex: String,
    /// How many events of the file it vouches for.
    pub(crate) events: u64,
}

impl Evidence {
    /// How many events were read.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// The names of the formats that the events were in.
    pub fn formats(&self) -> impl Iterator<Item = &'static str> {
        self.tallies.iter().map(|tally| tally.format)
    }

    pub(crate) fn count_event(&mut self, format: &'static str, line: u64, is_hashed: bool) {
        self.events += 1;
        let Some(tally) = self.tallies.iter_mut().find(|tally| tally.format == format) else {
            let first_unhashed = (!is_hashed).then_some(line);
            return self.tallies.push(Tally { format, any_hashed: is_hashed, first_unhashed });
        };
        tally.any_hashed |= is_hashed;
        tally.first_unhashed = tally.first_unhashed.or((!is_hashed).then_some(line));
    }

    /// Notes what the format cannot show even when its check passes.
    pub(crate) fn caveat(&mut self, text: &'static str) {
        if !self.caveats.iter().any(|known| std::ptr::eq(*known, text)) {
            self.caveats.push(text);
        }
    }
}

impl Head {
    pub(crate) fn is(&self, hash: &str) -> bool {
        self.claimed == hash || self.computed == hash
    }
}
