//! What a filter must know of a record to tell which tool call and project it belongs to.
//!
//! A filter judges records and not steps, so that it also finds the copies that a fork has made.

use crate::actions::Call;
use crate::key::key;
use crate::merge::for_each_reading;
use crate::observation::{Observation, owned};
use crate::pairing::{self, Role};
use crate::record::Record;
use crate::traces;

/// What one record says of its run's project, or of a tool call.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mention {
    /// The position of the record.
    pub seq: u64,
    /// The run that it is filed under.
    pub run: Option<String>,
    /// The project's folder, if it names that.
    pub project: Option<String>,
    /// Set if it is of a tool call.
    pub part: Option<Part>,
}

/// A record's part in a tool call.
#[derive(Debug)]
#[non_exhaustive]
pub struct Part {
    /// What the call's other records have too.
    pub key: CallKey,
    /// Whether it asks for the call.
    pub is_request: bool,
    /// What its own arguments ask for. A result or an approval often has none.
    pub call: Option<Box<Call>>,
}

/// Tells the calls of a log apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CallKey {
    /// By the id of the request.
    Id(u64),
    /// By the tool alone. Such an answer is to the oldest request that has none yet.
    Tool(u64),
}

impl Mention {
    /// A record that mentions a project has one of these in its text.
    pub const SIGNS_OF_PROJECTS: &[&str] = &[r#""project":""#, r#""cwd":""#];

    /// And one that is part of a call has one of these. Release 0.1.0 overlooked some of Codex's.
    pub const SIGNS_OF_CALLS: &[&str] = &[
        r#""type":"tool."#,
        r#""type":"egress."#,
        r#""request_id":""#,
        r#""item_completed""#,
        r#""call_id":""#,
    ];

    /// What `record` mentions, as this release reads it.
    pub fn of(record: Record<'_>) -> Vec<Mention> {
        let Some(parsed) = record.with_arguments() else { return Vec::new() };
        let run = owned(&parsed.observation().run);
        let mut mentions = Vec::new();
        for_each_reading(record, &parsed, |seen, event| {
            let seen = match seen.is_of_trace() {
                true => Observation { call: traces::call_of(&seen, event), ..seen },
                false => seen.with_call(event),
            };
            let project = owned(&seen.project);
            let part = Part::of(seen);
            if project.is_some() || part.is_some() {
                mentions.push(Mention { seq: record.seq, run: run.clone(), project, part });
            }
        });
        mentions
    }

    /// As [`of`](Self::of), for the project alone.
    pub fn of_project(record: Record<'_>) -> Option<Mention> {
        let head = record.head_text();
        if head.contains(r#""reading":"#) && !head.contains(r#""project":"#) {
            return None;
        }
        let mention = Mention::of(record).into_iter().find(|it| it.project.is_some())?;
        Some(Mention { part: None, ..mention })
    }
}

impl Part {
    fn of(seen: Observation<'_>) -> Option<Part> {
        let is_call = seen.kind.starts_with("tool.") || seen.kind.starts_with("egress.");
        let is_decision = seen.kind.starts_with("approval.") || seen.kind == "policy.decision";
        // Other sources may give one id to all the calls that serve a user's request.
        let tool = seen.resource.as_ref().filter(|_| seen.lane.is_none());
        let key = match &seen.request {
            Some(id) if is_call || is_decision => CallKey::Id(key((&seen.run, id, tool))),
            None if is_call => CallKey::Tool(key((&seen.run, &seen.resource, seen.lane))),
            _ => return None,
        };
        let is_request = is_call && matches!(pairing::role(&seen.kind), Some((_, Role::Request)));
        Some(Part { key, is_request, call: seen.call })
    }
}
