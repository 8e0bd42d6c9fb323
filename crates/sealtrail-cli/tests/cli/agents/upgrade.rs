//! Events in the shape that release 0.1.0 sealed them in are read again from their `data`.

use serde_json::json;

use super::{runs, summary};
use crate::sandbox::Sandbox;

#[test]
fn telemetry_that_was_filed_under_its_trace_joins_its_conversation() {
    let sandbox = Sandbox::new();
    let trace = "0a".repeat(16);
    let span = "0b".repeat(8);
    let attributes = json!({
        "gen_ai.operation.name": "chat",
        "gen_ai.conversation.id": "talk",
        "gen_ai.request.model": "m",
        "gen_ai.usage.input_tokens": 900,
        "gen_ai.usage.output_tokens": 9,
        "gen_ai.usage.cache_read.input_tokens": 800,
    });
    let old = json!({
        "id": format!("{trace}-{span}"), "time": "2026-02-01T08:00:00Z", "type": "model.call_completed",
        "actor": {"type": "agent", "id": "github-copilot"}, "run_id": trace, "session_id": "talk",
        "span_id": span, "usage": {"model": "m", "input_tokens": 900, "output_tokens": 9},
        "source": {"format": "otlp", "type": "chat m"},
        "data": {
            "signal": "traces", "traceId": trace, "spanId": span, "name": "chat m",
            "attributes": attributes, "resource": {"attributes": {"service.name": "github-copilot"}},
        },
    });
    let from_history = json!({
        "time": "2026-02-01T08:00:00Z", "type": "model.call_completed", "run_id": "talk",
        "usage": {"model": "m", "input_tokens": 900, "output_tokens": 9},
        "source": {"format": "copilot", "reading": 1},
    });
    sandbox.feed(&["append"], json!([old, from_history]).to_string()).ok();
    let models = &summary(&sandbox)["models"];
    assert_eq!([&models["calls"], &models["cached_input_tokens"]], [1, 800]);
    let [run] = &runs(&sandbox)[..] else { panic!() };
    assert_eq!((&run["run_id"], &run["input_tokens"]), (&json!("talk"), &json!(900)));
}
