//! What `claude -p` prints with `--output-format json` or `stream-json`.

use sealtrail_event::{Event, Json, JsonRef, Number, Outcome};

use super::lines::{Lines, Mapped, Part};
use super::{AGENT, usage};
use crate::context::{Cause, Context, Value};
use crate::dialect::Dialect;
use crate::fields::Fields;
use crate::formats::transcripts::recent::Recent;
use crate::formats::transcripts::token_counts::TokenCounts;

#[derive(Default)]
pub(crate) struct Output {
    lines: Lines,
    /// The calls that were read as denied. A result lists them again.
    denied: Recent<(), 1024>,
    /// Whether the model has spoken since the last result. With `json` only the result is printed.
    has_answered: bool,
    /// Whether this session has had a result. Its stated cost is a running total.
    has_result: bool,
}

impl Dialect for Output {
    fn recognises(line: JsonRef<'_>) -> bool {
        let [session, subtype, message] = line.pick(["session_id", "subtype", "message"]);
        if session.is_none() {
            return false;
        }
        let has_shape = match &*line.word("type") {
            "system" | "result" => subtype.is_some(),
            "assistant" | "user" => message.has("content"),
            _ => false,
        };
        // Other agents imitate the shape, but have none of these.
        let marks = ["uuid", "num_turns", "mcp_servers", "parent_tool_use_id"];
        has_shape && marks.iter().any(|key| line.get(key).is_some())
    }

    fn owns_file(&self) -> bool {
        true
    }

    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause> {
        let line = value.json.root();
        let session = line.name("session_id");
        if session.is_some() && session != self.lines.conversation.session {
            self.finish(context);
            *self = Output::default();
            self.lines.conversation.session = session;
        }
        self.lines.conversation.set_time(line.any(&["timestamp", "written_at"]), context)?;
        let is_opening = line.word("type") == "system";
        if line.word("type") == "result" {
            let mut mapped = self.result(line);
            mapped.label(line);
            // What a result recalls came before the end.
            for part in mapped.others {
                self.lines.conversation.emit(part.event, part.data, context);
            }
            self.lines.conversation.emit(mapped.first, value.json, context);
        } else {
            let mapped = self.progress(line);
            self.lines.emit(mapped, value.json, context);
        }
        // If the first message has no time, no line has, and a pipe must not wait for one.
        if !is_opening {
            if self.lines.conversation.time().is_none() {
                context.time(None)?;
            }
            self.finish(context);
        }
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) {
        self.lines.conversation.flush(context);
    }
}

impl Output {
    fn progress(&mut self, line: JsonRef<'_>) -> Mapped {
        if line.word("subtype") == "init" {
            let mut mapped = Mapped { first: Event::new("run.started"), others: Vec::new() };
            mapped.first.source.project = line.name("cwd");
            mapped.label(line);
            return mapped;
        }
        self.has_answered |= line.word("type") == "assistant";
        let mut mapped = self.lines.map(line);
        for event in mapped.events_mut() {
            if let (Some(Outcome::Blocked), Some(call)) = (event.outcome, &event.request_id) {
                self.denied.insert(call, ());
            }
            // The caller's prompts are printed only on request, and are then marked.
            if event.actor.kind.as_deref() == Some("user") && line.flag("isReplay") != Some(true) {
                event.kind = "context.compiled".to_owned();
                event.actor.kind = Some("agent".to_owned());
                event.actor.id = Some(AGENT.to_owned());
            }
        }
        mapped
    }

    fn result(&mut self, line: JsonRef<'_>) -> Mapped {
        let mut end = ending(line);
        self.add_totals(line, &mut end);
        let mut others = Vec::new();
        for (index, denial) in line.list("permission_denials").enumerate() {
            let call = denial.name("tool_use_id");
            if call.as_ref().is_some_and(|call| self.denied.insert(call, ()).is_some()) {
                continue;
            }
            let tool = denial.name("tool_name").unwrap_or_else(|| "unknown".to_owned());
            let mut event = Event::tool_call(tool).outcome(Outcome::Blocked);
            event.request_id = call;
            others.push(Part::named(format!("denial{index}"), event, denial));
        }
        if !self.has_answered
            && end.outcome == Some(Outcome::Ok)
            && let Some(text) = line.field("result")
        {
            let data = Json::build(|out| out.object(|out| out.key("text").value(text)));
            others.push(Part::named("answer", Event::new("message.sent"), data.root()));
        }
        self.has_answered = false;
        self.has_result = true;
        Mapped { first: end, others }
    }

    fn add_totals(&self, line: JsonRef<'_>, end: &mut Event) {
        // Unlike `usage`, this includes the subagents.
        let models: Vec<_> = line
            .field("model_usage_since_last_result")
            .into_iter()
            .flat_map(JsonRef::entries)
            .map(|(_, model)| model)
            .collect();
        if !models.is_empty() {
            sum_of_models(&models).write_to(&mut end.usage);
            let costs = models.iter().map(|model| model.field("costUSD")?.as_f64());
            let cost: Option<f64> = costs.sum();
            end.usage.cost_usd = cost.and_then(|cost| Number::parse(&cost.to_string()));
            return;
        }
        if let Some(usage) = line.field("usage") {
            usage::counts(usage).write_to(&mut end.usage);
        }
        if !self.has_result {
            end.usage.cost_usd = line.number("total_cost_usd");
        }
    }
}

fn ending(line: JsonRef<'_>) -> Event {
    let mut event = Event::new("run.completed");
    event.duration_ms = line.number("duration_ms");
    let subtype = line.word("subtype");
    // After an API error the subtype is still `success`.
    if line.word("terminal_reason").starts_with("aborted") {
        event.outcome = Some(Outcome::Failed);
        event.error.code = Some("interrupted".to_owned());
    } else if line.flag("is_error") == Some(true) || subtype.starts_with("error") {
        event.outcome = Some(Outcome::Failed);
        event.error.message =
            line.list("errors").find_map(JsonRef::as_name).or(line.name("result"));
        if subtype != "success" {
            event.error.code = line.name("subtype");
        }
    } else if subtype == "success" {
        event.outcome = Some(Outcome::Ok);
    }
    event
}

fn sum_of_models(models: &[JsonRef<'_>]) -> TokenCounts {
    let cached = sum(models, "cacheReadInputTokens");
    let cache_write = sum(models, "cacheCreationInputTokens");
    let input = [sum(models, "inputTokens"), cached, cache_write];
    TokenCounts {
        input: input.into_iter().flatten().fold(0, u64::saturating_add),
        output: sum(models, "outputTokens").unwrap_or_default(),
        cached,
        cache_write,
        reasoning: sum(models, "thinkingTokens"),
    }
}

fn sum(models: &[JsonRef<'_>], key: &str) -> Option<u64> {
    models.iter().filter_map(|model| model.count(key)).reduce(u64::saturating_add)
}
