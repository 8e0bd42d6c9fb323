use std::fs;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::fixture::{Served, add_client, configured, contents, peer, succeed};
use crate::sandbox::Sandbox;

#[test]
fn the_first_keys_are_printed_once_and_kept_only_as_hashes() {
    let sandbox = Sandbox::new();
    let first = Served::start(&sandbox, &[]);
    let (operator, ingest) = (first.operator_key.clone(), first.ingest_key.clone());
    assert!(first.output().contains(&format!("OTLP_HEADERS=Authorization=Bearer%20{ingest}\n")));
    first.get("/api/v1/events").ok();
    drop(first);

    let second = Served::start(&sandbox, &[]);
    assert!(!second.output().contains("stk_"), "{}", second.output());
    second.call("GET", "/api/v1/events").key(&operator).send("").ok();
    let stored = contents(&sandbox.home()) + &contents(&sandbox.log());
    assert!(stored.contains(&hex::encode(Sha256::digest(&operator))));
    assert!(!stored.contains(&operator[20..]) && !stored.contains(&ingest[20..]));
}

#[test]
fn adding_and_revoking_take_effect_at_once_on_every_instance() {
    let sandbox = Sandbox::new();
    let servers = [Served::start(&sandbox, &[]), Served::start(&sandbox, &[])];
    let statuses = |key: &str| {
        servers.each_ref().map(|server| server.call("GET", "/checkpoint").key(key).send("").status)
    };
    assert_eq!(statuses(&servers[0].operator_key), [200, 200]);
    let old = add_client(&sandbox, &["agent"]);
    assert_eq!(statuses(&old), [200, 200]);
    succeed(&mut sandbox.command(&["client", "revoke", "agent"]));
    assert_eq!(statuses(&old), [401, 401]);
    let new = add_client(&sandbox, &["agent"]);
    assert_eq!([statuses(&old), statuses(&new)], [[401, 401], [200, 200]]);
}

#[test]
fn editing_the_log_makes_no_client() {
    let sandbox = Sandbox::new();
    let real = add_client(&sandbox, &["auditor", "--type", "auditor"]);
    let forged = format!("{}{}", &real[..20], "0".repeat(48));
    let [real_hash, forged_hash] = [&real, &forged].map(|key| hex::encode(Sha256::digest(key)));
    let server = Served::start(&sandbox, &[]);
    let segment = fs::read_dir(sandbox.log().join("segments")).unwrap().next().unwrap().unwrap();
    let text = fs::read_to_string(segment.path()).unwrap();
    assert!(text.contains(&real_hash));
    fs::write(segment.path(), text.replace(&real_hash, &forged_hash)).unwrap();
    assert_ne!(server.call("GET", "/api/v1/schema").key(&forged).send("").status, 200);
    drop(server);

    let restarted = sandbox.command(&["client", "list"]).output().unwrap();
    assert_eq!(restarted.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&restarted.stderr).contains("damaged"));
}

#[test]
fn the_list_shows_each_client_and_no_key() {
    let sandbox = Sandbox::new();
    assert_eq!(succeed(&mut sandbox.command(&["client", "list"])), "");
    let options = ["--type", "auditor", "--expires", "2999-01-01", "--rate-limit", "60/m"];
    add_client(&sandbox, &[&["audit"], &options[..]].concat());
    add_client(&sandbox, &["agent", "--hmac", "--scope", "write,external-read"]);
    succeed(&mut sandbox.command(&["client", "revoke", "agent"]));

    let listed = succeed(&mut sandbox.command(&["client", "list", "--json"]));
    let mut audit: Value = listed.lines().next().unwrap().parse().unwrap();
    audit.as_object_mut().unwrap().remove("id").unwrap();
    let expected = json!({
        "name": "audit", "actor_type": "auditor", "scopes": ["read", "bundle"], "auth": "api_key",
        "expires": "2999-01-01T00:00:00Z", "rate_limit": "60/min", "status": "active",
    });
    assert_eq!(audit, expected);
    let table = succeed(&mut sandbox.command(&["client", "list"]));
    let last: Vec<_> = table.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(last, ["agent", "revoked", "system", "write,external_read", "hmac", "-", "-"]);
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::new();
    add_client(&sandbox, &["agent"]);
    let refuses = |sandbox: &Sandbox, arguments: &[&str], message: &str| {
        let output = sandbox.command(arguments).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && said.contains(message), "{arguments:?}: {said}");
    };
    refuses(&sandbox, &["client", "add", "agent"], "already a client named agent");
    refuses(&sandbox, &["client", "add", "a b"], "letters, digits");
    refuses(&sandbox, &["client", "add", "x", "--scope", "all"], "one of write, read");
    refuses(&sandbox, &["client", "add", "x", "--expires", "2020-01-01"], "in the past");
    refuses(&sandbox, &["client", "add", "x", "--rate-limit", "0/s"], "such as 100/s");
    refuses(&sandbox, &["client", "revoke", "nobody"], "no such client");

    let server = Served::start(&sandbox, &[]);
    let taken = server.url.trim_start_matches("http://");
    refuses(&sandbox, &["serve", "--listen", taken], "choose another address");
    let serve = ["serve", "--listen", "127.0.0.1:0"];
    refuses(&configured("[server]\nrequire_hamc = true"), &serve, "require_hamc");
    refuses(&configured("[server]\ntimeout = \"soon\""), &serve, "such as \"10s\"");
    refuses(&configured("[server]\ntls_key = \"key.pem\""), &serve, "both tls_cert and tls_key");
}

#[test]
fn tls_serves_a_client_that_checks_the_certificate() {
    let (Some(mut make), Some(mut fetch)) = (peer("tls.py"), peer("tls.py")) else { return };
    let sandbox = configured("[server]\ntls_cert = \"cert.pem\"\ntls_key = \"key.pem\"");
    succeed(make.arg("certify").arg(sandbox.home()));
    let server = Served::start(&sandbox, &[]);
    assert!(server.url.starts_with("https://"));
    fetch.arg("fetch").arg(sandbox.home()).args([&server.url, &server.operator_key]);
    assert_eq!(succeed(&mut fetch), "200");
}
