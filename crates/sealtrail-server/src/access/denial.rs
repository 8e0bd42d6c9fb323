//! The reasons for which a request is turned away.

use axum::http::StatusCode;

use super::Scope;
use crate::problem::{Problem, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Denial {
    NoCredentials,
    UnknownKey,
    Revoked,
    Expired,
    /// `require_hmac` is set, and the request has a bearer key.
    Unsigned,
    /// What is wrong with the signature.
    BadSignature(&'static str),
    Replayed,
    BadLink,
    Lacks(Scope),
    /// The request would show something that the external view leaves out.
    HiddenField,
    /// Seconds until the next request is allowed.
    RateLimited(u64),
    ForeignOrigin,
    ForeignHost,
}

impl Denial {
    /// The `error.code` of the `auth.failed` event.
    pub(super) fn reason(self) -> &'static str {
        match self {
            Denial::NoCredentials => "no_credentials",
            Denial::UnknownKey => "unknown_key",
            Denial::Revoked => "revoked",
            Denial::Expired => "expired",
            Denial::Unsigned => "unsigned",
            Denial::BadSignature(_) => "bad_signature",
            Denial::Replayed => "replayed",
            Denial::BadLink => "bad_link",
            Denial::Lacks(_) => "missing_scope",
            Denial::HiddenField => "hidden_field",
            Denial::RateLimited(_) => "rate_limited",
            Denial::ForeignOrigin => "foreign_origin",
            Denial::ForeignHost => "foreign_host",
        }
    }

    pub(super) fn problem(self) -> Problem {
        let unknown = |detail: &str| Problem::new(StatusCode::UNAUTHORIZED, detail);
        let problem = match self {
            Denial::NoCredentials => {
                unknown("send `Authorization: Bearer KEY`; `sealtrail client add NAME` makes a key")
            }
            Denial::UnknownKey => unknown("this key is not one of this log's keys"),
            Denial::Revoked => unknown("this client was revoked"),
            Denial::Expired => unknown("this client has expired"),
            Denial::Unsigned => {
                unknown("this server takes only signed requests (RFC 9421), and no bearer keys")
            }
            Denial::BadSignature(why) => unknown(&format!("the signature is refused: {why}")),
            Denial::Replayed => unknown("this nonce was used before; sign each request afresh"),
            Denial::BadLink => unknown("this link was used already or is too old; use a key"),
            Denial::Lacks(scope) => Problem::forbidden(format!("this needs the scope {scope}")),
            Denial::HiddenField => Problem::forbidden("the external view hides this"),
            Denial::RateLimited(seconds) => {
                Problem::new(StatusCode::TOO_MANY_REQUESTS, "this client is over its rate limit")
                    .retry_after(seconds)
            }
            Denial::ForeignOrigin => Problem::forbidden("pages of other sites may not ask this"),
            Denial::ForeignHost => Problem::forbidden(
                "without access control, the server answers only to localhost or a loopback address",
            ),
        };
        problem.because(Reason::Denied(self.reason()))
    }
}
