//! Which hosts are this machine.

use std::net::IpAddr;

/// Whether a name or address, with or without brackets, is certain to stay on this machine.
pub fn is_loopback(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost") || address(host).is_some_and(|it| it.is_loopback())
}

/// Whether a host is meant to be this machine. A resolver may disagree, so a decision about
/// access or encryption takes [`is_loopback`].
pub fn means_this_machine(host: &str) -> bool {
    let name = host.to_ascii_lowercase();
    is_loopback(host)
        || name == "localhost.localdomain"
        || name.ends_with(".localhost")
        || address(host).is_some_and(|it| it.is_unspecified())
}

fn address(host: &str) -> Option<IpAddr> {
    let address: IpAddr = host.trim_matches(['[', ']']).parse().ok()?;
    Some(address.to_canonical())
}

#[cfg(test)]
mod tests {
    use super::{is_loopback, means_this_machine};

    #[test]
    fn only_what_cannot_leave_the_machine_is_loopback() {
        for host in
            ["localhost", "LocalHost", "127.0.0.1", "127.8.9.1", "[::1]", "::ffff:127.0.0.1"]
        {
            assert!(is_loopback(host) && means_this_machine(host), "{host}");
        }
        for host in ["app.localhost", "localhost.localdomain", "0.0.0.0", "[::]"] {
            assert!(!is_loopback(host) && means_this_machine(host), "{host}");
        }
        for host in ["", "localhost.example", "127.0.0.1.example", "notlocalhost", "192.0.2.1"] {
            assert!(!is_loopback(host) && !means_this_machine(host), "{host}");
        }
    }
}
