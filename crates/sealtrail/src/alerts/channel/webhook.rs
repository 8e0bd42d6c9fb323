//! An HTTP POST, signed as <https://www.standardwebhooks.com> specifies.

use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs};

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use hmac::{Hmac, Mac};
use sealtrail_event::{Timestamp, text};
use serde::Deserialize;
use sha2::Sha256;
use ureq::http::Uri;

use super::Message;

/// The least that the specification allows.
const SHORTEST_SECRET: usize = 24;
const SECRET_ADVICE: &str = "make one with: echo \"whsec_$(head -c 32 /dev/urandom | base64)\"";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::alerts) struct Webhook {
    url: Option<String>,
    url_env: Option<String>,
    secret: Option<String>,
    secret_env: Option<String>,
    pub(super) secret_file: Option<PathBuf>,
    #[serde(default)]
    format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    Json,
    Slack,
}

impl Webhook {
    pub(super) fn check(&self) -> Result<(), String> {
        self.url().and(self.signers()).map(drop)
    }

    pub(super) fn send(&self, message: &Message, timeout: Duration) -> Result<(), String> {
        let url = self.url()?;
        let body = if self.format == Format::Slack { message.slack() } else { message.json() };
        // Never the log's clock: the receiver compares this with its own, against replays.
        let (id, time) = (message.id(), Timestamp::now().unix_millis() / 1000);
        let signatures: Vec<_> =
            self.signers()?.into_iter().map(|signer| sign(signer, &id, time, &body)).collect();

        let mut request = crate::http::agent(&url.to_string(), Some(timeout))
            .post(url)
            .header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", time);
        if !signatures.is_empty() {
            request = request.header("webhook-signature", signatures.join(" "));
        }
        match request.send(&body) {
            Ok(answer) if answer.status().is_success() => Ok(()),
            Ok(answer) => Err(format!("the receiver answered {}", answer.status())),
            Err(ureq::Error::Timeout(_)) => Err(format!("no answer within {timeout:?}")),
            // This one quotes the URL, which for a chat service is the secret.
            Err(ureq::Error::BadUri(_)) => Err("the URL cannot be used".to_owned()),
            Err(error) => Err(format!("cannot reach the receiver ({error})")),
        }
    }

    fn url(&self) -> Result<Uri, String> {
        let text = match (&self.url, &self.url_env) {
            (Some(url), None) => url.clone(),
            (None, Some(name)) => variable(name)?,
            _ => return Err("give one of `url` and `url_env`".to_owned()),
        };
        let is_web = |url: &Uri| matches!(url.scheme_str(), Some("http" | "https"));
        (text.trim().parse().ok().filter(is_web))
            .ok_or_else(|| "the URL must be like https://host/path".to_owned())
    }

    /// One for each secret. There are several while a secret is being replaced.
    fn signers(&self) -> Result<Vec<Hmac<Sha256>>, String> {
        let text = match (&self.secret, &self.secret_env, &self.secret_file) {
            (Some(secret), None, None) => secret.clone(),
            (None, Some(name), None) => variable(name)?,
            (None, None, Some(path)) => fs::read(path)
                .map(|bytes| text::decode_lossy(&bytes).into_owned())
                .map_err(|error| format!("cannot read {}: {error}", path.display()))?,
            (None, None, None) if self.format == Format::Slack => return Ok(Vec::new()),
            _ => {
                let choice = "give one of `secret`, `secret_env` and `secret_file`";
                return Err(format!("{choice}; {SECRET_ADVICE}"));
            }
        };
        let secrets = text.trim_start_matches(text::BYTE_ORDER_MARK).split_whitespace();
        let signers: Option<Vec<_>> = secrets.map(signer).collect();
        signers.filter(|signers| !signers.is_empty()).ok_or_else(|| {
            format!("a secret is {SHORTEST_SECRET} or more bytes in base64; {SECRET_ADVICE}")
        })
    }
}

fn variable(name: &str) -> Result<String, String> {
    env::var(name).map_err(|_| format!("the environment variable {name} is not set"))
}

fn signer(secret: &str) -> Option<Hmac<Sha256>> {
    let encoded = secret.strip_prefix("whsec_").unwrap_or(secret).trim_end_matches('=');
    let key = STANDARD_NO_PAD.decode(encoded).ok().filter(|key| key.len() >= SHORTEST_SECRET)?;
    Hmac::new_from_slice(&key).ok()
}

fn sign(signer: Hmac<Sha256>, id: &str, time: i64, body: &str) -> String {
    let tag = signer.chain_update(format!("{id}.{time}.")).chain_update(body).finalize();
    format!("v1,{}", STANDARD.encode(tag.into_bytes()))
}
