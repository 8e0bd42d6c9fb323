//! What the instrumentations call things: OpenTelemetry's GenAI conventions first, then
//! OpenInference, OpenLLMetry, the Vercel AI SDK and the coding agents.

pub(super) const OPERATION: &[&str] = &[
    "gen_ai.operation.name",
    "openinference.span.kind",
    "traceloop.span.kind",
    "llm.request.type",
    "mcp.method.name",
    "ai.operationId",
];
pub(super) const MODEL: &[&str] = &[
    "gen_ai.response.model",
    "gen_ai.request.model",
    "llm.response.model_name",
    "llm.model_name",
    "llm.request.model_name",
    "embedding.model_name",
    "model",
];
pub(super) const INPUT_TOKENS: &[&str] = &[
    "gen_ai.usage.input_tokens",
    "llm.token_count.prompt",
    "gen_ai.usage.prompt_tokens",
    "input_tokens",
    "input_token_count",
];
pub(super) const OUTPUT_TOKENS: &[&str] = &[
    "gen_ai.usage.output_tokens",
    "llm.token_count.completion",
    "gen_ai.usage.completion_tokens",
    "output_tokens",
    "output_token_count",
];
pub(super) const TOOL: &[&str] = &[
    "gen_ai.tool.name",
    "tool.name",
    "traceloop.entity.name",
    "tool_name",
    "function_name",
    "ai.toolCall.name",
    "haystack.tool.name",
];
pub(super) const CALL_ID: &[&str] = &[
    "gen_ai.tool.call.id",
    "gen_ai.tool.call_id",
    "tool.id",
    "tool_call.id",
    "tool_use_id",
    "call_id",
    "ai.toolCall.id",
];
pub(super) const SESSION: &[&str] = &[
    "gen_ai.conversation.id",
    "session.id",
    "conversation.id",
    "mcp.session.id",
    "traceloop.association.properties.session_id",
    "traceloop.association.properties.thread_id",
];
pub(super) const AGENT: &[&str] = &["gen_ai.agent.name", "agent.name", "traceloop.workflow.name"];
pub(super) const TURN: &[&str] = &["prompt.id", "prompt_id"];
pub(super) const ERROR_CODE: &[&str] = &["error.type", "exception.type", "error_type"];
pub(super) const ERROR_MESSAGE: &[&str] = &["exception.message", "error.message", "error"];

/// The type of a span, by its operation.
pub(super) const OPERATIONS: &[(&str, &str)] = &[
    ("chat", "model.call_completed"),
    ("generate_content", "model.call_completed"),
    ("text_completion", "model.call_completed"),
    ("completion", "model.call_completed"),
    ("embeddings", "model.call_completed"),
    ("embedding", "model.call_completed"),
    ("llm", "model.call_completed"),
    ("llm_call", "model.call_completed"),
    ("execute_tool", "tool.executed"),
    ("tool", "tool.executed"),
    ("tool_call", "tool.executed"),
    ("tools/call", "tool.executed"),
    ("ai.toolCall", "tool.executed"),
    ("invoke_agent", "run.completed"),
    ("invoke_workflow", "run.completed"),
    ("agent", "run.completed"),
    ("workflow", "run.completed"),
    ("retrieval", "memory.retrieved"),
    ("retriever", "memory.retrieved"),
    ("guardrail", "policy.decision"),
    ("decision", "decision.made"),
];

/// The type of a log record, by its event name.
pub(super) const EVENTS: &[(&str, &str)] = &[
    (INFERENCE_DETAILS, "model.call_completed"),
    ("gen_ai.evaluation.result", "metric.recorded"),
    ("gen_ai.system.message", "message.sent"),
    ("gen_ai.user.message", "message.sent"),
    ("gen_ai.assistant.message", "message.sent"),
    ("gen_ai.tool.message", "message.sent"),
    ("gen_ai.choice", "message.sent"),
    ("exception", "error.raised"),
];

pub(super) const INFERENCE_DETAILS: &str = "gen_ai.client.inference.operation.details";

/// The coding agents, by the prefix of their event names.
pub(super) const CODING_AGENTS: &[&str] = &["claude_code.", "gemini_cli.", "codex."];

/// The type of a coding agent's log record, by the rest of its event name.
pub(super) const CODING_EVENTS: &[(&str, &str)] = &[
    ("user_prompt", "message.sent"),
    ("api_request", "model.call_completed"),
    ("api_response", "model.call_completed"),
    ("api_error", "model.call_completed"),
    ("tool_call", "tool.executed"),
    ("tool_result", "tool.executed"),
    ("tool_decision", "approval.resolved"),
    ("permission_mode_changed", "config.changed"),
];
