//! Single spans and log records, for a sender that puts its own requests together.

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Json, Timestamp};

use super::{native, otlp, protobuf};
use crate::otlp::{NAME, Signal, schema};

/// One span or log record, with its resource and scope.
#[derive(Clone, Debug)]
pub struct OtlpRecord(Json);

/// A span that stands for no one event. Its ids may be any text, of which OTLP's are then made.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OtlpSpan {
    /// The `service.name` of its resource.
    pub service: String,
    /// Its trace.
    pub trace: String,
    /// What tells it from the other spans of that trace.
    pub id: String,
    /// The `id` of the span that it lies in.
    pub parent: Option<String>,
    /// What a viewer calls it.
    pub name: String,
    /// When it began.
    pub start: Option<Timestamp>,
    /// When it ended.
    pub end: Option<Timestamp>,
    /// How it ended, if that is known. A failure has its message.
    pub result: Option<Result<(), String>>,
    /// Each name once.
    pub attributes: Vec<(&'static str, Json)>,
}

impl OtlpRecord {
    /// The record that the event came as, or else the event converted.
    pub fn of_event(event: &Event) -> OtlpRecord {
        OtlpRecord(otlp::flattened(event, native(NAME, event)))
    }

    /// The record that the event came as, if it came as one.
    pub fn as_received(event: &Event) -> Option<OtlpRecord> {
        native(NAME, event).map(|_| OtlpRecord::of_event(event))
    }

    /// The span as a record.
    pub fn of_span(span: &OtlpSpan) -> OtlpRecord {
        OtlpRecord(Json::build(|out| out.object(|out| span.flatten(out))))
    }

    /// Whether it is a span or a log record.
    pub fn signal(&self) -> Signal {
        let is_span = otlp::layout(self.0.root()).signal == schema::TRACES.signal;
        if is_span { Signal::Traces } else { Signal::Logs }
    }

    /// An export request that holds it alone. Such requests of one signal, joined, are one request.
    pub fn to_protobuf(&self) -> Vec<u8> {
        let record = self.0.root();
        let request = Json::build(|out| out.object(|out| otlp::write_request(record, out)));
        protobuf::request(request.root(), otlp::layout(record))
    }
}

impl OtlpSpan {
    fn flatten(&self, out: &mut JsonWriter) {
        // Some back ends want a span's id to be unique over all traces.
        let span_id = |id: &String| otlp::hex_id(&format!("{}\n{id}", self.trace), 16);
        out.key("signal").string(schema::TRACES.signal);
        out.key("traceId").string(&otlp::hex_id(&self.trace, 32));
        out.key("spanId").string(&span_id(&self.id));
        out.optional("parentSpanId", self.parent.as_ref().map(span_id).as_deref());
        out.key("name").string(&self.name);
        out.key("kind").integer(1);
        out.key("startTimeUnixNano").integer(nanos(self.start.or(self.end)));
        out.key("endTimeUnixNano").integer(nanos(self.end.max(self.start)));
        if let Some(result) = &self.result {
            out.key("status").object(|out| {
                out.optional("message", result.as_ref().err().map(String::as_str));
                out.key("code").integer(if result.is_ok() { 1 } else { 2 });
            });
        }
        out.key("attributes").object(|out| {
            self.attributes.iter().for_each(|(name, value)| out.key(name).value(value.root()));
        });
        otlp::write_origin(&self.service, out);
    }
}

fn nanos(time: Option<Timestamp>) -> u64 {
    time.and_then(|time| u64::try_from(time.unix_nanos()).ok()).unwrap_or_default()
}
