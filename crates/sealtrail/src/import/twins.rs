//! Events that their system writes to two files, in two forms.

use std::collections::{BTreeSet, HashSet};

use sealtrail_event::{Event, Json};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

/// Forgekeeper writes a call's two lines within milliseconds; a busy disk may stretch that.
pub(super) const WINDOW_MILLIS: i64 = 2000;

/// The fuller forms seen so far: ARI's chained events and the tool calls of Forgekeeper's ContextLog.
#[derive(Default)]
pub(super) struct Twins {
    /// ARI's events are remembered only when another file may hold their copies.
    pub(super) among_files: bool,
    chained: HashSet<u128>,
    /// The tool, time and duration of each call.
    calls: BTreeSet<(u64, i64, Option<u64>)>,
}

enum Form {
    Chained(u128),
    Unchained(u128),
    Call((u64, i64, Option<u64>)),
    AuditLine((u64, i64, Option<u64>)),
}

impl Twins {
    fn form(&self, event: &Event) -> Option<Form> {
        match event.source.format.as_deref()? {
            "ari" if self.among_files => {
                let data = event.data.as_ref().filter(|data| data.get("event_id").is_some())?;
                Some(match data.get("chain") {
                    Some(chain) => {
                        Form::Chained(before(data, chain.span().start - r#","chain":"#.len()))
                    }
                    None => Form::Unchained(before(data, data.text().len() - "}".len())),
                })
            }
            "forgekeeper" if event.kind == "tool.executed" => {
                let tool = xxh3_64(event.resource.id.as_ref()?.as_bytes());
                let duration = event.duration_ms.as_ref().map(|millis| millis.as_f64() as u64);
                let call = (tool, event.time?.unix_millis(), duration);
                Some(if is_audit_line(event) { Form::AuditLine(call) } else { Form::Call(call) })
            }
            _ => None,
        }
    }

    /// Whether `event` repeats one that was seen. If it is a fuller form, it is remembered.
    pub(super) fn repeats(&mut self, event: &Event) -> bool {
        match self.form(event) {
            Some(Form::Unchained(content)) => return self.chained.contains(&content),
            Some(Form::AuditLine((tool, time, duration))) => {
                let window = (tool, time - WINDOW_MILLIS, None)..(tool, time + WINDOW_MILLIS, None);
                let agrees = |other: Option<u64>| duration.zip(other).is_none_or(|(a, b)| a == b);
                return self.calls.range(window).any(|(_, _, other)| agrees(*other));
            }
            Some(Form::Chained(content)) => self.chained.insert(content),
            Some(Form::Call(call)) => self.calls.insert(call),
            None => false,
        };
        false
    }

    /// Whether a fuller form of `event` may yet be written.
    pub(super) fn expects_twin_of(&self, event: &Event) -> bool {
        match self.form(event) {
            Some(Form::AuditLine(_)) => true,
            Some(Form::Unchained(_)) => !self.chained.is_empty(),
            _ => false,
        }
    }
}

pub(super) fn is_audit_line(event: &Event) -> bool {
    event.source.kind.as_deref() == Some("tools_audit")
}

/// A hash of the text up to `end`. ARI puts `chain` last.
fn before(data: &Json, end: usize) -> u128 {
    xxh3_128(data.text().as_bytes().get(..end).unwrap_or_default())
}
