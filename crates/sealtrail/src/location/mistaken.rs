//! Addresses of databases and services that no store understands.
//!
//! Each is also a legal name for a folder. Taking it for one would record where nobody looks, and
//! put a password into a path. No message here quotes the text.

const ADVICE: &str = "write postgres://USER:PASSWORD@HOST:PORT/DATABASE or sqlite:FILE, \
                      or put ./ before it if you mean a folder of that name";

/// Schemes that are also written without slashes, as in `jdbc:…` and `file:audit.db`.
#[rustfmt::skip]
const SCHEMES: &[&str] = &[
    "cockroachdb", "dbi", "duckdb", "file", "gs", "http", "https", "jdbc", "libsql", "mariadb",
    "mongodb", "mssql", "mysql", "odbc", "oracle", "pg", "pgsql", "postgres", "postgresql", "psql",
    "r2dbc", "redis", "s3", "sqlite", "sqlite3", "sqlserver", "sqlsrv",
];

/// Keys of libpq, ADO.NET and ODBC that make a connection string even when they stand alone.
#[rustfmt::skip]
const KEYS: &[&str] = &[
    "data source", "database", "datasource", "dbname", "driver", "dsn", "filedsn", "filename",
    "host", "hostaddr", "initial catalog", "passfile", "password", "port", "provider", "pwd",
    "server", "service", "sslmode", "uid", "user", "user id", "username",
];

/// Why `text` is not taken for a folder, if it is not.
pub(super) fn refusal(text: &str) -> Option<String> {
    if is_explicit_path(text) {
        return None;
    }
    // An environment file leaves the quotes on.
    let text = text.trim().trim_matches(['"', '\'']).to_ascii_lowercase();
    if is_connection_string(&text) {
        return Some(format!("the location looks like a key=value connection string; {ADVICE}"));
    }
    if let Some((scheme, _)) = text.split_once("://")
        && is_scheme(scheme)
        && !matches!(scheme, "postgres" | "postgresql" | "sqlite")
    {
        return Some(format!("no store speaks {scheme}://; {ADVICE}"));
    }
    if is_address(&text) {
        return Some(format!("the location looks like the address of a database; {ADVICE}"));
    }
    None
}

fn is_explicit_path(text: &str) -> bool {
    let has_drive = matches!(text.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z', b':', b'/' | b'\\', ..]);
    has_drive || text.trim_start_matches('.').starts_with(['/', '\\'])
}

/// One pair with an unknown key, such as `env=prod`, is a usual name for a folder.
fn is_connection_string(text: &str) -> bool {
    let Some((key, rest)) = text.split_once('=') else { return false };
    // PHP and Perl put the driver's name and a colon first.
    let key = key.rsplit(':').next().unwrap_or(key).trim();
    if KEYS.contains(&key) {
        return true;
    }
    let mut later_pairs = rest.split([' ', '\t', '\n', ';', '&', ',']).skip(1);
    !key.contains(['/', '\\']) && later_pairs.any(|pair| pair.contains('='))
}

fn is_scheme(text: &str) -> bool {
    text.len() > 1
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-._".contains(&byte))
}

/// A driver's name may follow, as in `postgresql+psycopg`.
fn is_known_scheme(text: &str) -> bool {
    SCHEMES.contains(&text.split('+').next().unwrap_or(text))
}

/// A URL that is wrapped in something, or that lacks a slash, its colon or its scheme.
fn is_address(text: &str) -> bool {
    if text.contains("://") {
        return true;
    }
    let Some(end) = text.find([':', '/', '\\']) else { return false };
    let (start, rest) = text.split_at(end);
    let Some(rest) = rest.strip_prefix(':') else {
        return is_known_scheme(start) && rest.starts_with("//");
    };
    let has_password = rest.contains('@');
    let has_postgres_port = rest.split('/').next() == Some("5432");
    is_known_scheme(start)
        || (is_scheme(start) && rest.starts_with(['/', '\\']))
        || has_password
        || has_postgres_port
}
