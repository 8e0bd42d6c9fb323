//! Finding out which client sent a request: by its signature, its bearer key or its cookie.

use std::sync::{Arc, LazyLock};
use std::time::Instant;

use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use sealtrail::Timestamp;

use super::denial::Denial;
use super::sessions::Holder;
use super::signature::{self, Signature};
use super::{Access, ActorType, Auth, Client, Scope, Status, credentials};
use crate::problem::Problem;
use crate::workers;

/// Whoever opened the link that the server printed. No real client can have this name.
static CONSOLE: LazyLock<Arc<Client>> = LazyLock::new(|| {
    Arc::new(Client {
        id: "console".into(),
        name: "(console)".into(),
        actor_type: ActorType::Operator,
        scopes: vec![Scope::Read, Scope::Bundle, Scope::Admin],
        auth: Auth::ApiKey,
        expires: None,
        rate_limit: None,
        key_sha256: None,
        revoked: false,
    })
});

const NO_MATCH: Identity = Identity::Refused(
    Denial::BadSignature(
        "it does not match the request and the secret of the client that keyid names",
    ),
    None,
);

/// What a request's credentials come to.
#[derive(Clone)]
pub(super) enum Identity {
    /// Access control is off.
    Anyone,
    Client(Arc<Client>),
    /// The client is named only if the credentials really were its own.
    Refused(Denial, Option<Arc<Client>>),
    /// The list of clients could not be read. Nobody is let in on a guess.
    Undecided(Box<Problem>),
}

pub(super) async fn request(access: &Arc<Access>, request: &Parts, has_body: bool) -> Identity {
    let identity = if access.open {
        Ok(Identity::Anyone)
    } else if signature::is_signed(&request.headers) {
        by_signature(access, request, has_body).await
    } else if let Some(key) = bearer_key(&request.headers) {
        by_key(access, key).await
    } else if let Some(holder) = access.sessions.holder(&request.headers) {
        by_holder(access, &holder).await
    } else {
        Ok(Identity::Refused(Denial::NoCredentials, None))
    };
    match identity {
        Ok(Identity::Client(client)) => within_rate(access, client),
        Ok(identity) => identity,
        Err(problem) => Identity::Undecided(Box::new(problem)),
    }
}

pub(super) async fn by_key(access: &Arc<Access>, key: &str) -> Result<Identity, Problem> {
    let roster = access.roster.current().await?;
    let claimed = credentials::id_in(key).and_then(|id| roster.by_id(id));
    let client = claimed.filter(|client| credentials::is_key_of(key, client)).cloned();
    Ok(match client {
        _ if access.require_hmac => Identity::Refused(Denial::Unsigned, client),
        Some(client) => in_force(client),
        None => Identity::Refused(Denial::UnknownKey, None),
    })
}

pub(super) async fn by_holder(access: &Arc<Access>, holder: &Holder) -> Result<Identity, Problem> {
    match holder {
        Holder::Console => Ok(console()),
        Holder::Client(id) => Ok(match access.roster.current().await?.by_id(id) {
            Some(client) => in_force(client.clone()),
            None => Identity::Refused(Denial::UnknownKey, None),
        }),
    }
}

pub(super) fn console() -> Identity {
    Identity::Client(CONSOLE.clone())
}

pub(super) fn holder_of(client: &Arc<Client>) -> Holder {
    if Arc::ptr_eq(client, &CONSOLE) { Holder::Console } else { Holder::Client(client.id.clone()) }
}

async fn by_signature(
    access: &Arc<Access>,
    request: &Parts,
    has_body: bool,
) -> Result<Identity, Problem> {
    let now = Timestamp::now().unix_millis() / 1000;
    let signature = match Signature::read(request, has_body, now) {
        Ok(signature) => signature,
        Err(why) => return Ok(Identity::Refused(Denial::BadSignature(why), None)),
    };
    let signers = access.roster.current().await?.signers(&signature.key_id);
    if signers.is_empty() {
        return Ok(NO_MATCH);
    }
    let shared = access.clone();
    workers::run_now(&access.log, move |_| Ok(signer_among(signers, &signature, &shared)?)).await
}

fn signer_among(
    signers: Vec<Arc<Client>>,
    signature: &Signature,
    access: &Arc<Access>,
) -> Result<Identity, crate::Error> {
    let log = &access.log;
    for client in signers {
        if !signature.is_by(credentials::signing_secret(log, &client.id)?.as_bytes()) {
            continue;
        }
        if client.status() != Status::Active {
            return Ok(in_force(client));
        }
        return Ok(if access.nonces.claim(log, &client.id, signature)? {
            Identity::Client(client)
        } else {
            Identity::Refused(Denial::Replayed, Some(client))
        });
    }
    Ok(NO_MATCH)
}

fn in_force(client: Arc<Client>) -> Identity {
    match client.status() {
        Status::Active => Identity::Client(client),
        Status::Expired => Identity::Refused(Denial::Expired, Some(client)),
        Status::Revoked => Identity::Refused(Denial::Revoked, Some(client)),
    }
}

fn within_rate(access: &Arc<Access>, client: Arc<Client>) -> Identity {
    let take = |limit| access.buckets.take(&client.id, limit, Instant::now());
    match client.rate_limit.map(take) {
        Some(Err(wait)) => Identity::Refused(Denial::RateLimited(wait.as_secs() + 1), Some(client)),
        _ => Identity::Client(client),
    }
}

/// Exporters differ on whether they decode the `%20` in `OTEL_EXPORTER_OTLP_HEADERS`.
fn bearer_key(headers: &HeaderMap) -> Option<&str> {
    let value = headers.get(header::AUTHORIZATION)?.to_str().ok()?;
    let (scheme, key) = value.split_once(' ').or_else(|| value.split_once("%20"))?;
    scheme.eq_ignore_ascii_case("bearer").then(|| key.trim())
}
