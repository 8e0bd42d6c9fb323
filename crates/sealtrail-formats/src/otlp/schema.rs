//! OTLP's messages as tables, which drive the reading of both encodings and the writing of JSON.

/// One field of a message.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    /// Its number in protobuf.
    pub(crate) number: u32,
    /// Its key in JSON.
    pub(crate) name: &'static str,
    pub(crate) shape: Shape,
}

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Text,
    Texts,
    /// A trace or span id: bytes in protobuf, hex in JSON.
    Id,
    Count,
    /// Nanoseconds since 1970, which JSON carries as a string.
    Time,
    /// A number, which some JSON writers give as a name that ends in one of these.
    Choice(&'static [&'static str]),
    /// A list of `KeyValue`.
    Attributes,
    /// An `AnyValue`.
    Value,
    Message(&'static [Field]),
    Messages(&'static [Field]),
    /// A field that code reads, because no table can describe it.
    Special,
}

use Shape::{Attributes, Choice, Count, Id, Message, Messages, Special, Text, Texts, Time, Value};

const fn field(number: u32, name: &'static str, shape: Shape) -> Field {
    Field { number, name, shape }
}

/// The three levels of a request: resources, their scopes, and the records of each scope.
pub(crate) struct Layout {
    /// The value of `signal` in a flattened record.
    pub(crate) signal: &'static str,
    pub(crate) resources: Field,
    pub(crate) scopes: Field,
    pub(crate) records: Field,
    pub(crate) record: &'static [Field],
}

pub(crate) const TRACES: Layout = Layout {
    signal: "traces",
    resources: field(1, "resourceSpans", Special),
    scopes: field(2, "scopeSpans", Special),
    records: field(2, "spans", Special),
    record: SPAN,
};

pub(crate) const LOGS: Layout = Layout {
    signal: "logs",
    resources: field(1, "resourceLogs", Special),
    scopes: field(2, "scopeLogs", Special),
    records: field(2, "logRecords", Special),
    record: LOG_RECORD,
};

pub(crate) const METRICS: Field = field(1, "resourceMetrics", Special);

pub(crate) const SCHEMA_URL: Field = field(3, "schemaUrl", Text);

pub(crate) const RESOURCE: Field = field(
    1,
    "resource",
    Message(&[
        field(1, "attributes", Attributes),
        field(2, "droppedAttributesCount", Count),
        field(3, "entityRefs", Messages(ENTITY)),
    ]),
);

pub(crate) const SCOPE: Field = field(
    1,
    "scope",
    Message(&[
        field(1, "name", Text),
        field(2, "version", Text),
        field(3, "attributes", Attributes),
        field(4, "droppedAttributesCount", Count),
    ]),
);

const ENTITY: &[Field] = &[
    field(1, "schemaUrl", Text),
    field(2, "type", Text),
    field(3, "idKeys", Texts),
    field(4, "descriptionKeys", Texts),
];

const SPAN_KINDS: &[&str] =
    &["UNSPECIFIED", "INTERNAL", "SERVER", "CLIENT", "PRODUCER", "CONSUMER"];

const SPAN: &[Field] = &[
    field(1, "traceId", Id),
    field(2, "spanId", Id),
    field(3, "traceState", Text),
    field(4, "parentSpanId", Id),
    field(16, "flags", Count),
    field(5, "name", Text),
    field(6, "kind", Choice(SPAN_KINDS)),
    field(7, "startTimeUnixNano", Time),
    field(8, "endTimeUnixNano", Time),
    field(9, "attributes", Attributes),
    field(10, "droppedAttributesCount", Count),
    field(11, "events", Messages(SPAN_EVENT)),
    field(12, "droppedEventsCount", Count),
    field(13, "links", Messages(LINK)),
    field(14, "droppedLinksCount", Count),
    field(15, "status", Message(STATUS)),
];

const STATUS: &[Field] =
    &[field(2, "message", Text), field(3, "code", Choice(&["UNSET", "OK", "ERROR"]))];

const SPAN_EVENT: &[Field] = &[
    field(1, "timeUnixNano", Time),
    field(2, "name", Text),
    field(3, "attributes", Attributes),
    field(4, "droppedAttributesCount", Count),
];

const LINK: &[Field] = &[
    field(1, "traceId", Id),
    field(2, "spanId", Id),
    field(3, "traceState", Text),
    field(4, "attributes", Attributes),
    field(5, "droppedAttributesCount", Count),
    field(6, "flags", Count),
];

#[rustfmt::skip]
const SEVERITIES: &[&str] = &[
    "UNSPECIFIED", "TRACE", "TRACE2", "TRACE3", "TRACE4", "DEBUG", "DEBUG2", "DEBUG3", "DEBUG4",
    "INFO", "INFO2", "INFO3", "INFO4", "WARN", "WARN2", "WARN3", "WARN4",
    "ERROR", "ERROR2", "ERROR3", "ERROR4", "FATAL", "FATAL2", "FATAL3", "FATAL4",
];

const LOG_RECORD: &[Field] = &[
    field(1, "timeUnixNano", Time),
    field(11, "observedTimeUnixNano", Time),
    field(2, "severityNumber", Choice(SEVERITIES)),
    field(3, "severityText", Text),
    field(12, "eventName", Text),
    field(5, "body", Value),
    field(6, "attributes", Attributes),
    field(7, "droppedAttributesCount", Count),
    field(8, "flags", Count),
    field(9, "traceId", Id),
    field(10, "spanId", Id),
];

pub(crate) const KEY: Field = field(1, "key", Special);
pub(crate) const VALUE: Field = field(2, "value", Special);
/// The items of an `ArrayValue` or a `KeyValueList`.
pub(crate) const VALUES: Field = field(1, "values", Special);

pub(crate) const STRING: Field = field(1, "stringValue", Special);
pub(crate) const BOOL: Field = field(2, "boolValue", Special);
pub(crate) const INT: Field = field(3, "intValue", Special);
pub(crate) const DOUBLE: Field = field(4, "doubleValue", Special);
pub(crate) const ARRAY: Field = field(5, "arrayValue", Special);
pub(crate) const MAP: Field = field(6, "kvlistValue", Special);
pub(crate) const BYTES: Field = field(7, "bytesValue", Special);

/// Marks, in a flattened value, bytes that are text. As base64 they would escape redaction.
pub(crate) const BYTES_AS_TEXT: &str = "bytesText";
