//! LiteLLM's `StandardLoggingPayload`, and the spend logs of its proxy.

use sealtrail_event::{Event, Json, JsonRef};

use super::span::{self, Span, member};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::{self, Fields, name};
use crate::formats::chat::{self, Role};
use crate::formats::usage;

pub(crate) const NAME: &str = "litellm";

#[derive(Default)]
pub(crate) struct Calls;

impl Dialect for Calls {
    fn recognises(object: JsonRef<'_>) -> bool {
        // The spend log of a request that was turned away has an empty `call_type`.
        object.any(&["response_cost", "spend"]).is_some()
            && object.any(&["id", "request_id"]).is_some()
            && object.any(&["call_type", "total_tokens"]).is_some()
            && member(object, "startTime").is_some()
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let record = value.json.root();
        let id = name(record.any(&["id", "request_id"])).ok_or("a LiteLLM call needs an \"id\"")?;
        let call_type = record.name("call_type");
        // A spend log has the trace's id as its `session_id`.
        let trace = record.name("session_id").or_else(|| record.name("trace_id"));
        let span = Span {
            trace: trace.unwrap_or_else(|| id.clone()),
            id,
            parent: None,
            name: call_type.clone(),
            start: span::time(record, "startTime", context)?,
            end: span::time(record, "endTime", context)?,
        };
        let metadata = decoded(record.field("metadata"));
        let metadata = metadata.as_ref().map(Json::root);
        let agent = metadata.name("user_api_key_alias");
        emit_tool_results(record, &span, agent.as_deref(), context);

        let mut event = match call_type.as_deref() {
            Some("call_mcp_tool") => mcp_call(record, metadata, span),
            Some("list_mcp_tools") => span.into_event("span.completed"),
            _ => model_call(record, metadata, span),
        };
        let details = record.field("error_information").or(metadata.field("error_information"));
        let message = record.name("error_str").or_else(|| details.name("error_message"));
        let has_failed = record.word("status") == "failure";
        span::set_outcome(&mut event, has_failed, message);
        if has_failed {
            event.error.code = details.name("error_class").or_else(|| details.name("error_code"));
        }
        event.actor.id = agent.or(event.actor.id);
        event.tags = span::tags(decoded(record.field("request_tags")).as_ref().map(Json::root));
        context.emit(event, value.json);
        Ok(())
    }
}

/// A value, which a spend log may hold as JSON in a string.
fn decoded(value: Option<JsonRef<'_>>) -> Option<Json> {
    let value = value?;
    value.as_str().map_or_else(|| Some(value.to_json()), |text| Json::parse(&text).ok())
}

fn model_call(record: JsonRef<'_>, metadata: Option<JsonRef<'_>>, span: Span) -> Event {
    let mut event = span.into_event("model.call_completed");
    let response = record.field("response");
    event.usage =
        usage::best([Some(record), metadata.field("usage_object"), response.field("usage")]);
    let cost = record.any(&["response_cost", "spend"]);
    event.usage.cost_usd = span::cost(cost);
    if record.flag("cache_hit") == Some(true) {
        event.usage.cache_hit = Some(true);
        event.usage.cost_usd = cost.and_then(JsonRef::as_number);
    }
    span::set_model(&mut event, record.name("model"));
    event.sovereignty.endpoint = record.name("api_base");
    event
}

fn mcp_call(record: JsonRef<'_>, metadata: Option<JsonRef<'_>>, mut span: Span) -> Event {
    let tool = record.name("mcp_namespaced_tool_name");
    let tool = tool.or_else(|| metadata.field("mcp_tool_call_metadata").name("name"));
    span.name = tool.or(span.name);
    span.into_event("tool.executed")
}

/// The gateway learns of a tool call when the next request brings its result.
fn emit_tool_results(record: JsonRef<'_>, call: &Span, agent: Option<&str>, context: &mut Context) {
    let listed = decoded(record.field("messages")).filter(|it| it.root().items().next().is_some());
    let Some(request) = listed.or_else(|| decoded(record.field("proxy_server_request"))) else {
        return;
    };
    let list = request.root().any(&["messages", "input"]).unwrap_or(request.root());
    let messages: Vec<_> = list.items().collect();
    let Some(last) = messages.iter().rposition(|it| chat::role(*it) == Some(Role::Assistant))
    else {
        return;
    };
    let (history, news) = messages.split_at(last + 1);
    let calls = chat::calls_by_id(history);
    for result in news.iter().flat_map(|message| chat::results(*message)) {
        let Some(id) = &result.call_id else { continue };
        let asked = calls.get(id);
        let span = Span {
            trace: call.trace.clone(),
            id: id.clone(),
            parent: None,
            name: asked.and_then(|asked| asked.tool.clone()).or(result.tool.clone()),
            start: call.start,
            end: None,
        };
        let mut event = span.into_event("tool.executed");
        event.request_id = Some(id.clone());
        event.actor.id = agent.map(str::to_owned).or(event.actor.id);
        event.outcome = result.has_failed.map(|has_failed| fields::success(!has_failed));
        let data = Json::build(|out| {
            out.object(|out| {
                let arguments = asked.and_then(|asked| asked.body.any(&["arguments", "input"]));
                arguments.into_iter().for_each(|value| out.key("input").value(value));
                let content = result.body.any(&["content", "output"]);
                content.into_iter().for_each(|value| out.key("output").value(value));
            });
        });
        context.emit(event, data);
    }
}
