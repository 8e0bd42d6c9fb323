//! A refused or failed request, answered as RFC 9457 problem details.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use sealtrail::text::with_causes;
use serde::Serialize;

pub(crate) const MEDIA_TYPE: &str = "application/problem+json";

/// Why a request was not served.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    status: StatusCode,
    detail: String,
    errors: Vec<ItemError>,
    retry_after: Option<u64>,
    /// For the operator alone: it may name files and hosts.
    cause: Option<String>,
    /// Where the status does not tell it.
    reason: Option<Reason>,
}

/// The kind of a problem, as it matters to a sender of events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// By access control, with the code that the record of access has.
    Denied(&'static str),
    WrongPath,
    TooLarge,
    MediaType,
    Compression,
    Malformed,
    TooSlow,
    CutShort,
    Busy,
}

impl Reason {
    pub(crate) fn code(self) -> &'static str {
        match self {
            Reason::Denied(code) => code,
            Reason::WrongPath => "wrong_path",
            Reason::TooLarge => "too_large",
            Reason::MediaType => "unknown_media_type",
            Reason::Compression => "unknown_compression",
            Reason::Malformed => "malformed",
            Reason::TooSlow => "too_slow",
            Reason::CutShort => "cut_short",
            Reason::Busy => "busy",
        }
    }

    /// Whether the events are gone for good, and not for a denial, which has its own record.
    pub(crate) fn is_loss(self) -> bool {
        !matches!(self, Reason::Denied(_) | Reason::TooSlow | Reason::CutShort | Reason::Busy)
    }
}

/// What is wrong with one event of a request.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct ItemError {
    pub(crate) index: usize,
    pub(crate) detail: String,
}

/// Why a request was not served (RFC 9457).
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Problem")]
pub(crate) struct Details<'a> {
    title: &'a str,
    status: u16,
    detail: &'a str,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    errors: &'a [ItemError],
}

impl Problem {
    pub(crate) fn new(status: StatusCode, detail: impl Into<String>) -> Problem {
        let detail = detail.into();
        Problem { status, detail, errors: Vec::new(), retry_after: None, cause: None, reason: None }
    }

    pub(crate) fn bad_request(detail: impl Into<String>) -> Problem {
        Problem::new(StatusCode::BAD_REQUEST, detail)
    }

    pub(crate) fn forbidden(detail: impl Into<String>) -> Problem {
        Problem::new(StatusCode::FORBIDDEN, detail)
    }

    pub(crate) fn not_found(detail: impl Into<String>) -> Problem {
        Problem::new(StatusCode::NOT_FOUND, detail)
    }

    pub(crate) fn too_large(detail: impl Into<String>) -> Problem {
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
    }

    /// The request was sound, and may be sent again shortly.
    pub(crate) fn busy(detail: impl Into<String>) -> Problem {
        Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail).retry_after(1)
    }

    /// Trouble on our side. It is 503 because exporters retry that, and drop their batch on 500.
    pub(crate) fn unavailable(cause: &dyn std::error::Error) -> Problem {
        let detail = "the log cannot be used right now; the server's own output says why";
        Problem { cause: Some(with_causes(cause)), ..Problem::busy(detail) }
    }

    pub(crate) fn retry_after(self, seconds: u64) -> Problem {
        Problem { retry_after: Some(seconds), ..self }
    }

    pub(crate) fn because(self, reason: Reason) -> Problem {
        Problem { reason: Some(reason), ..self }
    }

    /// As an OTLP exporter must hear it: it would drop its batch on 408.
    pub(crate) fn for_exporter(self) -> Problem {
        match self.status {
            StatusCode::REQUEST_TIMEOUT => Problem::busy(self.detail).because(Reason::TooSlow),
            _ => self,
        }
    }

    pub(crate) fn with_errors(self, errors: Vec<ItemError>) -> Problem {
        Problem { errors, ..self }
    }

    pub(crate) fn status(&self) -> StatusCode {
        self.status
    }

    pub(crate) fn detail(&self) -> &str {
        &self.detail
    }

    /// In seconds.
    pub(crate) fn retry_delay(&self) -> Option<u64> {
        self.retry_after
    }

    pub(crate) fn reason(&self) -> Reason {
        self.reason.unwrap_or(match self.status {
            StatusCode::NOT_FOUND | StatusCode::METHOD_NOT_ALLOWED => Reason::WrongPath,
            StatusCode::REQUEST_TIMEOUT => Reason::TooSlow,
            StatusCode::PAYLOAD_TOO_LARGE => Reason::TooLarge,
            StatusCode::UNSUPPORTED_MEDIA_TYPE => Reason::MediaType,
            status if status.is_server_error() => Reason::Busy,
            _ => Reason::Malformed,
        })
    }

    pub(crate) fn cause(&self) -> Option<&str> {
        self.cause.as_deref()
    }
}

impl From<sealtrail::Error> for Problem {
    fn from(error: sealtrail::Error) -> Problem {
        match error {
            sealtrail::Error::Invalid(why) => Problem::bad_request(why),
            sealtrail::Error::Rejected(why) => Problem::new(StatusCode::UNPROCESSABLE_ENTITY, why),
            error => Problem::unavailable(&error),
        }
    }
}

impl From<crate::Error> for Problem {
    fn from(error: crate::Error) -> Problem {
        Problem::unavailable(&error)
    }
}

/// The response keeps the problem among its extensions, for the gate to report or reword.
impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let details = Details {
            title: self.status.canonical_reason().unwrap_or("Error"),
            status: self.status.as_u16(),
            detail: &self.detail,
            errors: &self.errors,
        };
        let body = serde_json::to_string(&details).unwrap_or_default() + "\n";
        let mut response = (self.status, body).into_response();
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(MEDIA_TYPE));
        if let Some(seconds) = self.retry_after {
            headers.insert(header::RETRY_AFTER, seconds.into());
        }
        if self.status == StatusCode::UNAUTHORIZED {
            let challenge = HeaderValue::from_static(r#"Bearer realm="sealtrail""#);
            headers.insert(header::WWW_AUTHENTICATE, challenge);
        }
        response.extensions_mut().insert(self);
        response
    }
}
