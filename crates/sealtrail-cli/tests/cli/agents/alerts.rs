use serde_json::json;

use super::summary;
use crate::sandbox::Sandbox;

fn alerts_of(sandbox: &Sandbox, rule: &str) -> usize {
    let alerts = sandbox.open().alerts().unwrap().check().unwrap();
    alerts.iter().filter(|alert| json!(alert).to_string().contains(rule)).count()
}

#[test]
fn a_call_raises_one_alert_however_many_sources_saw_it() {
    let sandbox = Sandbox::new();
    sandbox.configure("[alerts.rules.any-shell]\nfilter = { type = \"tool.executed\" }\n");
    let seen_by = |format: &str, call: &str| {
        let event = json!({"type": "tool.executed", "run_id": "r", "request_id": call, "source": {"format": format}});
        sandbox.feed(&["append"], event.to_string()).ok();
    };
    seen_by("claude-code-hook", "toolu_1");
    assert_eq!(alerts_of(&sandbox, "any-shell"), 1);
    seen_by("claude-code", "toolu_1");
    assert_eq!(alerts_of(&sandbox, "any-shell"), 0);
    seen_by("claude-code", "toolu_2");
    seen_by("claude-code-hook", "toolu_2");
    assert_eq!(alerts_of(&sandbox, "any-shell"), 1);
}

#[test]
fn alerts_and_the_summary_agree_on_which_approvals_are_open() {
    let sandbox = Sandbox::new();
    let time = "2026-01-05T09:00:00Z";
    let events = [
        json!({"type": "approval.requested", "time": time, "run_id": "a", "resource": "deploy"}),
        json!({"type": "approval.resolved", "time": time, "run_id": "a", "resource": "review"}),
        json!({"type": "approval.requested", "time": time, "run_id": "b", "resource": "pay"}),
        json!({"type": "approval.requested", "time": time, "run_id": "b", "resource": "pay"}),
        json!({"type": "approval.resolved", "time": time, "run_id": "b", "resource": "pay"}),
        json!({"type": "agent.proposal_created", "time": time, "request_id": "p-1"}),
    ];
    sandbox.feed(&["append"], json!(events).to_string()).ok();
    assert_eq!(summary(&sandbox)["approvals"]["open"], 2);
    assert_eq!(alerts_of(&sandbox, "approval-overdue"), 2);
}
