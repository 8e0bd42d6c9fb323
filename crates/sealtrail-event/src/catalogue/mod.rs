//! The known event types, as data: `sealtrail schema`, the JSON Schema, the reference page and
//! every generated summary come from here.
//!
//! ```
//! use sealtrail_event::{Event, catalogue};
//!
//! let event = Event::tool_call("refund").agent("billing").failed("card expired");
//! assert_eq!(catalogue::summarise(&event), "billing called refund, which failed: card expired.");
//! ```

mod agent_types;
mod excerpts;
mod fields;
mod json_schema;
mod own_types;
mod payload_fields;
mod proxy_types;
mod sentence;
mod whole;

use serde::ser::SerializeStruct;

pub use excerpts::{Elapsed, excerpt, input_excerpt, output_excerpt};
pub use fields::{Field, Shape};
pub use json_schema::json_schema;
pub use whole::{input_value, main_argument, output_text};

use crate::{Event, Severity};

/// The version of the event's shape. It rises only when a field changes its meaning or goes away.
pub const VERSION: u32 = 1;

/// The template for a type that the catalogue does not know.
const OPEN_TEMPLATE: &str = "{actor|'The source'} reported {type}[ on {resource}][, which {outcome}][ in {duration}][: {error|text}]";

/// A known type of event.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EventType {
    /// The value of `type`.
    pub name: &'static str,
    /// When it is recorded.
    pub description: &'static str,
    /// The severity of an event that states none.
    pub severity: Severity,
    /// How a missing summary is made. `{a|.b|'text'}` is the first of these that the event has (`.b`
    /// is a key of the payload), and a part in square brackets is left out unless all of its
    /// values are there.
    pub template: &'static str,
    /// Paths, separated by spaces.
    fields: &'static str,
}

/// Types that belong together.
#[derive(Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Group {
    /// A heading.
    pub title: &'static str,
    /// The types under it.
    pub types: &'static [EventType],
}

impl EventType {
    const fn new(name: &'static str, severity: Severity, description: &'static str) -> EventType {
        EventType { name, description, severity, template: OPEN_TEMPLATE, fields: "" }
    }

    const fn with(self, fields: &'static str) -> EventType {
        EventType { fields, ..self }
    }

    const fn says(self, template: &'static str) -> EventType {
        EventType { template, ..self }
    }

    /// The fields that matter for this type. An event may have any others too.
    pub fn fields(&self) -> impl Iterator<Item = &'static Field> + use<> {
        self.fields.split_whitespace().filter_map(described)
    }
}

/// A name that is no field of the event itself is short for `data.payload.` and that name.
fn described(name: &str) -> Option<&'static Field> {
    let mut all = [fields(), payload_fields::OWN, payload_fields::VIBEWARDEN].into_iter().flatten();
    all.find(|field| field.path == name || field.path.strip_prefix("data.payload.") == Some(name))
}

impl serde::Serialize for EventType {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut out = serializer.serialize_struct("EventType", 5)?;
        out.serialize_field("type", self.name)?;
        out.serialize_field("description", self.description)?;
        out.serialize_field("severity", &self.severity)?;
        out.serialize_field("template", self.template)?;
        out.serialize_field("fields", &self.fields().collect::<Vec<_>>())?;
        out.end()
    }
}

/// The known types under their headings, those shared by all sources first.
pub fn groups() -> impl Iterator<Item = &'static Group> {
    [agent_types::GROUPS, proxy_types::GROUPS, own_types::GROUPS].into_iter().flatten()
}

/// Every known type.
pub fn types() -> impl Iterator<Item = &'static EventType> {
    groups().flat_map(|group| group.types)
}

/// The type of this name, if it is known.
pub fn find(kind: &str) -> Option<&'static EventType> {
    types().find(|known| known.name == kind)
}

/// The fields that any event may have, in stored order. `a.b` is a key of an object, and `a[].b`
/// a key of the objects in a list.
pub fn fields() -> &'static [Field] {
    fields::EVENT
}

/// The severity of an event of this type that states none.
pub fn default_severity(kind: &str) -> Severity {
    find(kind).map_or(Severity::Info, |known| known.severity)
}

/// One sentence of at most 200 characters that says who did what to what, and how it ended.
pub fn summarise(event: &Event) -> String {
    sentence::write(find(&event.kind).map_or(OPEN_TEMPLATE, |known| known.template), event)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_that_a_type_names_is_described() {
        for known in types() {
            for name in known.fields.split_whitespace() {
                assert!(described(name).is_some(), "{}: {name}", known.name);
            }
        }
    }

    #[test]
    fn every_described_payload_field_belongs_to_a_type() {
        for field in payload_fields::VIBEWARDEN.iter().chain(payload_fields::OWN) {
            assert!(types().flat_map(EventType::fields).any(|used| used == field), "{field:?}");
        }
    }
}
