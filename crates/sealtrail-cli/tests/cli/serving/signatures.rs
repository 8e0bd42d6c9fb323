use std::collections::BTreeMap;

use super::fixture::{Served, add_client, configured, contents, peer, succeed};
use crate::sandbox::Sandbox;

#[test]
fn a_request_signed_by_the_python_package_is_accepted_once() {
    let Some(mut python) = peer("sign.py") else { return };
    let sandbox = Sandbox::new();
    let (server, other) = (Served::start(&sandbox, &[]), Served::start(&sandbox, &[]));
    let secret = add_client(&sandbox, &["signer", "--hmac", "--scope", "write,read"]);
    let said = succeed(python.args([&server.url, &other.url, "signer", &secret]));
    let said: BTreeMap<String, String> = serde_json::from_str(&said).unwrap();

    let expected = [
        ("good", "200", "receipts"),
        ("replayed", "401", "nonce was used before"),
        ("replayed to another instance", "401", "nonce was used before"),
        ("read", "200", "records"),
        ("query not covered", "401", "must cover @method and @target-uri"),
        ("query changed", "401", "does not match"),
        ("body changed", "401", "Content-Digest"),
        ("body not covered", "401", "must cover content-digest"),
        ("wrong secret", "401", "does not match"),
        ("old", "401", "5 minutes"),
        ("from the future", "401", "5 minutes"),
        ("no nonce", "401", "needs a nonce"),
    ];
    assert_eq!(said.len(), expected.len());
    for (case, status, words) in expected {
        assert!(
            said[case].starts_with(status) && said[case].contains(words),
            "{case}: {}",
            said[case]
        );
    }
    let stored = server.events("type=tool.*");
    assert_eq!(stored.len(), 1);
    assert_eq!(stored[0]["source"]["client"], "signer");
    assert!(!contents(&sandbox.log()).contains(&secret[4..]));
    server.call("GET", "/checkpoint").key(&secret).send("").expect(401);
}

#[test]
fn require_hmac_refuses_bearer_keys_and_issues_secrets() {
    let sandbox = configured("");
    let key = add_client(&sandbox, &["earlier"]);
    sandbox.configure("[server]\nrequire_hmac = true");
    let server = Served::start(&sandbox, &[]);
    let refused = server.call("GET", "/checkpoint").key(&key).send("").expect(401);
    assert!(refused.text().contains("only signed requests"));
    assert!(add_client(&sandbox, &["later"]).starts_with("sts_"));
}
