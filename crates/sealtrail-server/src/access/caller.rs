//! The sender of a request, as handlers see it.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::body::HttpBody;
use axum::extract::{FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method, Uri};
use sealtrail::Event;

use super::denial::Denial;
use super::identify::{self, Identity};
use super::journal::{Loss, Verdict};
use super::sessions::Holder;
use super::{Access, Auth, Client, Scope, origin, signature};
use crate::metrics::Counter;
use crate::problem::Problem;
use crate::transport::body::{self, Payload};

/// How much of a path, which a stranger chooses, goes into an event.
const MAX_PATH: usize = 100;

/// Who sent a request. Having one proves nothing: ask [`Caller::require`].
#[derive(Clone)]
pub(crate) struct Caller(Arc<Inner>);

struct Inner {
    access: Arc<Access>,
    identity: Identity,
    ip: IpAddr,
    method: Method,
    uri: Uri,
    has_read_body: AtomicBool,
}

impl Caller {
    /// Looks at a request's credentials. It is refused here only if it comes from a foreign page.
    pub(crate) async fn of(
        access: &Arc<Access>,
        ip: IpAddr,
        request: &Parts,
        has_body: bool,
    ) -> Result<Caller, Problem> {
        let foreign = origin::check(request, access.open).err();
        let identity = match foreign {
            Some(denial) => Identity::Refused(denial, None),
            None => identify::request(access, request, has_body).await,
        };
        let caller = Caller::new(access, identity, ip, &request.method, &request.uri);
        foreign.map_or(Ok(()), |denial| Err(caller.deny(denial)))?;
        Ok(caller)
    }

    fn new(
        access: &Arc<Access>,
        identity: Identity,
        ip: IpAddr,
        method: &Method,
        uri: &Uri,
    ) -> Caller {
        let (access, method, uri) = (access.clone(), method.clone(), uri.clone());
        Caller(Arc::new(Inner { access, identity, ip, method, uri, has_read_body: false.into() }))
    }

    /// Whether the request has no credentials that are good.
    pub(crate) fn is_anonymous(&self) -> bool {
        let limited = |denial| matches!(denial, Denial::RateLimited(_));
        matches!(self.0.identity, Identity::Refused(denial, _) if !limited(denial))
    }

    /// The client's name, if it was let in.
    pub(crate) fn name(&self) -> Option<&str> {
        match &self.0.identity {
            Identity::Client(client) => Some(&client.name),
            _ => None,
        }
    }

    /// The name of the client whose credentials these are, let in or not.
    pub(crate) fn owner_of_credentials(&self) -> Option<&str> {
        self.client().map(|client| client.name.as_str())
    }

    pub(crate) fn has(&self, scope: Scope) -> bool {
        match &self.0.identity {
            Identity::Anyone => true,
            Identity::Client(client) => client.has(scope),
            Identity::Refused(..) | Identity::Undecided(_) => false,
        }
    }

    /// Lets the request go on or refuses it, and records which.
    pub(crate) fn require(&self, scope: Scope) -> Result<(), Problem> {
        match self.0.identity {
            Identity::Client(_) if !self.has(scope) => Err(self.deny(Denial::Lacks(scope))),
            _ => self.require_client(),
        }
    }

    /// As [`require`](Self::require), for what every client may do.
    pub(crate) fn require_client(&self) -> Result<(), Problem> {
        match &self.0.identity {
            Identity::Anyone => {}
            Identity::Client(_) => self.note(Verdict::Allowed),
            Identity::Refused(denial, _) => return Err(self.deny(*denial)),
            Identity::Undecided(problem) => return Err(Problem::clone(problem)),
        }
        Ok(())
    }

    /// Records that what this caller sent is lost. One who may not write cannot claim a loss.
    pub(crate) fn note_loss(&self, loss: Loss<'_>) {
        if self.has(Scope::Write) {
            self.note(Verdict::Lost(loss));
        }
    }

    /// Refuses a question about what the external view leaves out.
    pub(crate) fn deny_hidden(&self, why: &dyn ToString) -> Problem {
        Problem::new(self.deny(Denial::HiddenField).status(), why.to_string())
    }

