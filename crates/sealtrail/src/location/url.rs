//! The address of a log in a database. No message here quotes it: a password that lacks its
//! escapes can land in any part.

use std::collections::BTreeMap;
use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const DEFAULT_PORT: u16 = 5432;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

#[rustfmt::skip]
const PARAMETERS: &[&str] = &[
    "log", "host", "port", "dbname", "user", "password", "sslmode", "sslrootcert", "sslcert",
    "sslkey", "channel_binding", "target_session_attrs", "connect_timeout", "application_name",
    "options",
];

/// Which of a database's logs is meant. It is safe to put into SQL, and displays as a query.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct LogName(String);

impl LogName {
    pub(crate) fn parse(name: &str) -> Result<LogName, String> {
        let is_plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_');
        if !(1..=40).contains(&name.len()) || !name.bytes().all(is_plain) {
            return Err("a log's name has 1 to 40 lower-case letters, digits or underscores".into());
        }
        Ok(LogName(format!("_{name}")))
    }

    /// What its schema is called, or what its tables' names start with.
    #[cfg(any(feature = "postgres", feature = "sqlite"))]
    pub(crate) fn namespace(&self) -> String {
        format!("sealtrail{}", self.0)
    }
}

impl fmt::Display for LogName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.strip_prefix('_').map_or(Ok(()), |name| write!(f, "?log={name}"))
    }
}

/// A PostgreSQL connection URL, as libpq writes them.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Url {
    /// Names, addresses or socket folders, each with its port, in the order in which to try them.
    pub(crate) hosts: Vec<(String, u16)>,
    pub(crate) database: String,
    pub(crate) name: LogName,
    /// All the rest, `user` and `password` included.
    pub(crate) parameters: BTreeMap<String, String>,
}

impl Url {
    /// Reads what follows `postgres:`.
    pub(crate) fn parse(text: &str) -> Result<Url, String> {
        let text = text.strip_prefix("//").ok_or_else(|| malformed("it lacks the two slashes"))?;
        let (address, query) = text.split_once('?').unwrap_or((text, ""));
        let (login, address) = address.rsplit_once('@').unwrap_or(("", address));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let (hosts, database) = address.split_once('/').unwrap_or((address, ""));

        let mut parameters = BTreeMap::new();
        let pairs = query.split('&').filter(|pair| !pair.is_empty());
        let pairs = pairs.map(|pair| pair.split_once('=').unwrap_or(("", "")));
        for (key, value) in
            [("user", user), ("password", password), ("dbname", database)].into_iter().chain(pairs)
        {
            if !PARAMETERS.contains(&key) {
                return Err(malformed(&format!("it may have only {}", PARAMETERS.join(", "))));
            }
            if !value.is_empty() || key == "log" {
                parameters.insert(key.to_owned(), decode(value)?);
            }
        }
        let port = parameters.remove("port").map_or(Ok(DEFAULT_PORT), |port| parse_port(&port))?;
        let hosts = parameters.remove("host").map_or_else(|| decode(hosts), Ok)?;
        let hosts =
            hosts.split(',').map(|host| parse_host(host, port)).collect::<Result<_, _>>()?;
        let database =
            parameters.remove("dbname").ok_or_else(|| malformed("it has no database"))?;
        let name = parameters.remove("log").map(|name| LogName::parse(&name)).transpose()?;
        Ok(Url { hosts, database, name: name.unwrap_or_default(), parameters })
    }
}

fn malformed(fault: &str) -> String {
    format!(
        "the PostgreSQL URL cannot be read: {fault}. Write it as \
         postgres://USER:PASSWORD@HOST:PORT/DATABASE, with %3F for a ? in the password"
    )
}

fn decode(text: &str) -> Result<String, String> {
    let decoded = percent_decode_str(text).decode_utf8();
    decoded.map(Into::into).map_err(|_| malformed("an escape is not UTF-8"))
}

fn parse_port(text: &str) -> Result<u16, String> {
    text.parse().map_err(|_| malformed("a port is not a number up to 65535"))
}

fn parse_host(text: &str, port: u16) -> Result<(String, u16), String> {
    let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
        Some((host, port)) => (host, parse_port(port)?),
        None => (text, port),
    };
    let host = match host.trim_matches(['[', ']']) {
        "" => "localhost".into(),
        folder if folder.starts_with('/') => folder.into(),
        name => name.to_ascii_lowercase(),
    };
    Ok((host, port))
}

impl fmt::Display for Url {
    /// The hosts are sorted, so that the log stays the same one whichever of them is the primary.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |(host, port): &(String, u16)| match host.parse::<std::net::Ipv6Addr>() {
            Ok(address) => format!("[{address}]:{port}"),
            Err(_) => format!("{}:{port}", utf8_percent_encode(host, ESCAPED)),
        };
        let mut hosts: Vec<_> = self.hosts.iter().map(show).collect();
        hosts.sort();
        let database = utf8_percent_encode(&self.database, ESCAPED);
        write!(f, "postgres://{}/{database}{}", hosts.join(","), self.name)
    }
}
