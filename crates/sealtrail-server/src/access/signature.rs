//! HTTP message signatures (RFC 9421) with `hmac-sha256`, and `Content-Digest` (RFC 9530).

use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use hmac::{Hmac, Mac};
use sfv::{BareItem, Dictionary, InnerList, ListEntry, ListSerializer, Parser};
use sha2::{Digest, Sha256, Sha512};

/// How far `created` may lie from our clock, either way, in seconds.
pub(super) const MAX_SKEW: i64 = 300;
const MAX_NONCE: usize = 256;
const MAX_COMPONENTS: usize = 32;
const CONTENT_DIGEST: &str = "content-digest";

/// Why a signature is refused.
type Refusal = &'static str;

/// A signature that covers enough of its request and is recent, but has not been verified yet.
pub(super) struct Signature {
    pub(super) key_id: String,
    pub(super) nonce: String,
    pub(super) created: i64,
    /// One for each scheme, since a proxy in front may have taken TLS off.
    bases: [String; 2],
    value: Vec<u8>,
}

pub(super) fn is_signed(headers: &HeaderMap) -> bool {
    headers.contains_key("signature-input")
}

impl Signature {
    /// Reads the request's first signature. `now` is in Unix seconds.
    pub(super) fn read(request: &Parts, has_body: bool, now: i64) -> Result<Signature, Refusal> {
        let inputs = dictionary(&request.headers, "signature-input");
        let Some((label, entry @ ListEntry::InnerList(input))) =
            inputs.as_ref().and_then(Dictionary::first)
        else {
            return Err("Signature-Input cannot be read");
        };
        let value = dictionary(&request.headers, "signature")
            .and_then(|signatures| Some(bytes_in(signatures.get(label)?)?.to_vec()))
            .ok_or("Signature has no value under the label of Signature-Input")?;

        let text = |name: &str| Some(input.params.get(name)?.as_string()?.as_str());
        let number =
            |name: &str| input.params.get(name).and_then(BareItem::as_integer).map(i64::from);
        if input.params.contains_key("alg") && text("alg") != Some("hmac-sha256") {
            return Err("alg must be hmac-sha256");
        }
        let key_id = text("keyid").ok_or("keyid must be the client's name")?;
        let nonce = text("nonce").filter(|nonce| (1..=MAX_NONCE).contains(&nonce.len()));
        let nonce = nonce.ok_or("it needs a nonce of at most 256 characters")?;
        let created = number("created").ok_or("it needs the parameter created")?;
        if (created - now).abs() > MAX_SKEW || number("expires").is_some_and(|end| end < now) {
            return Err("it has expired, or its time is more than 5 minutes from the server's");
        }

        let names = components(input)?;
        check_coverage(&names, request, has_body)?;
        let mut parameters = ListSerializer::new();
        parameters.members([entry]);
        let parameters = parameters.finish().unwrap_or_default();
        let base = |scheme| -> Result<String, Refusal> {
            let mut base = String::new();
            for name in &names {
                base += &format!("\"{name}\": {}\n", component(name, request, scheme)?);
            }
            Ok(format!("{base}\"@signature-params\": {parameters}"))
        };
        let bases = [base("http")?, base("https")?];
        Ok(Signature { key_id: key_id.to_owned(), nonce: nonce.to_owned(), created, bases, value })
    }

    /// Compares in constant time.
    pub(super) fn is_by(&self, secret: &[u8]) -> bool {
        let Ok(keyed) = Hmac::<Sha256>::new_from_slice(secret) else { return false };
        let matches = |base| keyed.clone().chain_update(base).verify_slice(&self.value).is_ok();
        self.bases.iter().any(matches)
    }
}

/// Whether `Content-Digest` has a digest of a known kind, and each such is that of `body`.
pub(super) fn digest_matches(headers: &HeaderMap, body: &[u8]) -> bool {
    if !headers.contains_key(CONTENT_DIGEST) {
        return body.is_empty();
    }
    let Some(digests) = dictionary(headers, CONTENT_DIGEST) else { return false };
    let verdicts = [
        digests.get("sha-256").map(|sent| bytes_in(sent) == Some(&Sha256::digest(body)[..])),
        digests.get("sha-512").map(|sent| bytes_in(sent) == Some(&Sha512::digest(body)[..])),
    ];
    verdicts.contains(&Some(true)) && !verdicts.contains(&Some(false))
}

fn components(input: &InnerList) -> Result<Vec<&str>, Refusal> {
    if input.items.len() > MAX_COMPONENTS {
        return Err("it covers more than 32 components");
    }
    let names = input.items.iter().map(|item| {
        let name = item.bare_item.as_string().filter(|_| item.params.is_empty());
        name.map(|name| name.as_str()).ok_or("its components must be names without parameters")
    });
    names.collect()
}

fn check_coverage(names: &[&str], request: &Parts, has_body: bool) -> Result<(), Refusal> {
    let covers = |name: &str| names.contains(&name);
    let path_and_query = covers("@request-target")
        || (covers("@path") && (covers("@query") || request.uri.query().is_none()));
    if !covers("@method") || !(covers("@target-uri") || (covers("@authority") && path_and_query)) {
        return Err("it must cover @method and @target-uri");
    }
    if has_body && !covers(CONTENT_DIGEST) {
        return Err("it must cover content-digest, since the request has a body");
    }
    Ok(())
}

fn component(name: &str, request: &Parts, scheme: &str) -> Result<String, Refusal> {
    let host = || field(&request.headers, header::HOST.as_str()).ok_or("Host is missing");
    let target = request.uri.path_and_query().map_or("/", |target| target.as_str());
    Ok(match name {
        "@method" => request.method.to_string(),
        "@scheme" => scheme.to_owned(),
        "@target-uri" => format!("{scheme}://{}{target}", host()?),
        "@authority" => {
            let (host, usual) = (host()?, if scheme == "https" { ":443" } else { ":80" });
            host.strip_suffix(usual).unwrap_or(&host).to_ascii_lowercase()
        }
        "@request-target" => target.to_owned(),
        "@path" => request.uri.path().to_owned(),
        "@query" => format!("?{}", request.uri.query().unwrap_or_default()),
        _ => field(&request.headers, name).ok_or("it covers something that the request lacks")?,
    })
}

/// All the lines of a header, joined.
fn field(headers: &HeaderMap, name: &str) -> Option<String> {
    let lines = headers.get_all(name).iter().map(|line| line.to_str().map(str::trim).ok());
    let lines = lines.collect::<Option<Vec<_>>>()?;
    (!lines.is_empty()).then(|| lines.join(", "))
}

fn dictionary(headers: &HeaderMap, name: &str) -> Option<Dictionary> {
    Parser::new(&field(headers, name)?).parse().ok()
}

fn bytes_in(entry: &ListEntry) -> Option<&[u8]> {
    match entry {
        ListEntry::Item(item) => item.bare_item.as_byte_sequence(),
        ListEntry::InnerList(_) => None,
    }
}
