//! The run of a conversation, which seldom has a name of its own.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use sealtrail_event::JsonRef;
use sha2::{Digest, Sha256};

use crate::context::{Cause, Context};
use crate::fields::{self, Fields};

/// With so many requests remembered, memory starts afresh.
const MOST_REQUESTS: usize = 100_000;

#[derive(Default)]
pub(super) struct RunNames {
    /// How often each conversation has come in this file.
    occurrences: HashMap<u64, u64>,
    /// The run of each request so far, by a hash of its messages.
    requests: HashMap<u64, String>,
}

/// The request that another goes on from.
pub(super) struct Earlier {
    pub(super) run: String,
    /// How many messages it had.
    pub(super) length: usize,
}

pub(super) fn stated(record: JsonRef<'_>) -> Option<String> {
    let keys =
        ["run_id", "conversation_id", "conversationId", "session_id", "sessionId", "thread_id"];
    fields::name(record.any(&keys).or_else(|| record.field("metadata").any(&keys)))
}

impl RunNames {
    /// A name that is the same at each import. It is made from what the log may keep, or it
    /// would confirm guesses at what was removed.
    pub(super) fn derive(
        &mut self,
        record: JsonRef<'_>,
        context: &Context,
    ) -> Result<String, Cause> {
        let kept = context.options.redacted(record.to_json())?;
        let digest =
            Sha256::digest(kept.text()).first_chunk().copied().map_or(0, u64::from_be_bytes);
        let count = self.occurrences.entry(digest).or_default();
        *count += 1;
        Ok(match count {
            1 => format!("chat-{digest:016x}"),
            _ => format!("chat-{digest:016x}-{count}"),
        })
    }

    /// The longest request so far whose messages start `messages`.
    pub(super) fn earlier(&self, messages: &[JsonRef<'_>]) -> Option<Earlier> {
        let known = (1..).zip(prefixes(messages)).filter_map(|(length, hash)| {
            Some(Earlier { run: self.requests.get(&hash)?.clone(), length })
        });
        known.last()
    }

    pub(super) fn remember(&mut self, messages: &[JsonRef<'_>], run: &str) {
        if self.requests.len() >= MOST_REQUESTS {
            self.requests.clear();
        }
        self.requests.extend(prefixes(messages).last().map(|hash| (hash, run.to_owned())));
    }
}

/// A hash of the first message, one of the first two, and so on.
fn prefixes(messages: &[JsonRef<'_>]) -> impl Iterator<Item = u64> {
    messages.iter().scan(DefaultHasher::new(), |hasher, message| {
        message.text().hash(hasher);
        Some(hasher.finish())
    })
}
