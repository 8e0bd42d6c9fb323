//! Which events get in at all.

use sealtrail_event::json::Kind;
use sealtrail_event::{Event, Json, Severity, catalogue};

use crate::config::{Limits, RecordConfig};
use crate::{Config, Error, Result};

/// Refuses a bad event, and says whether a good one is to be recorded.
pub(crate) fn admit(config: &Config, event: &mut Event) -> Result<bool> {
    let RecordConfig { enabled, least_severity, .. } = &config.record;
    if !enabled {
        return Ok(false);
    }
    check_limits(event, &config.limits)?;
    if *least_severity == Severity::Debug {
        return Ok(true);
    }
    let severity =
        event.severity.unwrap_or_else(|| catalogue::default_severity(&event.kind.to_lowercase()));
    Ok(severity >= *least_severity)
}

/// Refuses an event that has no type, or is too large or too deep.
fn check_limits(event: &mut Event, limits: &Limits) -> Result<()> {
    let Limits { event_bytes, depth, .. } = *limits;
    if event.kind.trim().is_empty() {
        return Err(Error::Rejected("an event needs a \"type\", such as \"tool.executed\"".into()));
    }
    let data = event.data.as_ref().map_or(0, |data| data.text().len());
    let mut fields = 0;
    event.for_each_text_mut(|_, text| fields += text.len() + 3);
    // An imported event's fields repeat parts of its data, so each is measured by itself.
    if data.max(fields) > event_bytes {
        return Err(Error::Rejected(format!(
            "the event is larger than {event_bytes} bytes; send less, or raise event_bytes in [limits]"
        )));
    }
    if event.data.as_ref().is_some_and(|data| is_deeper(data, depth)) {
        return Err(Error::Rejected(format!(
            "the event is nested more than {depth} levels deep; flatten it, or raise depth in [limits]"
        )));
    }
    Ok(())
}

fn is_deeper(json: &Json, limit: usize) -> bool {
    if memchr::memchr2_iter(b'{', b'[', json.text().as_bytes()).nth(limit).is_none() {
        return false;
    }
    let mut ends = Vec::new();
    json.root()
        .descendants()
        .filter(|value| matches!(value.kind(), Kind::Array | Kind::Object))
        .any(|value| {
            ends.truncate(ends.partition_point(|end| *end > value.span().start));
            ends.push(value.span().end);
            ends.len() > limit
        })
}
