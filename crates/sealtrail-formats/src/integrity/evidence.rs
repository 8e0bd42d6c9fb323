//! What one file shows that can only be judged beside other files, or with a key.

use std::collections::BTreeMap;

use super::HexHash;
use crate::context::Context;

/// What a [`Reader`](crate::Reader) learnt of one file's integrity, for a
/// [`FileSet`](crate::FileSet) to judge.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub(super) events: u64,
    pub(super) tallies: Vec<Tally>,
    /// The last link of each chain.
    pub(super) heads: BTreeMap<String, Head>,
    /// The chains that begin in another file: the line, and the hash that they go on from.
    pub(super) continuations: Vec<(u64, String)>,
    pub(super) kernel: Option<KernelStretch>,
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
pub(super) struct Head {
    pub(super) claimed: String,
    pub(super) computed: HexHash,
}

/// The events of ARI's kernel in one file. Its checkpoints count events, so all hashes are kept.
#[derive(Clone, Debug)]
pub(super) struct KernelStretch {
    pub(super) line: u64,
    /// `None` at the start of the log.
    pub(super) follows: Option<String>,
    pub(super) hashes: Vec<HexHash>,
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

/// One event's place in a hash chain.
pub(crate) struct Link<'a> {
    /// Tells the chains of one file apart.
    pub(crate) chain: &'a str,
    /// The hash that it goes on from, or `None` if it starts the chain.
    pub(crate) previous: Option<&'a str>,
    /// Whether the format lets a chain start anew here.
    pub(crate) may_restart: bool,
    pub(crate) claimed: &'a str,
    pub(crate) computed: HexHash,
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

impl Link<'_> {
    /// Checks the link to the event before. The first of a chain is left to the file set.
    pub(crate) fn check_order(&self, context: &mut Context) {
        if self.advance(context)
            && let Some(previous) = self.previous
        {
            context.evidence.continuations.push((context.line, previous.to_owned()));
        }
    }

    /// Checks the event's own hash, and its link to the event before.
    pub(crate) fn check(&self, context: &mut Context) {
        self.check_hash(context);
        self.check_order(context);
    }

    /// As [`check`](Self::check) for ARI's kernel, whose files may overlap.
    pub(crate) fn check_in_kernel(&self, context: &mut Context) {
        self.check_hash(context);
        self.advance(context);
        let stretch = context.evidence.kernel.get_or_insert_with(|| KernelStretch {
            line: context.line,
            follows: self.previous.map(str::to_owned),
            hashes: Vec::new(),
        });
        stretch.hashes.push(self.computed);
    }

    fn check_hash(&self, context: &mut Context) {
        if self.computed != self.claimed {
            context
                .broken("the event does not match its hash: it was changed after it was written");
        }
    }

    /// Makes this the head of its chain. Returns whether it is the chain's first in the file.
    fn advance(&self, context: &mut Context) -> bool {
        context.is_hashed = true;
        let Some(head) = context.evidence.heads.get_mut(self.chain) else {
            let head = Head { claimed: self.claimed.to_owned(), computed: self.computed };
            context.evidence.heads.insert(self.chain.to_owned(), head);
            return true;
        };
        let follows = self.previous.map_or(self.may_restart, |previous| head.is(previous));
        self.claimed.clone_into(&mut head.claimed);
        head.computed = self.computed;
        if !follows {
            context.broken("the event does not follow the one before it in the hash chain: events were removed, inserted, moved or changed");
        }
        false
    }
}

impl Head {
    pub(super) fn is(&self, hash: &str) -> bool {
        self.claimed == hash || self.computed == hash
    }
}
