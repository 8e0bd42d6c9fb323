//! OTLP in files: request bodies, and the lines of the Collector's file exporter.

use sealtrail_event::JsonRef;

use super::node::{Node, is_spelling};
use super::{NAME, Signal, mapping, request, schema};
use crate::context::{Cause, Context, Value};
use crate::fields::exact;
use crate::formats::Dialect;

/// Export requests in JSON.
#[derive(Default)]
pub(crate) struct Requests;

impl Dialect for Requests {
    fn recognises(object: JsonRef<'_>) -> bool {
        signal_of(object).is_some()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let request = value.json.root();
        let signal = signal_of(request).ok_or("expected \"resourceSpans\" or \"resourceLogs\"")?;
        read(Node::Json(request), signal, context)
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

pub(super) fn signal_of(request: JsonRef<'_>) -> Option<Signal> {
    let signals = [
        (schema::TRACES.resources, Signal::Traces),
        (schema::LOGS.resources, Signal::Logs),
        (schema::METRICS, Signal::Metrics),
    ];
    request.entries().find_map(|(key, _)| {
        let named = signals.iter().find(|(field, _)| is_spelling(key.escaped(), field.name));
        named.map(|(_, signal)| *signal)
    })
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
