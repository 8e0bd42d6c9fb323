//! Sealtrail's own events, stored records and bundles.

use sealtrail_event::json::{Kind, ParseOptions};
use sealtrail_event::{Event, Json, JsonRef};

use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::Fields;
use crate::times;

pub(crate) const NAME: &str = "sealtrail";

/// Events as `append` takes them.
#[derive(Default)]
pub(super) struct Events;

impl Dialect for Events {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [kind, time, severity, outcome] = object.pick(["type", "time", "severity", "outcome"]);
        let Some(kind) = kind.filter(|kind| kind.kind() == Kind::String) else { return false };
        // A dotted type may come with keys of its own, unless they say what our fields would.
        let has_foreign_twin = || {
            (time.is_none() && object.any(super::generic::TIME_KEYS).is_some())
                || (severity.is_none() && object.any(super::generic::SEVERITY_KEYS).is_some())
        };
        let fits = object.entries().all(|(key, _)| is_our_field(key.escaped()))
            || (kind.escaped().contains('.') && !has_foreign_twin());
        fits && !(kind.escaped() == "reasoning" && super::chat::is_reasoning(object))
            && severity
                .is_none_or(|word| word.escaped().parse::<sealtrail_event::Severity>().is_ok())
            && outcome.is_none_or(|word| word.escaped().parse::<sealtrail_event::Outcome>().is_ok())
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        read_event(value.json.root(), context)
    }
}

fn is_our_field(key: &str) -> bool {
    Event::FIELDS.contains(&key)
        || Event::FIELDS.iter().any(|field| field.eq_ignore_ascii_case(key))
}

fn read_event(object: JsonRef<'_>, context: &mut Context) -> Result<(), Cause> {
    let (mut event, assumed) =
        Event::from_json_in(object, context.zone()).map_err(|error| error.to_string())?;
    if event.time.is_some_and(times::is_far_ahead) {
        event.time = context.time(object.field("time"))?;
    }
    if assumed {
        context.zone_assumed();
    }
    context.is_log |= event.time.is_some() || event.kind.contains('.');
    context.emit_as_is(event);
    Ok(())
}

/// The lines of a segment or of `query`, and the bundles that hold such lines.
#[derive(Default)]
pub(super) struct Records;

fn is_bundle(format: Option<JsonRef<'_>>) -> bool {
    format.is_some_and(|format| format.escaped() == "sealtrail.bundle/1")
}

impl Dialect for Records {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [seq, recorded, digest, format] = object.pick(["seq", "recorded", "digest", "format"]);
        seq.and(recorded).and(digest).is_some() || is_bundle(format)
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        context.is_log = true;
        if is_bundle(object.field("format")) {
            context.notice("the bundle's proofs were not checked; `sealtrail verify` does that");
            for record in object.list("records") {
                let Some(line) = record.name("line") else {
                    context.reject("a record of the bundle has no \"line\"".to_owned());
                    continue;
                };
                match Json::parse_with(&line, ParseOptions::deepest()) {
                    Ok(record) => context.nested.push_back(record),
                    Err(error) => context.reject(format!("a record of the bundle: {error}")),
                }
            }
            return Ok(());
        }
        match object.field("event") {
            _ if object.word("class") == "system" => {
                context.notice(
                    "the system records of another log speak only of that log and were left out",
                );
            }
            None => context.notice("records whose event was removed or withheld were left out"),
            Some(event) => return read_event(event, context),
        }
        Ok(())
    }
}
