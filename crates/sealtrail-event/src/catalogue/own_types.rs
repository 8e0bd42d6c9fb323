//! The types that Sealtrail writes itself.

use super::{EventType as Type, Group};
use crate::Severity::{Info, Warn};

#[rustfmt::skip]
pub(super) const GROUPS: &[Group] = &[
    Group { title: "The log's own records (class `system`)", types: &[
        Type::new("sealtrail.created", Info, "The log began. Always record 0.")
            .with("data.format data.origin data.key")
            .says("The log[ {.origin}] was created"),
        Type::new("sealtrail.key_rotated", Info, "A new key signs from this record on.")
            .with("data.key data.endorsement")
            .says("The log's signing key was replaced"),
        Type::new("sealtrail.erased", Info, "Events were removed on request. Their headers stay.")
            .with("data.ranges data.note")
            .says("Events were erased on request[; record {.note} says why]"),
        Type::new("sealtrail.expired", Info, "Events were removed because their retention ran out. Their headers stay.")
            .with("data.ranges data.classes")
            .says("Events were removed at the end of their retention[ ({.classes})]"),
        Type::new("sealtrail.loss_accepted", Warn, "An operator acknowledged that the log before this one is lost.")
            .with("data.note")
            .says("The loss of the earlier log was accepted"),
    ] },
];
