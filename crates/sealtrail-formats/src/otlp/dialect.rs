//! OTLP in files: request bodies, and the lines of the Collector's file exporter.

use sealtrail_event::JsonRef;

use super::node::{Node, is_spelling};
use super::{NAME, Signal, mapping, request, schema};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::exact;

/// Export requests in JSON.
#[derive(Default)]
pub(crate) struct Requests;

impl Dialect for Requests {
    fn recognises(object: JsonRef<'_>) -> bool {
        let mut lists = object.entries().filter(|(key, _)| signal_under(*key).is_some()).peekable();
        if lists.peek().is_none() {
            return false;
        }
        // A line of another log may have a key such as `resource_metrics` among its own.
        !has_other_keys(object) || lists.any(|(_, list)| has_scopes(list))
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let request = value.json.root();
        let mut signals = signals_of(request).peekable();
        signals.peek().ok_or("expected \"resourceSpans\" or \"resourceLogs\"")?;
        if has_other_keys(request) {
            context.notice(
                "only the records of an OTLP request were read, and not the keys beside them",
            );
        }
        for signal in signals {
            if let Err(cause) = read(Node::Json(request), signal, context) {
                context.reject(cause);
            }
        }
        Ok(())
    }
}

/// One record as it stands in an event's `data`.
#[derive(Default)]
pub(crate) struct Flattened;

impl Dialect for Flattened {
    fn recognises(object: JsonRef<'_>) -> bool {
        [schema::TRACES.signal, schema::LOGS.signal].contains(&exact(object, "signal"))
            && object.get("resource").and(object.get("scope")).is_some()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        mapping::event(value.json).map(|event| context.emit_as_is(event))
    }
}

/// Reads a whole file that holds an export request in protobuf.
pub(crate) fn read_protobuf(body: &[u8], context: &mut Context) -> Result<(), Cause> {
    if let Some(format) = context.options.format.filter(|format| format.name() != NAME) {
        return Err(format!("this is OTLP in protobuf, and not {format}"));
    }
    (context.format, context.is_log) = (NAME, true);
    read(Node::Bytes(body), request::signal_of(body), context)
}

/// The signals that a request has records of, or that of its first list if all are empty.
pub(super) fn signals_of(request: JsonRef<'_>) -> impl Iterator<Item = Signal> {
    let mut signals = Vec::new();
    for (key, list) in request.entries() {
        let is_empty = list.is_null() || list.text() == "[]";
        if let Some(signal) = signal_under(key)
            && !is_empty
            && !signals.contains(&signal)
        {
            signals.push(signal);
        }
    }
    if signals.is_empty() {
        signals.extend(request.entries().find_map(|(key, _)| signal_under(key)));
    }
    signals.into_iter()
}

fn has_other_keys(request: JsonRef<'_>) -> bool {
    request.entries().any(|(key, _)| signal_under(key).is_none())
}

/// Whether `list` holds a resource's group of scopes, as no other JSON does.
fn has_scopes(list: JsonRef<'_>) -> bool {
    const SCOPES: [&str; 3] = ["scopeSpans", "scopeLogs", "scopeMetrics"];
    let mut members = list.items().flat_map(JsonRef::entries);
    members.any(|(key, _)| SCOPES.iter().any(|name| is_spelling(key.escaped(), name)))
}

fn signal_under(key: JsonRef<'_>) -> Option<Signal> {
    let signals = [
        (schema::TRACES.resources, Signal::Traces),
        (schema::LOGS.resources, Signal::Logs),
        (schema::METRICS, Signal::Metrics),
    ];
    let named = signals.iter().find(|(field, _)| is_spelling(key.escaped(), field.name));
    named.map(|(_, signal)| *signal)
}

fn read(body: Node<'_>, signal: Signal, context: &mut Context) -> Result<(), Cause> {
    let Some(layout) = signal.layout() else {
        context.notice("OTLP metrics are not events and were left out");
        return Ok(());
    };
    let options = context.options.clone();
    request::read(body, layout, &options, |record| match record {
        Ok(event) => context.emit_as_is(event),
        Err(cause) => context.reject(cause),
    })
    .map_err(|error| error.to_string())
}
