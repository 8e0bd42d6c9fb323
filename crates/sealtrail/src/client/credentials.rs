//! How a request proves who sent it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use hmac::{Hmac, Mac};
use sealtrail_event::Timestamp;
use sealtrail_event::text::BYTE_ORDER_MARK;
use sha2::{Digest, Sha256};

use super::RemoteError;

#[derive(Clone, Default)]
pub(super) struct Credentials {
    key: Option<String>,
    /// With a name, the key is that client's secret, and signs in place of being sent.
    client: Option<String>,
}

impl Credentials {
    pub(super) fn new(key: &str, client: Option<&str>) -> Result<Self, RemoteError> {
        let key = Some(key.trim_start_matches(BYTE_ORDER_MARK).trim().to_owned());
        let client = client.map(str::to_owned);
        let is_word = |text: &String| {
            !text.is_empty() && text.bytes().all(|b| b.is_ascii_graphic() && !b"\"\\".contains(&b))
        };
        match key.iter().chain(&client).all(is_word) {
            true => Ok(Credentials { key, client }),
            false => Err(RemoteError::MalformedKey),
        }
    }

    pub(super) fn headers(&self, url: &str, body: &[u8]) -> Vec<(&'static str, String)> {
        match (&self.key, &self.client) {
            (None, _) => Vec::new(),
            (Some(key), None) => vec![("authorization", format!("Bearer {key}"))],
            (Some(secret), Some(client)) => signature(secret, client, url, body),
        }
    }
}

/// RFC 9421, over the body's digest as RFC 9530 writes it.
fn signature(secret: &str, client: &str, url: &str, body: &[u8]) -> Vec<(&'static str, String)> {
    let Ok(mac) = Hmac::<Sha256>::new_from_slice(secret.as_bytes()) else { return Vec::new() };
    let digest = format!("sha-256=:{}:", BASE64.encode(Sha256::digest(body)));
    let (created, nonce) = (Timestamp::now().unix_millis() / 1000, fastrand::u128(..));
    let parameters = format!(
        "(\"@method\" \"@target-uri\" \"content-digest\");created={created};\
         nonce=\"{nonce:032x}\";keyid=\"{client}\";alg=\"hmac-sha256\""
    );
    let base = format!(
        "\"@method\": POST\n\"@target-uri\": {url}\n\"content-digest\": {digest}\n\
         \"@signature-params\": {parameters}"
    );
    let value = BASE64.encode(mac.chain_update(base).finalize().into_bytes());
    vec![
        ("content-digest", digest),
        ("signature-input", format!("sig={parameters}")),
        ("signature", format!("sig=:{value}:")),
    ]
}
