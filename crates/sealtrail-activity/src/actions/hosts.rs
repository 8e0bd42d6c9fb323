//! The host in a URL, an address or a remote path.

use super::words::{UNKNOWN, is_in};
use crate::locality::{Locality, endpoint_host};

/// No name in the DNS is longer.
const LONGEST_NAME: usize = 253;

/// Object stores, whose URLs name a bucket where others name a host.
const STORES: &[(&str, &str)] = &[("s3", "s3.amazonaws.com"), ("gs", "storage.googleapis.com")];

const LOCAL_SCHEMES: &str = "file unix sqlite sqlite3 git+file";

/// The host of `scheme://…`.
pub(super) fn of_url(url: &str) -> Option<String> {
    let (scheme, rest) = url.split_once("://")?;
    let is_scheme = scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'+');
    if !is_scheme || is_in(LOCAL_SCHEMES, scheme) {
        return None;
    }
    match STORES.iter().find(|(known, _)| *known == scheme) {
        Some((_, host)) => Some((*host).to_owned()),
        None => of_address(rest),
    }
}

/// The host of a URL, or of `user@host:port/path` with any of those parts.
pub(super) fn of(text: &str) -> Option<String> {
    let is_url = text.split_once("://").is_some_and(|(scheme, _)| !scheme.contains('/'));
    if is_url { of_url(text) } else { of_address(text) }
}

fn of_address(address: &str) -> Option<String> {
    let authority = address.split(['/', '?', '#']).next()?.rsplit('@').next()?;
    // The port may be a variable.
    let authority = authority.split_once(&format!(":{UNKNOWN}")).map_or(authority, |it| it.0);
    let is_name = |host: &String| host.len() <= LONGEST_NAME && !host.starts_with(['.', '-']);
    endpoint_host(authority).filter(is_name)
}

/// The part before the colon of `host:path`, as scp, rsync and git read it.
pub(super) fn remote_part(text: &str) -> Option<&str> {
    let (machine, _) = text.split_once(':')?;
    (machine.len() > 1 && !machine.contains('/')).then_some(machine)
}

/// The host of a URL or of `host:path`. A local path has none.
pub(super) fn of_location(text: &str) -> Option<String> {
    if text.contains("://") { of_url(text) } else { of_address(remote_part(text)?) }
}

pub(super) fn is_this_machine(host: &str) -> bool {
    Locality::of(host) == Locality::Local || host == "host.docker.internal"
}
