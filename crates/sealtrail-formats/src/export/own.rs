//! Sealtrail's own events, without the records around them.

use sealtrail_event::{Event, JsonRef};

use super::{Writer, parts};

#[derive(Default)]
pub(super) struct OwnWriter;

impl Writer for OwnWriter {
    fn line(&mut self, event: &Event, _native: Option<JsonRef<'_>>) -> String {
        parts::object(|out| event.write_members(out))
    }
}
