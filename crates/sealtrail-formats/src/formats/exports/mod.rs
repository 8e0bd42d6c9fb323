//! What tracing services and gateways export. Each record is sealed in the shape of a span.

pub(super) mod langfuse;
pub(super) mod langsmith;
pub(super) mod litellm;
mod span;

use sealtrail_event::JsonRef;

use crate::dialect::Dialect;

/// Whether `object` is surely a record of one of them.
pub(crate) fn is_record(object: JsonRef<'_>) -> bool {
    langsmith::Runs::recognises(object)
        || langfuse::Records::recognises(object)
        || litellm::Calls::recognises(object)
}