    /// Whether a client that was let in earlier still would be.
    pub(crate) async fn is_still_let_in(&self) -> bool {
        let Identity::Client(client) = &self.0.identity else { return !self.is_anonymous() };
        let now = identify::by_holder(&self.0.access, &identify::holder_of(client)).await;
        matches!(now, Ok(Identity::Client(_)))
    }

    /// The request's whole body, decompressed, and checked against its digest if it is signed.
    pub(crate) async fn body(&self, request: Request, limit: usize) -> Result<Payload, Problem> {
        let (access, (head, body)) = (&self.0.access, request.into_parts());
        let gzip = body::is_gzip(&head.headers)? && !body.is_end_stream();
        let payload = access.budget.read(body, limit, access.timeout).await?;
        self.0.has_read_body.store(true, Ordering::Relaxed);
        let signed = self.client().is_some_and(|client| client.auth == Auth::Hmac);
        if !signed && !gzip {
            return Ok(payload);
        }
        let caller = self.clone();
        let open = move |_: &_| {
            if signed && !signature::digest_matches(&head.headers, &payload.bytes) {
                let why = "Content-Digest is not the sha-256 or sha-512 of the body as it was sent";
                return Err(caller.deny(Denial::BadSignature(why)));
            }
            if gzip { payload.inflate(limit) } else { Ok(payload) }
        };
        access.preparers.run(open).await
    }

    pub(crate) fn has_read_body(&self) -> bool {
        self.0.has_read_body.load(Ordering::Relaxed)
    }

    /// An event with this caller as its actor and the route as its resource.
    pub(crate) fn event(&self, kind: &str) -> Event {
        let path: String = self.0.uri.path().chars().take(MAX_PATH).collect();
        let mut event = Event::new(kind).resource("route", path);
        event.resource.method = Some(self.0.method.as_str().chars().take(MAX_PATH).collect());
        event.actor.ip = Some(self.0.ip.to_string());
        event.actor.auth = Some(self.client().map_or("none", |client| client.auth.as_str()).into());
        match self.client() {
            Some(client) => event.actor(client.actor_type.as_str(), &client.name),
            None => event,
        }
    }

    /// Opens a browser session with the key's scopes, and gives the `Set-Cookie` value.
    pub(crate) async fn sign_in_with_key(&self, key: &str) -> Result<HeaderValue, Problem> {
        self.sign_in(identify::by_key(&self.0.access, key.trim()).await?)
    }

    /// Uses up the link that the server printed, and gives the `Set-Cookie` value.
    pub(crate) fn sign_in_with_link(&self, token: &str) -> Result<HeaderValue, Problem> {
        let good = self.0.access.sessions.use_link(token);
        self.sign_in(if good {
            identify::console()
        } else {
            Identity::Refused(Denial::BadLink, None)
        })
    }

    /// Ends the request's browser session, and gives the `Set-Cookie` value.
    pub(crate) fn sign_out(&self, headers: &HeaderMap) -> HeaderValue {
        self.0.access.sessions.close(headers)
    }

    fn sign_in(&self, identity: Identity) -> Result<HeaderValue, Problem> {
        let Inner { access, ip, method, uri, .. } = &*self.0;
        let signed_in = Caller::new(access, identity, *ip, method, uri);
        signed_in.require(Scope::Read)?;
        let holder: Option<Holder> = signed_in.client().map(identify::holder_of);
        self.0.access.sessions.open(holder.ok_or_else(|| Denial::UnknownKey.problem())?)
    }

    fn deny(&self, denial: Denial) -> Problem {
        self.0.access.metrics.add(Counter::Denials, 1);
        self.note(Verdict::Denied(denial));
        denial.problem()
    }

    fn note(&self, verdict: Verdict<'_>) {
        let client_id = self.client().map_or("", |client| &client.id);
        self.0.access.journal.note(client_id, self.0.ip, verdict, |kind| self.event(kind));
    }

    /// The client whose credentials these are, let in or not.
    fn client(&self) -> Option<&Arc<Client>> {
        match &self.0.identity {
            Identity::Client(client) | Identity::Refused(_, Some(client)) => Some(client),
            _ => None,
        }
    }
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(request: &mut Parts, _: &S) -> Result<Caller, Problem> {
        request.extensions.get().cloned().ok_or_else(|| Denial::NoCredentials.problem())
    }
}
