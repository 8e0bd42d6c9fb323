//! Whether an endpoint is on this machine.

use std::net::{IpAddr, Ipv6Addr};

/// Endings of names that only a private network resolves.
const PRIVATE_DOMAINS: [&str; 5] = [".local", ".internal", ".lan", ".home.arpa", ".localdomain"];

/// Where an endpoint is, seen from the machine that called it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Locality {
    /// Any other address, or one that cannot be read with certainty.
    Remote,
    /// Another machine, at a private address or under a name that has no public domain.
    PrivateNetwork,
    /// There is no endpoint, or it names no host.
    Unstated,
    /// The same machine: a loopback address, `localhost` or a Unix socket.
    Local,
}

impl Locality {
    /// Judges a URL, or a host with or without a port, by its text alone: no name is looked up.
    ///
    /// ```
    /// use sealtrail_activity::Locality;
    ///
    /// assert_eq!(Locality::of("http://localhost:11434/api"), Locality::Local);
    /// assert_eq!(Locality::of("https://localhost@models.example"), Locality::Remote);
    /// ```
    pub fn of(endpoint: &str) -> Locality {
        let endpoint = endpoint.trim().to_ascii_lowercase();
        match host(&endpoint) {
            _ if is_socket(&endpoint) => Locality::Local,
            None => Locality::Remote,
            Some(host) => match host.parse::<IpAddr>() {
                Ok(address) => of_address(address.to_canonical()),
                Err(_) => of_name(host, host.len() < endpoint.len()),
            },
        }
    }

    /// The name used in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Locality::Remote => "remote",
            Locality::PrivateNetwork => "private_network",
            Locality::Unstated => "unstated",
            Locality::Local => "local",
        }
    }
}

/// The host of an endpoint, in lower case and without port or brackets, if it surely has one.
pub fn endpoint_host(endpoint: &str) -> Option<String> {
    let endpoint = endpoint.trim().to_ascii_lowercase();
    host(&endpoint).filter(|host| !host.is_empty() && !is_socket(&endpoint)).map(str::to_owned)
}

fn is_socket(endpoint: &str) -> bool {
    let is_path = endpoint.starts_with('/') && !endpoint.starts_with("//");
    (is_path && endpoint.ends_with(".sock"))
        || ["unix:/", "http+unix://"].iter().any(|scheme| endpoint.starts_with(scheme))
}

/// `None` if clients could disagree on what the host is.
fn host(endpoint: &str) -> Option<&str> {
    let rest = match endpoint.split_once("//") {
        Some((scheme, rest)) if is_scheme(scheme) => rest,
        _ => endpoint,
    };
    let authority = rest.split(['/', '?', '#']).next().filter(|it| !it.contains('\\'))?;
    let address = authority.rsplit('@').next()?;
    let has_port = |(_, port): &(&str, &str)| {
        port.parse::<u16>().is_ok() && address.parse::<Ipv6Addr>().is_err()
    };
    let host = address.rsplit_once(':').filter(has_port).map_or(address, |(host, _)| host);
    let unbracketed = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
    let is_plain = host.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_.".contains(&b));
    Some(unbracketed.unwrap_or(host))
        .filter(|address| address.parse::<Ipv6Addr>().is_ok())
        .or(is_plain.then(|| host.trim_end_matches('.')))
}

fn is_scheme(text: &str) -> bool {
    let is_name = |name: &str| name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'+');
    text.is_empty() || text.strip_suffix(':').is_some_and(is_name)
}

fn of_address(address: IpAddr) -> Locality {
    let is_private = match address {
        IpAddr::V4(address) => {
            let is_shared_space = matches!(address.octets(), [100, 64..128, ..]);
            address.is_private() || address.is_link_local() || is_shared_space
        }
        IpAddr::V6(address) => address.is_unique_local() || address.is_unicast_link_local(),
    };
    match is_private {
        _ if address.is_loopback() || address.is_unspecified() => Locality::Local,
        true => Locality::PrivateNetwork,
        false => Locality::Remote,
    }
}

/// A lone word with no scheme or port may as well be a provider's name as a host's.
fn of_name(name: &str, is_in_address: bool) -> Locality {
    // One that starts with a digit can be a public address written as a single number.
    let is_word = !name.contains('.') && name.starts_with(char::is_alphabetic);
    match name {
        "" => Locality::Unstated,
        _ if sealtrail_event::host::means_this_machine(name) => Locality::Local,
        _ if is_word && !is_in_address => Locality::Unstated,
        _ if is_word || PRIVATE_DOMAINS.iter().any(|end| name.ends_with(end)) => {
            Locality::PrivateNetwork
        }
        _ => Locality::Remote,
    }
}
