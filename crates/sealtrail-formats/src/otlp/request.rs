//! Walking a request: each record becomes an event that also holds its resource and scope.

use std::collections::HashMap;

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Json};

use super::node::{self, Fault, Node};
use super::schema::{self, Field, Layout, Shape};
use super::{DecodeError, Signal, flatten, mapping};
use crate::options::ReadOptions;
use crate::panics;

/// Each record repeats its resource, so a small request could otherwise make events without end.
pub(super) const MAX_EVENT_BYTES: usize = 256 << 20;
/// The levels of a flattened record above its deepest attributes.
const ENVELOPE_DEPTH: usize = 6;

/// Calls `take` with the event of each record, or with the reason why it gives none.
pub(super) fn read(
    request: Node<'_>,
    layout: &Layout,
    options: &ReadOptions,
    take: impl FnMut(Result<Event, String>),
) -> Result<(), DecodeError> {
    panics::catch(|| walk(request, layout, options, mapping::event, take))?
}

fn walk(
    request: Node<'_>,
    layout: &Layout,
    options: &ReadOptions,
    map: impl Fn(Json) -> Result<Event, String>,
    mut take: impl FnMut(Result<Event, String>),
) -> Result<(), DecodeError> {
    let depth = options.max_depth.min(256).saturating_sub(ENVELOPE_DEPTH);
    let mut budget = MAX_EVENT_BYTES;
    let mut occurrences = HashMap::new();
    let mut spend = |bytes: usize| {
        budget = budget.checked_sub(bytes + size_of::<Event>()).ok_or(DecodeError::TooLarge)?;
        Ok::<(), DecodeError>(())
    };
    request.each(layout.resources, |group| {
        spend(0)?;
        let resource = origin(group, schema::RESOURCE, depth)?;
        group.each(layout.scopes, |group| {
            spend(0)?;
            let scope = origin(group, schema::SCOPE, depth)?;
            group.each(layout.records, |record| {
                let mut out = JsonWriter::with_capacity(1024);
                let written = panics::catch(|| {
                    flatten::object(&mut out, |out| {
                        out.key("signal").string(layout.signal);
                        flatten::members(out, record, layout.record, depth)?;
                        out.key("resource").value(resource.root());
                        out.key("scope").value(scope.root());
                        Ok(())
                    })
                })
                .and_then(|written| written);
                let text = out.into_string();
                spend(text.len())?;
                take(written.map_err(str::to_owned).and_then(|()| {
                    let mut event = panics::catch(|| map(parse(&text, options)?))??;
                    number_repeats(&mut event, layout, &mut occurrences);
                    Ok(event)
                }));
                Ok(())
            })
        })
    })
}

fn parse(text: &str, options: &ReadOptions) -> Result<Json, String> {
    if text.len() > options.max_value_bytes {
        return Err(format!(
            "a record is larger than the limit of {} bytes",
            options.max_value_bytes
        ));
    }
    Json::parse_with(text, options.parsing()).map_err(|error| error.kind.to_string())
}

/// Keeps log records of one instant apart, in the same way in every retry.
fn number_repeats(event: &mut Event, layout: &Layout, occurrences: &mut HashMap<String, u32>) {
    let Some(id) = event.id.as_mut().filter(|_| layout.signal == schema::LOGS.signal) else {
        return;
    };
    let count = occurrences.entry(id.clone()).and_modify(|count| *count += 1).or_insert(1);
    if *count > 1 {
        *id = format!("{id}-{count}");
    }
}

/// The resource or scope of a group, with the schema URL that stands beside it.
fn origin(group: Node<'_>, field: Field, depth: usize) -> Result<Json, Fault> {
    let mut out = JsonWriter::new();
    flatten::object(&mut out, |out| {
        if let (Some(origin), Shape::Message(fields)) = (group.get(field)?, field.shape) {
            flatten::members(out, origin, fields, depth)?;
        }
        flatten::members(out, group, &[schema::SCHEMA_URL], depth)
    })?;
    Ok(out.finish())
}

/// Which signal a protobuf request carries. All three nest alike, so only a record can tell.
pub(crate) fn signal_of(request: &[u8]) -> Signal {
    let levels = [schema::TRACES.resources, schema::TRACES.scopes, schema::TRACES.records];
    let Some(mut record) = first_at(Node::Bytes(request), &levels) else { return Signal::Traces };
    let mut signal = Signal::Logs;
    while let Some(field) = node::next_field(&mut record) {
        match field {
            // A span's kind and end time; a log record has no number at 6 and no bytes at 1.
            (6 | 8, Node::Bits(_)) if signal == Signal::Metrics => return Signal::Traces,
            (1, Node::Bytes(_)) => signal = Signal::Metrics,
            _ => {}
        }
    }
    signal
}

fn first_at<'a>(message: Node<'a>, path: &[Field]) -> Option<&'a [u8]> {
    let Node::Bytes(mut rest) = message else { return None };
    let Some((field, deeper)) = path.split_first() else { return Some(rest) };
    std::iter::from_fn(|| node::next_field(&mut rest))
        .filter(|(number, _)| *number == field.number)
        .find_map(|(_, inner)| first_at(inner, deeper))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_rejects_its_record_alone() {
        let records = ["one", "hunter2", "three"]
            .map(|text| format!(r#"{{"body":{{"stringValue":"{text}"}}}}"#));
        let body = format!(
            r#"{{"resourceLogs":[{{"scopeLogs":[{{"logRecords":[{}]}}]}}]}}"#,
            records.join(",")
        );
        let request = Json::parse(&body).unwrap();
        let map = |record: Json| {
            assert!(!record.text().contains("hunter2"), "cannot map {record}");
            mapping::event(record)
        };
        let mut causes = Vec::new();
        let take = |record: Result<Event, String>| causes.push(record.err());
        walk(Node::Json(request.root()), &schema::LOGS, &ReadOptions::default(), map, take)
            .unwrap();
        assert_eq!(causes, [None, Some(panics::CAUSE.to_owned()), None]);
    }
}
