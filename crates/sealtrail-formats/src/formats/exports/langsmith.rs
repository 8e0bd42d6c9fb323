//! LangSmith's runs: one a record, or a tree of them under `child_runs`.

use sealtrail_event::{Event, JsonRef, Usage};

use super::span::{self, Span, member};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields, translate};
use crate::formats::usage;

pub(crate) const NAME: &str = "langsmith";

const RUN_TYPES: &[(&str, &str)] = &[
    ("llm", "model.call_completed"),
    ("embedding", "model.call_completed"),
    ("tool", "tool.executed"),
    ("retriever", "memory.retrieved"),
    ("chain", "span.completed"),
    ("prompt", "span.completed"),
    ("parser", "span.completed"),
];

#[derive(Default)]
pub(crate) struct Runs;

/// The run that another was listed in.
#[derive(Clone)]
struct Parent {
    trace: Option<String>,
    id: Option<String>,
}

impl Dialect for Runs {
    fn recognises(object: JsonRef<'_>) -> bool {
        translate(RUN_TYPES, &object.word("run_type")).is_some()
            && object.has("start_time")
            && object.has("id")
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let mut runs = vec![(value.json.root(), Parent { trace: None, id: None })];
        while let Some((run, parent)) = runs.pop() {
            let children: Vec<_> = run.list("child_runs").collect();
            let event = event(run, parent, context);
            let trace = event.as_ref().ok().and_then(|event| event.trace_id.clone());
            let parent = Parent { trace, id: run.name("id") };
            runs.extend(children.iter().rev().map(|child| (*child, parent.clone())));
            match event {
                Ok(event) if children.is_empty() => context.emit(event, run.to_json()),
                Ok(event) => context.emit(event, fields::without(run, &["child_runs"])),
                Err(cause) => context.reject(cause),
            }
        }
        Ok(())
    }
}

fn event(run: JsonRef<'_>, listed_in: Parent, context: &Context) -> Result<Event, Cause> {
    let id = run.name("id").ok_or("a LangSmith run needs an \"id\"")?;
    let parent = run.name("parent_run_id").or(listed_in.id);
    let trace = run.name("trace_id").or(listed_in.trace).or_else(|| root_in_order(run));
    let span = Span {
        trace: trace.or(parent.clone()).unwrap_or_else(|| id.clone()),
        id,
        parent,
        name: run.name("name"),
        start: span::time(run, "startTime", context)?,
        end: span::time(run, "endTime", context)?,
    };
    let kind = match translate(RUN_TYPES, &run.word("run_type")) {
        Some("span.completed") | None if span.parent.is_none() => "run.completed",
        kind => kind.unwrap_or("span.completed"),
    };
    let error = member(run, "error").filter(|error| fields::is_error(Some(*error)));
    let status = run.word("status");
    let has_failed = error.is_some() || status == "error";
    let is_over =
        span.end.is_some() || has_failed || status == "success" || member(run, "outputs").is_some();

    let extra = run.field("extra");
    let metadata = extra.field("metadata").or(run.field("metadata"));
    let mut event = span.into_event(kind);
    // The run's own `session_id` is that of its project.
    event.session_id = fields::name(metadata.any(&["thread_id", "session_id", "conversation_id"]));
    event.tags = span::tags(run.field("tags"));
    match kind {
        "model.call_completed" => add_model_call(run, metadata, &mut event),
        // Every parent repeats its children's totals. The root's count where those are missing.
        "run.completed" => event.usage = stated_usage(run, [Some(run)]),
        "tool.executed" => {
            let result = run.field("outputs").field("output");
            event.request_id = extra.name("tool_call_id").or_else(|| result.name("tool_call_id"));
        }
        _ => {}
    }
    if is_over {
        span::set_outcome(&mut event, has_failed, error.map(|it| it.to_text().into_owned()));
    } else {
        mark_unfinished(&mut event);
    }
    Ok(event)
}

/// Each part of `dotted_order` is a time, a `Z` and an id, from the root down.
fn root_in_order(run: JsonRef<'_>) -> Option<String> {
    let order = run.name("dotted_order")?;
    Some(order.split('.').next()?.split_once('Z')?.1.to_owned())
}

fn add_model_call(run: JsonRef<'_>, metadata: Option<JsonRef<'_>>, event: &mut Event) {
    let outputs = run.field("outputs");
    let report = outputs.field("llm_output");
    let generation = outputs.and_then(|it| it.at("generations.0.0").or(it.at("generations.0")));
    let message = generation.field("message");
    let message = message.field("kwargs").or(message);
    let reports = [
        Some(run),
        outputs.field("usage_metadata"),
        metadata.field("usage_metadata"),
        message.field("usage_metadata"),
        report.field("token_usage"),
        outputs.field("usage"),
    ];
    event.usage = stated_usage(run, reports);
    let models = [
        report.field("model_name"),
        outputs.field("model"),
        metadata.field("ls_model_name"),
        run.field("extra").field("invocation_params").any(&["model", "model_name"]),
        run.field("inputs").field("model"),
    ];
    span::set_model(event, models.into_iter().find_map(fields::name));
}

fn stated_usage<'a>(
    run: JsonRef<'a>,
    reports: impl IntoIterator<Item = Option<JsonRef<'a>>>,
) -> Usage {
    let mut usage = usage::best(reports);
    usage.cost_usd = span::cost(run.field("total_cost"));
    usage
}

/// It is no span yet. A later export has that, under the same ids.
fn mark_unfinished(event: &mut Event) {
    "system.event".clone_into(&mut event.kind);
    event.summary = Some("A run had not ended when it was exported.".to_owned());
    event.span_id = None;
    event.usage = Usage::default();
}
