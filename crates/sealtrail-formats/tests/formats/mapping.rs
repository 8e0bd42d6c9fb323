//! Each dialect's fields become the shared ones.

use sealtrail_formats::ReadOptions;

use crate::{assert_fields, events, field, read, read_with};

/// One failed tool call, as each system that has tools writes it.
pub(crate) const FAILED_CALLS: [&str; 6] = [
    r#"{"event_id":"7d444840-9dc0-41d1-b245-5ffdce74fad2","timestamp":"2026-03-01T08:00:00.000Z","event_type":"TOOL_CALL","agent":"ops","action":"deploy","output":{"success":false},"context":{"session_id":"r1"},"timing":{"duration_ms":7}}"#,
    r#"{"id":"evt_1_a","type":"tool_executed","runId":"r1","agentId":"ops","timestamp":1772352000000,"data":{"toolName":"deploy","success":false,"durationMs":7}}"#,
    r#"{"id":"e1","runId":"r1","timestamp":"2026-03-01T09:00:00.000+01:00","type":"tool_executed","payload":{"tool":"deploy","error":"no","durationMs":7}}"#,
    r#"{"actor":"ops","act":"tool_call","conv_id":"r1","name":"deploy","status":502,"elapsed_ms":7,"ts":"2026-03-01T08:00:00.000Z"}"#,
    r#"{"v":"koas.event/1.0","ts":"2026-03-01T08:00:00.000+00:00","event_id":"k1","run_id":"r1","scope":"agent.tool","phase":"end","decision":{"success":false},"metrics":{"duration_ms":7},"refs":{"tool":"deploy"}}"#,
    r#"{"type":"tool.executed","time":"2026-03-01T08:00:00.000Z","run_id":"r1","resource":{"type":"tool","id":"deploy"},"outcome":"failed","duration_ms":7}"#,
];

pub(crate) const CASES: &[(&str, &str)] = &[
    (
        r#"{"event_id":"a","timestamp":"2026-03-01T08:00:00Z","event_type":"APPROVAL_RESPONSE","agent":"ann","action":"x","input":{"request_id":"q1","decision":"REJECTED"},"security":{"approver":"ann","approval_status":"REJECTED"}}"#,
        "type=approval.resolved outcome=blocked request_id=q1 approval.approver=ann source.format=ari id=a",
    ),
    (
        r#"{"event_id":"b","timestamp":"2026-03-01T08:00:00Z","event_type":"SECURITY_EVENT","severity":"CRITICAL","agent":"g","action":"x","security":{"threat_type":"EXFILTRATION","risk_level":"MEDIUM"}}"#,
        "type=security.event severity=critical risk_signals.0.signal=exfiltration risk_signals.0.score=0.5",
    ),
    (
        r#"{"v":"koas.event/1.0","ts":"2026-03-01T08:00:00Z","run_id":"r","scope":"docs.llm","phase":"call","decision":{"model":"m","cache_hit":false},"metrics":{"duration_ms":9},"sovereignty":{"local_only":true}}"#,
        "type=model.call_completed usage.model=m usage.cache_hit=false sovereignty.local_only=true session_id=r",
    ),
    (
        r#"{"scope":"system.auth","actor":{"type":"unknown","id":"anon","auth":"api_key","session":null},"phase":"denied","decision":{"reason":"invalid_key"},"v":"koas.event/1.0","ts":"2026-03-01T08:00:00Z","run_id":""}"#,
        "type=auth.failed outcome=blocked error.code=invalid_key actor.auth=api_key run_id= source.type=system.auth.denied",
    ),
    (
        r#"{"schema_version":"v1","event_type":"rate_limit.hit","timestamp":"2026-03-01T08:00:00.123456789Z","severity":"low","ai_summary":"Slow","actor":{"type":"ip","id":"::1","ip":"::1"},"resource":{"type":"http_endpoint","path":"/a","method":"GET"},"outcome":"rate_limited","risk_signals":[{"signal":"flood","score":1,"details":"d"}],"payload":{}}"#,
        "type=rate_limit.hit severity=warn summary=Slow resource.id=/a outcome=rate_limited risk_signals.0.score=1 time=2026-03-01T08:00:00.123456789Z id=",
    ),
    (
        r#"{"timestamp":"2026-03-01T08:00:00Z","event_type":"audit.auth.failure","actor":{"ip":"::1","api_key_name":"ci"},"target":{"path":"/a"},"outcome":"failure","details":{}}"#,
        "type=audit.auth.failure actor.type=api_key actor.id=ci outcome=failed source.format=vibewarden",
    ),
    (
        r#"{"id":"v","timestamp":1772352000001,"sessionId":"s","actor":"scout","action":"workspace_update","data":{},"iteration":0}"#,
        "type=system.event source.type=workspace_update turn_id=0 run_id=s time=2026-03-01T08:00:00.001Z source.format=forgekeeper",
    ),
    (
        r#"{"ts":"2026-03-01T08:00:00Z","name":"ls","iter":2,"ip":"::1","ms":null,"args_preview":"","error":"ENOENT"}"#,
        "type=tool.executed outcome=failed error.message=ENOENT source.type=tools_audit duration_ms=",
    ),
    (
        r#"{"id":"e","type":"policy_evaluated","runId":"r","agentId":"a","turnIndex":3,"timestamp":1772352000000,"data":{"verdict":"deny"}}"#,
        "type=policy.decision outcome=blocked turn_id=3 actor.id=a source.format=veridex",
    ),
    (
        r#"{"level":50,"time":1772352000000,"msg":"Down","traceId":"t"}"#,
        "type=system.event severity=error summary=Down trace_id=t source.format=json data.level=50",
    ),
    (
        r#"{"type":"order.paid","time":0.4,"created_at":"2026-03-01T08:00:00Z","outcome":"maybe"}"#,
        "type=order.paid time=2026-03-01T08:00:00Z outcome= data.outcome=maybe",
    ),
    (
        r#"{"seq":4,"recorded":"2026-03-02T00:00:00.000Z","class":"audit","digest":"00","event":{"id":"i","time":"2026-03-01T08:00:00Z","type":"a.b","data":{"k":1},"salt":"00112233445566778899aabbccddeeff"}}"#,
        r#"type=a.b id=i data={"k":1} source.format="#,
    ),
];

