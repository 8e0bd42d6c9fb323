//! Checking an event's place in a hash chain while its file is read.

use crate::context::Context;
use crate::integrity::{Head, HexHash, KernelStretch};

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
