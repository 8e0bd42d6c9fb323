//! Forgekeeper's ContextLog, its hourly files and `tools_audit.jsonl`.

use std::collections::{BTreeMap, HashSet};

use sealtrail_event::json::JsonWriter;
use sealtrail_event::{Event, Json, JsonRef};

use super::{FileText, Writer, parts};
use crate::dialect::Dialect;
use crate::fields::Fields;
use crate::formats::forgekeeper::ToolsAudit;

/// A file takes lines until it has reached this size.
const ROTATE_AT: u64 = 10 << 20;
const PREVIEW_BYTES: usize = 4096;
const TOOLS_AUDIT: &str = "tools_audit.jsonl";

#[derive(Clone, Copy, Default)]
struct FileSize {
    events: u64,
    bytes: u64,
}

#[derive(Default)]
pub(super) struct ForgekeeperWriter {
    /// The files of each hour, in order.
    hours: BTreeMap<String, Vec<FileSize>>,
    /// The calls that were proposed and have no result yet.
    open_calls: HashSet<[Option<String>; 3]>,
}

fn file_name(hour: &str, index: usize) -> String {
    if index == 0 { format!("ctx-{hour}.jsonl") } else { format!("ctx-{hour}-{index}.jsonl") }
}

impl Writer for ForgekeeperWriter {
    fn line(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> String {
        match native {
            Some(native) => native.text().to_owned(),
            None => parts::object(|out| self.convert(event, out)),
        }
    }

    fn files(&mut self, event: &Event, native: Option<JsonRef<'_>>) -> Vec<FileText> {
        let line = self.line(event, native);
        if native.is_some_and(|native| !native.has("act") && ToolsAudit::recognises(native)) {
            return vec![FileText::line(TOOLS_AUDIT, &line)];
        }
        let [year, month, day, hour] = parts::calendar(event);
        let hour = format!("{year}{month}{day}-{hour}");
        let sizes = self.hours.entry(hour.clone()).or_default();
        let size = sizes.pop_if(|size| size.bytes < ROTATE_AT).unwrap_or_default();
        let file = FileText::line(format!("context_log/{}", file_name(&hour, sizes.len())), &line);
        sizes
            .push(FileSize { events: size.events + 1, bytes: size.bytes + file.text.len() as u64 });
        let twin = (event.kind == "tool.executed").then(|| audit_line(event, &line)).flatten();
        [file].into_iter().chain(twin).collect()
    }

    fn index(&self) -> Option<FileText> {
        let index = parts::object(|out| {
            for (hour, sizes) in &self.hours {
                out.key(hour).array(|out| {
                    for (index, size) in sizes.iter().enumerate() {
                        out.object(|out| {
                            out.key("file").string(&file_name(hour, index));
                            out.key("events").integer(size.events);
                            out.key("bytes").integer(size.bytes);
                        });
                    }
                });
            }
        });
        Some(FileText::line("context_log/index.json", &index))
    }
}

/// The twin in `tools_audit.jsonl` of a line of the ContextLog.
fn audit_line(event: &Event, line: &str) -> Option<FileText> {
    let json = Json::parse(line).ok()?;
    let line = json.root();
    let text = |key| line.field(key).map(JsonRef::to_text).unwrap_or_default();
    matches!(&*line.word("act"), "tool_call" | "tool_result").then(|| {
        let twin = parts::object(|out| {
            out.key("ts").string(&parts::time(event).to_string());
            out.key("name").string(&text("name"));
            out.key("iter").integer(line.count("iter").unwrap_or_default());
            out.optional("ip", event.actor.ip.as_deref());
            parts::member(out, "ms", line.field("elapsed_ms"), JsonWriter::value);
            out.key("args_preview").string(&text("args_preview"));
            out.key("result_preview").string(&text("result_preview"));
            match parts::succeeded(event) {
                Some(false) => {
                    out.key("error").string(event.error.message.as_deref().unwrap_or("error"))
                }
                _ => out.key("error").null(),
            }
        });
        FileText::line(TOOLS_AUDIT, &twin)
    })
}

fn preview(text: &str) -> String {
    if text.len() <= PREVIEW_BYTES {
        return text.to_owned();
    }
    let start = (0..=PREVIEW_BYTES).rev().find_map(|end| text.get(..end)).unwrap_or_default();
    format!("{start} [TRUNCATED] ({} bytes)", text.len())
}

impl ForgekeeperWriter {
    /// A call that ran is one `tool_call`, or a `tool_result` if its proposal was the `tool_call`.
    fn act(&mut self, event: &Event) -> &'static str {
        let call = || [event.run_id.clone(), event.request_id.clone(), event.resource.id.clone()];
        match &*event.kind {
            "tool.proposed" => {
                // Calls that were never answered must not add up for ever.
                if self.open_calls.len() > 10_000 {
                    self.open_calls.clear();
                }
                self.open_calls.insert(call());
                "tool_call"
            }
            "tool.executed" if self.open_calls.remove(&call()) => "tool_result",
            "tool.executed" => "tool_call",
            "error.raised" => "error",
            "metric.recorded" => "metric",
            _ => "message",
        }
    }

    fn convert(&mut self, event: &Event, out: &mut JsonWriter) {
        let act = self.act(event);
        let data = event.data.as_ref().map(Json::root);
        let run = parts::run(event).unwrap_or_default();
        out.key("id").string(&parts::ulid(event));
        out.key("ts").string(&parts::time(event).to_string());
        out.key("actor").string(match (act, event.actor.kind.as_deref()) {
            ("tool_result", _) | (_, Some("tool")) => "tool",
            (_, Some("user" | "operator")) => "user",
            ("tool_call", _) | (_, Some("agent")) => "assistant",
            _ => "system",
        });
        out.key("act").string(act);
        out.key("conv_id").string(event.session_id.as_deref().unwrap_or(run));
        out.key("trace_id").string(event.trace_id.as_deref().unwrap_or(run));
        out.key("iter")
            .integer(event.turn_id.as_ref().and_then(|turn| turn.parse().ok()).unwrap_or(0u64));
        out.key("name").string(event.resource.id.as_deref().unwrap_or(&event.kind));
        let succeeded = parts::succeeded(event).or((event.kind == "tool.executed").then_some(true));
        out.optional("status", succeeded.map(|succeeded| if succeeded { "ok" } else { "error" }));
        parts::member(out, "elapsed_ms", parts::whole_millis(event), JsonWriter::integer);
        let (input, output) = match (act, data.field("input"), data.field("output")) {
            ("tool_result", _, None) => (None, data),
            (_, None, None) => (data, None),
            (_, input, output) => (input, output),
        };
        out.optional("args_preview", input.map(|input| preview(&input.to_text())).as_deref());
        out.optional("result_preview", output.map(|output| preview(&output.to_text())).as_deref());
        out.key("content_preview").string(parts::summary(event));
        out.optional("error", event.error.message.as_deref().map(preview).as_deref());
        out.key("tags")
            .array(|out| event.tags.iter().chain([&event.kind]).for_each(|tag| out.string(tag)));
    }
}
