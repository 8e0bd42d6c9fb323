//! The types that Sealtrail writes itself.

use super::{EventType as Type, Group};
use crate::Severity::{Info, Warn};

#[rustfmt::skip]
pub(super) const GROUPS: &[Group] = &[
    Group { title: "Alerts, holds and disclosure", types: &[
        Type::new("alert.raised", Info, "An alert rule was met. Its severity is `warn` when somebody must act.")
            .with("resource.id data.alert_id data.title data.description data.suggested_action data.event_seq")
            .says("The rule[ {resource}] raised an alert[: {.title}]"),
        Type::new("alert.acknowledged", Info, "Somebody took note of alerts.")
            .with("actor.id")
            .says("{actor|'An operator'} acknowledged alerts"),
        Type::new("hold.added", Info, "Who put a legal hold in force, why, and on which events.")
            .with("actor.id data.reason data.filter")
            .says("{actor|'An operator'} put a legal hold in force"),
        Type::new("hold.released", Info, "Who released a legal hold, and why.")
            .with("actor.id data.reason")
            .says("{actor|'An operator'} released a legal hold"),
        Type::new("erasure.ordered", Info, "Who had events erased, and why.")
            .with("actor.id data.reason")
            .says("{actor|'An operator'} had events erased"),
        Type::new("bundle.downloaded", Info, "A client fetched an evidence bundle from the server.")
            .with("actor.id actor.ip data.content_hash")
            .says("{actor|'A client'} downloaded an evidence bundle"),
    ] },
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
            .says("The loss of the earlier log was accepted"),
        Type::new("sealtrail.configured", Info, "From here on, other settings decide what is recorded and redacted.")
            .with("data.least_severity data.redaction")
            .says("The settings for recording took effect"),
        Type::new("sealtrail.quarantined", Warn, "Bytes past the last checkpoint, left by a crash or a forger, were set aside unsigned.")
            .with("data.bytes")
            .says("Unsigned bytes were set aside[ ({.bytes})]"),
        Type::new("sealtrail.hold_added", Info, "A legal hold came into force.")
            .with("data.note")
            .says("A legal hold came into force[; record {.note} says why]"),
        Type::new("sealtrail.hold_released", Info, "A legal hold ended.")
            .with("data.hold data.note")
            .says("The legal hold[ {.hold}] was released"),
        Type::new("sealtrail.alerts_raised", Info, "Which alerts were raised, and when each is to be sent.")
            .with("data.alerts")
            .says("Alerts were raised"),
        Type::new("sealtrail.alerts_acknowledged", Info, "Which alerts were acknowledged.")
            .with("data.alerts data.note")
            .says("Alerts were acknowledged"),
        Type::new("sealtrail.alerts_claimed", Info, "One process began to send a channel's alerts, so that no other does.")
            .with("data.channel")
            .says("Sending of alerts began[ on {.channel}]"),
        Type::new("sealtrail.alerts_sent", Info, "Which alerts a channel took, and which it did not.")
            .with("data.channel")
            .says("Sending of alerts ended[ on {.channel}]"),
        Type::new("sealtrail.client_added", Info, "A client was given access to the server.")
            .with("data.name data.scopes")
            .says("The client[ {.name}] was given access"),
        Type::new("sealtrail.client_revoked", Info, "A client lost its access to the server.")
            .with("data.name")
            .says("The access of the client[ {.name}] was revoked"),
        Type::new("sealtrail.server_started", Info, "A server began to serve this log.")
            .with("data.access_control data.require_hmac")
            .says("A server began to serve the log"),
    ] },
];
