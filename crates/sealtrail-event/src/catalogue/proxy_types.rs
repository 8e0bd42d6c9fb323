//! VibeWarden's types, which keep their names. `auth.success` and `auth.failed` are shared ones.

use super::{EventType as Type, Group};
use crate::Severity::{Critical, Error, Info, Warn};

#[rustfmt::skip]
pub(super) const GROUPS: &[Group] = &[
    Group { title: "VibeWarden: authentication", types: &[
        Type::new("auth.provider_unavailable", Error, "The identity provider stopped answering.")
            .with("provider_url affected_path data.payload.error")
            .says("The identity provider[ at {.provider_url}] stopped answering[: {.error}]"),
        Type::new("auth.provider_recovered", Info, "The identity provider answers again.")
            .with("provider_url")
            .says("The identity provider[ at {.provider_url}] answers again"),
        Type::new("auth.api_key.success", Info, "A request carried a good API key.")
            .with("method path key_name scopes")
            .says("The API key[ {.key_name|actor}] was accepted for {.path|resource|'a request'}"),
        Type::new("auth.api_key.failed", Warn, "A request had no API key, or one that is unknown or switched off.")
            .with("method path reason")
            .says("No good API key came with {.path|resource|'a request'}[: {.reason}]"),
        Type::new("auth.api_key.forbidden", Warn, "A good API key was used beyond its scopes.")
            .with("method path key_name key_scopes required_scopes")
            .says("The API key[ {.key_name|actor}] was refused for {.path|resource|'a request'}[, which needs {.required_scopes}]"),
        Type::new("auth.jwt_valid", Info, "A request carried a good JWT.")
            .with("method path subject issuer audience")
            .says("A JWT[ of {.subject|actor}] was accepted for {.path|resource|'a request'}"),
        Type::new("auth.jwt_invalid", Warn, "A JWT was malformed, badly signed or meant for somebody else.")
            .with("method path reason detail")
            .says("A JWT was refused for {.path|resource|'a request'}[: {.reason}]"),
        Type::new("auth.jwt_expired", Warn, "A JWT came after its end of life.")
            .with("method path subject expired_at")
            .says("An expired JWT[ of {.subject|actor}] was refused for {.path|resource|'a request'}"),
        Type::new("auth.jwks_refresh", Info, "The keys that check JWTs were fetched anew.")
            .with("jwks_url key_count")
            .says("The proxy fetched[ {.key_count}] signing keys[ from {.jwks_url}]"),
        Type::new("auth.jwks_error", Warn, "The keys that check JWTs could not be had.")
            .with("jwks_url detail")
            .says("The proxy could not fetch signing keys[ from {.jwks_url}][: {.detail}]"),
        Type::new("user.created", Info, "A user was added.")
            .with("identity_id email actor_id")
            .says("{.actor_id|actor|'An administrator'} created the user[ {.identity_id}]"),
        Type::new("user.deleted", Info, "A user was removed for good.")
            .with("identity_id email actor_id reason")
            .says("{.actor_id|actor|'An administrator'} deleted the user[ {.identity_id}][: {.reason}]"),
        Type::new("user.deactivated", Info, "A user was kept, but can no longer sign in.")
            .with("identity_id email actor_id reason")
            .says("{.actor_id|actor|'An administrator'} deactivated the user[ {.identity_id}][: {.reason}]"),
    ] },
    Group { title: "VibeWarden: incoming requests", types: &[
        Type::new("proxy.started", Info, "The proxy began to listen.")
            .with("listen upstream tls_enabled tls_provider security_headers_enabled version")
            .says("The proxy started[ on {.listen}][ in front of {.upstream}]"),
        Type::new("proxy.kratos_flow", Info, "A sign-in or account request was passed to Ory Kratos.")
            .with("method path")
            .says("The proxy passed {.path|resource|'a request'} to Kratos"),
        Type::new("request.blocked", Warn, "A rule other than authentication or a rate limit stopped a request.")
            .with("method path blocked_by client_ip reason")
            .says("{.blocked_by|'The proxy'} blocked {.path|resource|'a request'}[ from {.client_ip|actor}][: {.reason}]"),
        Type::new("ip_filter.blocked", Warn, "A request came from an address that is not let in.")
            .with("method path client_ip mode")
            .says("The address filter blocked {.path|resource|'a request'}[ from {.client_ip|actor}]"),
        Type::new("maintenance.request_blocked", Warn, "A request was turned away during maintenance.")
            .with("method path message")
            .says("The proxy turned away {.path|resource|'a request'} during maintenance"),
        Type::new("rate_limit.hit", Warn, "A caller sent more requests than it may.")
            .with("method path limit_type identifier requests_per_second burst retry_after_seconds client_ip")
            .says("{.identifier|actor|'A caller'} went over the rate limit[ of {.requests_per_second} requests a second][ on {.path|resource}]"),
        Type::new("rate_limit.unidentified_client", Warn, "No limit could be applied, as the caller's address was unknown.")
            .with("method path")
            .says("The rate limiter could not tell who sent {.path|resource|'a request'}"),
        Type::new("rate_limit.store_fallback", Error, "The rate limiter lost its shared store and counts in memory.")
            .with("store reason")
            .says("The rate limiter fell back to counting in memory[: {.reason}]"),
        Type::new("rate_limit.store_recovered", Info, "The rate limiter has its shared store back.")
            .with("store")
            .says("The rate limiter uses its shared store again[ ({.store})]"),
        Type::new("webhook.signature_valid", Info, "An incoming webhook was properly signed.")
            .with("method path provider client_ip")
            .says("A signed webhook[ from {.provider}] was accepted[ on {.path|resource}]"),
        Type::new("webhook.signature_invalid", Warn, "An incoming webhook had no signature, or a wrong one.")
            .with("method path provider client_ip reason")
            .says("A webhook[ from {.provider}] was refused for its signature[ on {.path|resource}][: {.reason}]"),
    ] },
    Group { title: "VibeWarden: the application behind the proxy", types: &[
        Type::new("upstream.timeout", Warn, "The application took too long, and the caller got a 504.")
            .with("method path timeout_seconds client_ip")
            .says("The application did not answer {.path|resource|'a request'} in time[ ({.timeout_seconds} s)]"),
        Type::new("upstream.retry", Warn, "A failed request was sent to the application again.")
            .with("method path attempt status_code client_ip")
            .says("The proxy retried {.path|resource|'a request'}[ after status {.status_code}][ (attempt {.attempt})]"),
        Type::new("upstream.health_changed", Info, "The application's health check gives another result than before.")
            .with("upstream_url previous_status new_status consecutive last_error")
            .says("The health of {.upstream_url|'the application'} changed[ from {.previous_status}][ to {.new_status}][: {.last_error}]"),
        Type::new("circuit_breaker.opened", Error, "After repeated failures, no more requests go to the application.")
            .with("threshold timeout_seconds")
            .says("The circuit breaker cut off the application[ after {.threshold} failures]"),
        Type::new("circuit_breaker.half_open", Info, "One request may test whether the application is back.")
            .with("timeout_seconds")
            .says("The circuit breaker let a trial request through[ after {.timeout_seconds} s]"),
        Type::new("circuit_breaker.closed", Info, "Requests go to the application again.")
            .says("The circuit breaker lets requests reach the application again"),
    ] },
    Group { title: "VibeWarden: outgoing requests", types: &[
        Type::new("egress.request", Info, "A request left for another service.")
            .with("route method url")
            .says("The proxy sent a request to {.url|'another service'}[ on route {.route|resource}]"),
        Type::new("egress.response", Info, "Another service's answer arrived in full.")
            .with("route method url status_code duration_seconds attempts")
            .says("{.url|'Another service'} answered[ with status {.status_code}][ in {.duration_seconds} s]"),
        Type::new("egress.blocked", Warn, "A rule kept a request from leaving.")
            .with("route method url reason")
            .says("The proxy blocked a request to {.url|'another service'}[: {.reason}]"),
        Type::new("egress.error", Error, "Another service could not be reached.")
            .with("route method url attempts data.payload.error")
            .says("The proxy could not reach {.url|'another service'}[: {.error}]"),
        Type::new("egress.circuit_breaker.opened", Error, "After repeated failures, a route is shut.")
            .with("route threshold timeout_seconds")
            .says("The circuit breaker shut the route[ {.route|resource}][ after {.threshold} failures]"),
        Type::new("egress.circuit_breaker.closed", Info, "A route that was shut is in use again.")
            .with("route")
            .says("The circuit breaker reopened the route[ {.route|resource}]"),
        Type::new("egress.response_invalid", Warn, "Another service's answer broke the route's rules.")
            .with("route method url status_code content_type reason")
            .says("The proxy refused the answer of {.url|'another service'}[: {.reason}]"),
        Type::new("egress.rate_limit_hit", Warn, "A route was used more than it may be.")
            .with("route limit retry_after_seconds")
            .says("The route[ {.route|resource}] went over its rate limit[ of {.limit} requests a second]"),
        Type::new("egress.sanitized", Info, "Personal data was taken out of a request before it left.")
            .with("route method url redacted_headers stripped_query_params redacted_body_fields total_redacted")
            .says("The proxy removed[ {.total_redacted}] personal values from a request to {.url|'another service'}"),
        Type::new("llm.prompt_injection_blocked", Error, "A prompt looked like an injection and was stopped.")
            .with("route method url pattern content_path action risk_signals")
            .says("The proxy blocked a prompt injection[ on route {.route|resource}][: {.pattern}]"),
        Type::new("llm.prompt_injection_detected", Warn, "A prompt looked like an injection and was sent all the same.")
            .with("route method url pattern content_path action risk_signals")
            .says("The proxy saw a prompt injection[ on route {.route|resource}] and let it pass[: {.pattern}]"),
        Type::new("llm.response_invalid", Warn, "A model's answer did not fit the schema set for it.")
            .with("route method url status_code content_type violations action")
            .says("A model's answer[ on route {.route|resource}] did not fit its schema[: {.violations}]"),
    ] },
    Group { title: "VibeWarden: certificates", types: &[
        Type::new("tls.certificate_issued", Info, "A certificate was obtained, for the first time or again.")
            .with("domain provider expires_at")
            .says("{.provider|'An authority'} issued a certificate[ for {.domain}]"),
        Type::new("tls.cert_expiry_warning", Warn, "A certificate has 30 days left at most.")
            .with("subject issuer expires_at days_remaining")
            .says("The certificate[ of {.subject}] expires within {.days_remaining|'30'} days"),
        Type::new("tls.cert_expiry_critical", Critical, "A certificate has 7 days left at most.")
            .with("subject issuer expires_at days_remaining")
            .says("The certificate[ of {.subject}] expires within {.days_remaining|'7'} days"),
        Type::new("tls.acme.chain_skipped", Info, "An ACME issuer was left out of those to fall back on.")
            .with("provider primary_provider reason")
            .says("The proxy left out the ACME issuer[ {.provider}][: {.reason}]"),
        Type::new("tls.acme.chain_configured", Info, "The order in which ACME issuers are tried was settled.")
            .with("domain primary_provider resolved_chain")
            .says("The proxy chose its ACME issuers[ for {.domain}][: {.resolved_chain}]"),
        Type::new("tls.acme.provider_deprecated", Warn, "The chosen ACME issuer is known not to work well.")
            .with("provider reason guidance")
            .says("The ACME issuer[ {.provider}] should no longer be used[: {.reason}]"),
        Type::new("tls.acme.chain_fallback", Warn, "One ACME issuer failed and the next took over.")
            .with("domain from_provider to_provider reason")
            .says("The proxy changed its ACME issuer[ for {.domain}][ from {.from_provider}][ to {.to_provider}][: {.reason}]"),
    ] },
    Group { title: "VibeWarden: administration", types: &[
        Type::new("config.reloaded", Info, "A changed configuration took effect.")
            .with("config_path trigger_source data.payload.duration_ms")
            .says("The proxy reloaded {.config_path|resource|'its configuration'}"),
        Type::new("config.reload_failed", Warn, "A changed configuration was refused, and the old one stays.")
            .with("config_path trigger_source reason validation_errors")
            .says("The proxy could not reload {.config_path|resource|'its configuration'}[: {.reason}]"),
        Type::new("secret.rotated", Info, "A short-lived credential was replaced.")
            .with("secret_path lease_id ttl_seconds")
            .says("The proxy replaced the credential[ at {.secret_path}]"),
        Type::new("secret.rotation_failed", Error, "A short-lived credential could not be replaced, and the old one stays.")
            .with("secret_path data.payload.error")
            .says("The proxy could not replace the credential[ at {.secret_path}][: {.error}]"),
        Type::new("secret.health_check", Info, "The stored secrets had their regular check.")
            .with("secrets_checked findings")
            .says("The proxy checked {.secrets_checked|'its'} secrets[: {.findings}]"),
        Type::new("agent.proposal_created", Info, "An agent suggested a change of configuration, which a person must review.")
            .with("proposal_id action_type reason data.payload.source")
            .says("{actor|'An agent'} proposed {.action_type|'a change'}[ ({.proposal_id})][: {.reason}]"),
        Type::new("agent.proposal_approved", Info, "A person accepted an agent's suggestion, and it took effect.")
            .with("proposal_id action_type")
            .says("{actor|'An administrator'} approved the proposal[ {.proposal_id}][ ({.action_type})]"),
        Type::new("agent.proposal_dismissed", Info, "A person turned an agent's suggestion down.")
            .with("proposal_id action_type")
            .says("{actor|'An administrator'} dismissed the proposal[ {.proposal_id}][ ({.action_type})]"),
        Type::new("audit.log_failure", Critical, "Something that should be on record could not be stored. Sealtrail writes this type too.")
            .with("action user_id data.payload.error error.message")
            .says("{actor|'The log'} could not store {.action|'an event'}[: {error|.error}]"),
    ] },
];