#[test]
fn a_failed_tool_call_means_the_same_from_every_system() {
    let read = events(FAILED_CALLS.join("\n"));
    assert_eq!(read.len(), FAILED_CALLS.len());
    for event in read {
        assert_fields(
            &event,
            "type=tool.executed outcome=failed resource.type=tool resource.id=deploy run_id=r1 duration_ms=7 time=2026-03-01T08:00:00.000Z",
        );
    }
}

#[test]
fn fields_are_mapped() {
    for (line, expected) in CASES {
        assert_fields(&events(line)[0], expected);
    }
}

#[test]
fn names_and_words_are_read_in_any_letter_case() {
    for line in FAILED_CALLS.iter().chain(CASES.iter().map(|(line, _)| line)) {
        let clean = &events(line)[0];
        let upper = line.to_uppercase().replace("FALSE", "false").replace("TRUE", "true");
        for changed in [upper.replace("NULL", "null"), line.to_lowercase()] {
            let event = &events(&changed)[0];
            for path in ["type", "time", "severity", "outcome", "source.format", "duration_ms"] {
                assert_eq!(
                    field(event, path).to_lowercase(),
                    field(clean, path).to_lowercase(),
                    "{changed}"
                );
            }
        }
    }
}

#[test]
fn the_whole_source_event_is_the_payload() {
    for line in &FAILED_CALLS[..5] {
        assert_eq!(field(&events(line)[0], "data"), *line);
    }
}

#[test]
fn a_format_can_be_forced() {
    let mut options = ReadOptions::default();
    options.format = "JSON".parse().ok();
    assert_fields(
        &read_with(FAILED_CALLS[0].as_bytes(), &options).events[0],
        "source.format=json type=TOOL_CALL",
    );
    options.format = "ari".parse().ok();
    let sparse = br#"{"event_type":"DECISION"}"#;
    assert_fields(
        &read_with(&sparse[..], &options).events[0],
        "source.format=ari type=decision.made",
    );
}

#[test]
fn another_logs_system_records_are_left_out_with_a_notice() {
    let reading = read(
        r#"{"seq":0,"recorded":"x","class":"system","digest":"0","event":{"type":"sealtrail.created"}}"#,
    );
    assert_eq!((reading.events.len(), reading.notices.len()), (0, 1));
}

#[test]
fn an_ambiguous_date_is_rejected_with_its_cause() {
    let rejected = read(r#"{"actor":"user","act":"message","ts":"01/02/2026 10:00"}"#).rejected;
    assert!(rejected[0].text.contains("which part is the day"));
}
