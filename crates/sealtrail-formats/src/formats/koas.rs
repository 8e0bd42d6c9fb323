//! KOAS: the activity stream of the library and the broker, and the chained audit trail.

use sealtrail_event::{Event, JsonRef, Outcome};

use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields, exact};
use crate::integrity::HexHash;
use crate::integrity::canonical::Style;

pub(crate) const NAME: &str = "koas";

/// `events.jsonl`.
#[derive(Default)]
pub(crate) struct Activity;

fn shared_type(scope: &str, phase: &str) -> &'static str {
    let subject = scope.rsplit('.').next().unwrap_or_default();
    let starts = matches!(phase, "start" | "started");
    let ends = matches!(phase, "end" | "completed" | "failed");
    match subject {
        "kernel" if starts => "kernel.started",
        "kernel" if ends => "kernel.completed",
        "tool" if starts => "tool.proposed",
        "tool" if ends => "tool.executed",
        "workflow" | "orchestration" | "job" if starts => "run.started",
        "workflow" | "orchestration" | "job" if ends => "run.completed",
        "llm" if phase == "cache_hit" => "model.cache_hit",
        "llm" if starts || phase == "call" => "model.call_started",
        "llm" if ends => "model.call_completed",
        "auth" if matches!(phase, "success" | "granted") => "auth.success",
        "auth" if phase == "denied" => "auth.failed",
        _ => "system.event",
    }
}

impl Dialect for Activity {
    fn recognises(object: JsonRef<'_>) -> bool {
        object.word("v").starts_with("koas.event/")
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let object = value.json.root();
        let [actor, kernel, decision, metrics, refs, sovereignty] =
            object.pick(["actor", "kernel", "decision", "metrics", "refs", "sovereignty"]);
        let (scope, phase) = (object.word("scope"), object.word("phase"));
        let kind = match shared_type(&scope, &phase) {
            // The library logs a call once, when the answer is in.
            "model.call_started" if metrics.has("duration_ms") || refs.has("response_hash") => {
                "model.call_completed"
            }
            kind => kind,
        };
        let mut event = Event::new(kind);
        event.id = object.name("event_id");
        event.time = context.time(object.field("ts"))?;
        event.source.kind = object.name("scope").map(|scope| match object.name("phase") {
            Some(phase) => format!("{scope}.{phase}"),
            None => scope,
        });
        event.actor.kind = actor.keyword("type");
        event.actor.id = actor.name("id");
        event.actor.auth = actor.keyword("auth");
        event.run_id = object.name("run_id").or(refs.name("job_id"));
        event.session_id = actor.name("session");
        event.triggered_by = refs.name("start_event");
        event.duration_ms = metrics.number("duration_ms").or(metrics.number("total_duration_ms"));
        event.sovereignty.local_only = sovereignty.flag("local_only");
        event.sovereignty.endpoint = sovereignty.name("endpoint");
        event.error.message =
            fields::name(metrics.list("errors").next().or(decision.field("error")));
        event.outcome = match (kind, &*phase) {
            ("auth.success", _) => Some(Outcome::Allowed),
            (_, "denied") => Some(Outcome::Blocked),
            (_, "failed") => Some(Outcome::Failed),
            _ => decision
                .flag("success")
                .or((phase == "completed").then_some(true))
                .map(fields::success),
        };
        if kind == "auth.failed" {
            event.error.code = decision.name("reason").or(metrics.name("reason"));
        }
        if kind.starts_with("model.") {
            event.usage.model = decision.name("model").or(metrics.name("model"));
            event.usage.cache_hit =
                decision.flag("cache_hit").or((phase == "cache_hit").then_some(true));
            event.usage.input_tokens = metrics.count("prompt_eval_count");
            event.usage.output_tokens = metrics.count("eval_count");
        }
        let subjects = [
            ("kernel", kernel.name("name")),
            ("model", event.usage.model.clone()),
            ("tool", refs.name("tool")),
        ];
        if let Some((kind, Some(id))) = subjects.into_iter().find(|(_, id)| id.is_some()) {
            event = event.resource(kind, id);
        }
        context.emit(event, value.json);
        Ok(())
    }
}

/// `audit_trail.json`, whose entries become events.
#[derive(Default)]
pub(crate) struct AuditTrail;

impl Dialect for AuditTrail {
    fn recognises(object: JsonRef<'_>) -> bool {
        let [entries, name, start, hash, kernel] =
            object.pick(["entries", "audit_name", "start_time", "chain_hash", "kernel"]);
        let has_chain = entries.and_then(|entries| entries.items().next()).has("chain_hash");
        has_chain || name.and(start).or(hash.and(kernel)).is_some()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let trail = value.json.root();
        // An entry on its own, as `export` gives it back, has no chain to be checked against.
        if trail.has("chain_hash") {
            return read_entry(trail, None, context);
        }
        check_trail(value.as_written(), context);
        let run = trail.name("start_time").map(|start| format!("audit_{start}"));
        if trail.list("entries").next().is_none() {
            let mut event = Event::new("system.event");
            event.source.kind = Some("audit_trail".to_owned());
            event.run_id = run;
            context.emit(event, value.json);
            return Ok(());
        }
        context.notice(
            "the audit trail's entries were read; keep the file for its own name and times",
        );
        for entry in trail.list("entries") {
            if let Err(cause) = read_entry(entry, run.clone(), context) {
                context.reject(cause);
            }
        }
        Ok(())
    }
}

fn read_entry(entry: JsonRef<'_>, run: Option<String>, context: &mut Context) -> Result<(), Cause> {
    let mut event = Event::new("kernel.completed");
    event.time = context.time(entry.field("timestamp"))?;
    event.source.kind = Some("audit_trail".to_owned());
    event.resource.kind = Some("kernel".to_owned());
    event.resource.id = entry.name("kernel");
    event.outcome = entry.flag("success").map(fields::success);
    event.duration_ms = entry.number("execution_time_ms");
    event.run_id = run;
    context.emit(event, entry.to_json());
    Ok(())
}

fn check_trail(trail: JsonRef<'_>, context: &mut Context) {
    context.is_hashed = true;
    context.evidence.caveat("KOAS's audit trail has 64-bit hashes and no key: it does not cover its own name and times, and cannot show a chain that was recomputed or cut off at its end.");
    let Some(entries) = trail.get("entries") else {
        return context.broken("the audit trail has no \"entries\"");
    };
    let mut previous = "";
    for (index, entry) in entries.items().enumerate() {
        let mut hashed = String::new();
        Style::Python.push_without(&mut hashed, entry, &["chain_hash"]);
        hashed.push_str(previous);
        previous = exact(entry, "chain_hash");
        if HexHash::of(&hashed).as_str().get(..16) != Some(previous) {
            context.broken(format!(
                "entry {} does not match its chain_hash: it was changed, or the entry before it was removed",
                index + 1
            ));
        }
    }
}
