//! Reading what was said out of one record of a trace.

mod blocks;
mod cut;
mod embedded;
mod exports;
mod flat;
mod lists;
mod message;
mod numbered;
mod otlp;

use sealtrail_event::{Json, JsonRef};

pub(super) use self::message::{Message, Said, ToolCall, Voice};
use crate::origin::Tracer;

/// What the record of a model call, an agent or a chain holds. `data` is the event's.
pub(super) fn said(tracer: Tracer, data: JsonRef<'_>, is_model: bool) -> Said {
    match tracer {
        Tracer::Otlp => otlp::said(data, is_model),
        _ => exports::said(data),
    }
}

/// What a log record holds that is one message. `name` is that of its event.
pub(super) fn logged_message(data: JsonRef<'_>, name: &str) -> Said {
    otlp::logged_message(data, name)
}

/// What the record of a tool call, or of another operation, holds.
pub(super) fn tool_call(tracer: Tracer, data: JsonRef<'_>) -> ToolCall {
    match tracer {
        Tracer::Otlp => otlp::tool_call(data),
        _ => exports::tool_call(data),
    }
}

/// The arguments of a call that a model asked for.
pub(super) fn arguments_of(call: &Message) -> Json {
    lists::decoded(Json::from(call.text.as_str()).root())
}
