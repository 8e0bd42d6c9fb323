//! Writes a conversation as Claude Code keeps it, so that the demo can take it in like any other.

use std::fs;
use std::io;
use std::path::Path;
use std::time::Duration;

use sealtrail::Timestamp;
use serde_json::{Value, json};

pub(super) const SESSION: &str = "7c1e52d4-9b3a-4f60-8d27-5e0a6c41b9f3";
pub(super) const PROJECT: &str = "/work/storefront";

/// The tokens of the instructions and tools that every request starts with.
const PREAMBLE_TOKENS: u64 = 14_200;
const BYTES_PER_TOKEN: u64 = 3;

/// The lines of one file: the main agent's or a subagent's.
pub(super) struct Transcript {
    model: &'static str,
    subagent: Option<&'static str>,
    lines: Vec<Value>,
    now: Timestamp,
    /// The tokens that the provider has in its cache.
    cached: u64,
    /// Those that came since the last request.
    fresh: u64,
}

/// A tool call that waits for its result.
pub(super) struct Call(String);

impl Transcript {
    pub(super) fn new(model: &'static str, now: Timestamp) -> Transcript {
        Transcript {
            model,
            subagent: None,
            lines: Vec::new(),
            now,
            cached: 0,
            fresh: PREAMBLE_TOKENS,
        }
    }

    /// The transcript of a subagent that starts now.
    pub(super) fn subagent(&self, id: &'static str, model: &'static str) -> Transcript {
        Transcript { subagent: Some(id), ..Transcript::new(model, self.now) }
    }

    pub(super) fn prompt(&mut self, text: &str) {
        self.push(20, "user", json!({"role": "user", "content": text}));
    }

    /// The model's last word in a turn.
    pub(super) fn answer(&mut self, text: &str) {
        self.respond(&[json!({"type": "text", "text": text})], "end_turn");
    }

    /// The model calls a tool, after a `remark` unless that is empty.
    pub(super) fn call(&mut self, remark: &str, tool: &str, input: Value) -> Call {
        let id = format!("toolu_{}", self.line_id(self.lines.len()).replace('-', ""));
        let text = json!({"type": "text", "text": remark});
        let call = json!({"type": "tool_use", "id": id, "name": tool, "input": input});
        let blocks = if remark.is_empty() { vec![call] } else { vec![text, call] };
        self.respond(&blocks, "tool_use");
        Call(id)
    }

    /// The call ends after `millis`, with its output or its error.
    pub(super) fn end(&mut self, call: Call, millis: u64, result: Result<&str, &str>) {
        let (Ok(text) | Err(text)) = result;
        let block = json!({
            "type": "tool_result", "tool_use_id": call.0, "content": text, "is_error": result.is_err(),
        });
        self.push(millis, "user", json!({"role": "user", "content": [block]}));
    }

    /// Adds to the last result what Claude Code notes beside it.
    pub(super) fn note(&mut self, details: Value) {
        if let Some(line) = self.lines.last_mut() {
            line["toolUseResult"] = details;
        }
    }

    /// Lets the time pass until `other` has ended.
    pub(super) fn wait_for(&mut self, other: &Transcript) {
        self.now = other.now;
    }

    /// Writes the file where it belongs in a project's `folder` of transcripts.
    pub(super) fn write(&self, folder: &Path) -> io::Result<()> {
        let file = match self.subagent {
            Some(id) => folder.join(SESSION).join("subagents").join(format!("agent-{id}.jsonl")),
            None => folder.join(format!("{SESSION}.jsonl")),
        };
        fs::create_dir_all(file.parent().unwrap_or(folder))?;
        fs::write(file, self.lines.iter().map(|line| format!("{line}\n")).collect::<String>())
    }

    /// One response takes a line for each of its blocks, all with the same id and usage.
    fn respond(&mut self, blocks: &[Value], stop_reason: &str) {
        let output_tokens = 40 + blocks.iter().map(tokens).sum::<u64>();
        let usage = json!({
            "input_tokens": 4,
            "cache_creation_input_tokens": self.fresh,
            "cache_read_input_tokens": self.cached,
            "output_tokens": output_tokens,
        });
        self.cached += std::mem::take(&mut self.fresh);
        let id = format!("msg_{}", self.line_id(self.lines.len()).replace('-', ""));
        for block in blocks {
            let message = json!({
                "id": id, "type": "message", "role": "assistant", "model": self.model,
                "content": [block], "stop_reason": stop_reason, "usage": usage,
            });
            self.push(900 + 18 * tokens(block), "assistant", message);
        }
    }

    fn push(&mut self, after_millis: u64, kind: &str, message: Value) {
        self.now = self.now.checked_add(Duration::from_millis(after_millis)).unwrap_or(self.now);
        self.fresh += tokens(&message["content"]);
        let number = self.lines.len();
        let mut line = json!({
            "parentUuid": number.checked_sub(1).map(|parent| self.line_id(parent)),
            "isSidechain": self.subagent.is_some(),
            "type": kind,
            "message": message,
            "uuid": self.line_id(number),
            "timestamp": self.now.to_string(),
            "cwd": PROJECT,
            "sessionId": SESSION,
            "gitBranch": "main",
        });
        if let Some(id) = self.subagent {
            line["agentId"] = id.into();
        }
        self.lines.push(line);
    }

    fn line_id(&self, number: usize) -> String {
        let file = u8::from(self.subagent.is_some());
        format!("3f9d0b7{file}-62c8-4a15-b4e0-{number:012x}")
    }
}

fn tokens(content: &Value) -> u64 {
    content.to_string().len() as u64 / BYTES_PER_TOKEN
}
