use serde_json::Value;

use super::fixture::{Served, succeed, until};
use crate::sandbox::Sandbox;

#[test]
fn schemathesis_finds_no_server_error_and_no_reply_that_is_not_described() {
    let Some(mut python) = sealtrail_testkit::python() else { return };
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    server.record(r#"{"type":"tool.executed","run_id":"0","outcome":"failed"}"#);
    let scratch = tempfile::tempdir().unwrap();
    let checks = "not_a_server_error,status_code_conformance,content_type_conformance,\
                  response_schema_conformance";
    python
        .current_dir(&scratch)
        .env("no_proxy", "*")
        .args(["-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"])
        .arg(format!("{}/openapi.json", server.url))
        .args(["--header", &format!("Authorization: Bearer {}", server.operator_key)])
        .args(["--checks", checks, "--phases", "fuzzing", "--max-examples", "8", "--seed", "1"])
        .args(["--suppress-health-check", "all", "--request-timeout", "120"])
        // A stream has no end to wait for.
        .args(["--exclude-path", "/api/v1/events/stream"]);
    succeed(&mut python);
    let metrics = server.get("/metrics").text();
    assert!(metrics.contains("status=\"400\"") && !metrics.contains("status=\"5"), "{metrics}");
}

#[test]
fn every_described_filter_is_understood() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let description = server.get("/openapi.json").json();
    let parameters =
        description["paths"]["/api/v1/summary"]["get"]["parameters"].as_array().unwrap();
    assert_eq!(parameters.len(), 22);
    for name in parameters.iter().map(|parameter| parameter["name"].as_str().unwrap()) {
        let value = match name {
            "outcome" | "status" => "ok",
            "flag" => "any",
            "host" => "example.com",
            "date" => "today",
            "timezone" => "Europe/Berlin",
            "class" => "audit",
            "severity" => "warn",
            "since" | "until" => "2h",
            _ => "data.a=b",
        };
        server.get(&format!("/api/v1/summary?{name}={value}")).ok();
    }
}

/// Where `value` departs from `schema`. Stricter than JSON Schema: an undescribed key counts too.
fn departures(description: &Value, schema: &Value, value: &Value, at: &str) -> Vec<String> {
    if let Some(reference) = schema["$ref"].as_str() {
        let target = description.pointer(&reference[1..]).expect(reference);
        // The event's schema is the catalogue's, which has its own tests.
        if reference.ends_with("/Event") || reference.ends_with("/Any") {
            return Vec::new();
        }
        return departures(description, target, value, at);
    }
    if let Some(options) = schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
        let tried = options.iter().map(|option| departures(description, option, value, at));
        return tried.min_by_key(Vec::len).unwrap();
    }
    if !is_allowed(schema, value) {
        return vec![format!("{at}: {value} is no {schema}")];
    }
    let mut found = Vec::new();
    for item in value.as_array().into_iter().flatten() {
        found.extend(departures(description, &schema["items"], item, &format!("{at}[]")));
    }
    let Some(members) = value.as_object() else { return found };
    for key in schema["required"].as_array().into_iter().flatten() {
        if !members.contains_key(key.as_str().unwrap()) {
            found.push(format!("{at}: {key} is missing"));
        }
    }
    for (key, member) in members {
        let at = format!("{at}.{key}");
        match schema["properties"].get(key).or(schema.get("additionalProperties")) {
            Some(property) => found.extend(departures(description, property, member, &at)),
            None if at.contains(".json_schema.") => {}
            None => found.push(format!("{at} is not described")),
        }
    }
    found
}

fn is_allowed(schema: &Value, value: &Value) -> bool {
    if let Some(only) = schema.get("const") {
        return only == value;
    }
    if let Some(listed) = schema["enum"].as_array() {
        return listed.contains(value);
    }
    let types = &schema["type"];
    let types = types.as_array().map_or(std::slice::from_ref(types), Vec::as_slice);
    types.iter().any(|name| match name.as_str().unwrap() {
        "null" => value.is_null(),
        "boolean" => value.is_boolean(),
        "integer" => value.is_u64(),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "array" => value.is_array(),
        _ => value.is_object(),
    })
}

const RUN: &str = r#"{"type":"run.started","run_id":"r","session_id":"s","actor":"billing"}
{"type":"tool.proposed","run_id":"r","request_id":"q","resource":"refund","input":"1"}
{"type":"tool.executed","run_id":"r","request_id":"q","resource":"refund","outcome":"failed","duration_ms":1.5}
{"type":"model.call_completed","run_id":"r","usage":{"model":"m","input_tokens":7}}
{"type":"approval.requested","run_id":"r","request_id":"a"}
{"type":"security.event","severity":"critical","risk_signals":[{"signal":"prompt_injection","score":1}]}"#;

#[test]
fn real_replies_are_what_the_description_says() {
    let sandbox = Sandbox::new();
    let server = Served::start(&sandbox, &[]);
    let description = server.get("/openapi.json").json();
    let check = |method: &str, route: &str, status: &str, body: Value| {
        let content = &description["paths"][route][method]["responses"][status]["content"];
        let schema = &content.as_object().expect(route).values().next().unwrap()["schema"];
        assert_eq!(departures(&description, schema, &body, route), [""; 0]);
    };

    check("post", "/api/v1/events", "200", server.post("/api/v1/events", RUN).ok().json());
    let refused = server.post("/api/v1/events", "[1,2]").expect(422);
    check("post", "/api/v1/events", "default", refused.json());
    let alert = until("an alert", || {
        server.get("/api/v1/alerts").json()["alerts"][0]["alert_id"].as_str().map(str::to_owned)
    });
    let path = format!("/api/v1/alerts/{alert}/acknowledge");
    let acknowledged = server.post(&path, r#"{"comment":"a drill"}"#).ok();
    check("post", "/api/v1/alerts/{alert}/acknowledge", "200", acknowledged.json());

    for path in [
        "/api/v1/events?limit=5",
        "/api/v1/events?class=system",
        "/api/v1/events?view=external",
        "/api/v1/events/count",
        "/api/v1/events/count?count_by=outcome",
        "/api/v1/runs",
        "/api/v1/runs/{run}",
        "/api/v1/runs/{run}?limit=1",
        "/api/v1/summary",
        "/api/v1/actions",
        "/api/v1/actions?limit=1",
        "/api/v1/usage?by=day,model",
        "/api/v1/summary?run=none",
        "/api/v1/schema",
        "/api/v1/schema/{type}",
        "/api/v1/runs/{run}?full=true",
        "/api/v1/records/{seq}",
        "/api/v1/alerts",
        "/api/v1/bundles?run=r",
        "/api/v1/verify",
        "/healthz",
    ] {
        let route = path.split('?').next().unwrap();
        let reply = server.get(
            &path.replace("{run}", "r").replace("{type}", "tool.executed").replace("{seq}", "0"),
        );
        check("get", route, "200", reply.ok().json());
    }

    for segment in sandbox.segments() {
        let edited = std::fs::read_to_string(&segment).unwrap().replace("refund", "lookup");
        std::fs::write(&segment, edited).unwrap();
    }
    let failed = server.get("/api/v1/verify").ok().json();
    assert_eq!(failed["verdict"], "failed");
    check("get", "/api/v1/verify", "200", failed);
}
