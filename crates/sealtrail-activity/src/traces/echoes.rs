//! Telling, as the records of traces come, which of them only say again what another has said.

use std::collections::{HashMap, HashSet, VecDeque};

use super::reading::Reading;
use super::span::{Role, Span, is_same_tool};
use crate::key::key;
use crate::observation::{Detail, owned};
use crate::record::Record;

/// How many calls and failures are remembered for each run.
const MOST_SPANS: usize = 64;

/// With this many records remembered in all, memory starts afresh.
const MOST_IN_ALL: usize = 100_000;

#[derive(Default)]
pub(crate) struct TraceEchoes {
    /// Hashes of spans, and of messages in their runs.
    ids: HashSet<u64>,
    /// By run.
    recent: HashMap<u64, VecDeque<Known>>,
}

struct Known {
    /// That of a log record is its span's.
    id: Option<u64>,
    parent_id: Option<u64>,
    role: Role,
    tool: Option<String>,
    has_failed: bool,
}

impl TraceEchoes {
    /// `None` if the record is of no trace.
    pub(crate) fn is_echo(&mut self, record: Record<'_>) -> Option<bool> {
        let head = record.head()?;
        let reading = Reading::new(record, &head, head.observation())?;
        let is_message = reading.role == Role::Message;
        let span =
            reading.into_span(if is_message { Detail::Texts } else { Detail::Figures }, false);
        if self.ids.len() >= MOST_IN_ALL {
            *self = TraceEchoes::default();
        }
        // A span that is sent again may have failed since.
        if !self.ids.insert(key((&span.seen.sender, identity(&span), span.seen.outcome))) {
            return Some(true);
        }
        let new = Known::of(&span);
        if !new.role.is_call() && !new.has_failed {
            return Some(false);
        }
        let recent = self.recent.entry(key(&span.seen.run)).or_default();
        let is_echo = recent.iter().any(|known| known.is_repeated_by(&new));
        if recent.len() == MOST_SPANS {
            recent.pop_front();
        }
        recent.push_back(new);
        Some(is_echo)
    }
}

/// Each call logs its history again.
fn identity(span: &Span) -> u64 {
    let Some(said) = span.said.as_ref().filter(|_| span.role() == Role::Message) else {
        return span.id;
    };
    let messages = said.input.iter().chain(&said.output);
    messages.fold(key(&span.seen.run), |hash, it| key((hash, it.voice, &it.text, &it.call_id)))
}

impl Known {
    fn of(span: &Span) -> Known {
        let is_log = span.facts.is_log;
        Known {
            id: if is_log { span.parent_id } else { Some(span.id) },
            parent_id: if is_log { None } else { span.parent_id },
            role: span.role(),
            tool: owned(&span.seen.resource).filter(|_| span.role() == Role::Tool),
            has_failed: span.seen.is_failure(),
        }
    }

    fn is_repeated_by(&self, new: &Known) -> bool {
        let is_same_span = self.id.is_some() && self.id == new.id;
        let is_around = self.parent_id.is_some() && self.parent_id == new.id;
        let is_within = new.parent_id.is_some() && new.parent_id == self.id;
        let is_same_call = self.role == new.role
            && self.role.is_call()
            && self
                .tool
                .as_deref()
                .zip(new.tool.as_deref())
                .is_none_or(|(a, b)| is_same_tool(a, b));
        let is_same_failure = self.has_failed && new.has_failed && !new.role.is_call();
        let is_worse = new.has_failed && !self.has_failed;
        (is_same_call && !is_worse && (is_same_span || is_around || is_within))
            || (is_same_failure && is_around)
    }
}
