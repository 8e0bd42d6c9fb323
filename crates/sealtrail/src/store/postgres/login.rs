//! How to reach the server, from the URL, the configuration and libpq's variables.

use std::path::PathBuf;
use std::time::Duration;

use postgres::config::{ChannelBinding, TargetSessionAttrs};
use sealtrail_event::text;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::tls::Tls;
use crate::error::IoContext;
use crate::location::Url;
use crate::store::sql::Settings;
use crate::{Error, Result};

/// For each host in turn.
const CONNECT_SECONDS: u64 = 5;

pub(super) struct Login {
    /// What messages call the log.
    pub(super) location: String,
    pub(super) schema: String,
    pub(super) timeout: Duration,
    config: postgres::Config,
    password_file: Option<PathBuf>,
    tls: Tls,
}

fn is_local(host: &str) -> bool {
    let is_socket_folder = host.starts_with('/');
    is_socket_folder || crate::http::is_loopback(host)
}

impl Login {
    pub(super) fn new(url: &Url, settings: &Settings) -> Result<Login> {
        let parameter = |name: &str| {
            let variable = || std::env::var(format!("PG{}", name.to_ascii_uppercase())).ok();
            url.parameters.get(name).cloned().or_else(variable).filter(|value| !value.is_empty())
        };
        let own = |name: &str| url.parameters.get(name).map(String::as_str);
        let wrong = |name, allowed| Error::Invalid(format!("{url}: {name} must be {allowed}"));

        let mut config = postgres::Config::new();
        for (host, port) in &url.hosts {
            config.host(host).port(*port);
        }
        config
            .dbname(&url.database)
            .application_name(own("application_name").unwrap_or("sealtrail"));
        parameter("user").map(|user| config.user(&user));
        parameter("password").map(|password| config.password(password));
        own("options").map(|options| config.options(options));
        // Among several hosts the primary is wanted. A single one may be a standby, to read from.
        config.target_session_attrs(match own("target_session_attrs") {
            None if url.hosts.len() == 1 => TargetSessionAttrs::Any,
            None | Some("read-write" | "primary") => TargetSessionAttrs::ReadWrite,
            Some("read-only" | "standby") => TargetSessionAttrs::ReadOnly,
            Some("any") => TargetSessionAttrs::Any,
            Some(_) => return Err(wrong("target_session_attrs", "read-write, read-only or any")),
        });
        config.channel_binding(match own("channel_binding") {
            None | Some("prefer") => ChannelBinding::Prefer,
            Some("require") => ChannelBinding::Require,
            Some("disable") => ChannelBinding::Disable,
            Some(_) => return Err(wrong("channel_binding", "require, prefer or disable")),
        });
        let seconds = own("connect_timeout").map_or(Some(CONNECT_SECONDS), |it| it.parse().ok());
        let seconds = seconds.filter(|seconds| (1..=3600).contains(seconds));
        let seconds = seconds.ok_or_else(|| wrong("connect_timeout", "from 1 to 3600 seconds"))?;
        // A machine that vanishes sends no reset, and the system alone would wait for hours.
        let timeout = settings.timeout();
        let probe = (timeout / 4).max(Duration::from_secs(1));
        config.connect_timeout(Duration::from_secs(seconds)).tcp_user_timeout(timeout);
        config.keepalives_idle(probe).keepalives_interval(probe).keepalives_retries(3);

        let is_local = url.hosts.iter().all(|(host, _)| is_local(host));
        let tls = Tls::new(parameter, is_local).ok_or_else(|| {
            wrong("sslmode", "verify-full, verify-ca, require, prefer or disable")
        })?;
        config.ssl_mode(tls.mode);
        Ok(Login {
            location: url.to_string(),
            schema: url.name.namespace(),
            timeout,
            config,
            password_file: settings.password_file.clone().filter(|_| own("password").is_none()),
            tls,
        })
    }

    /// The files are read for each connection, so that they can be renewed under a running server.
    pub(super) fn credentials(&self) -> Result<(postgres::Config, MakeRustlsConnect)> {
        let mut config = self.config.clone();
        if let Some(file) = &self.password_file {
            let bytes = std::fs::read(file).during("read", file)?;
            let password = text::decode(&bytes).ok_or_else(|| {
                Error::Config(format!("{} is not text; save it as UTF-8", file.display()))
            })?;
            config.password(password.trim_end_matches(['\r', '\n']));
        }
        Ok((config, self.tls.connector()?))
    }

    /// The last of them frees the head row from an instance that has frozen.
    pub(super) fn time_limits(&self) -> String {
        ["statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout"]
            .map(|limit| format!("SET {limit} = {};", self.timeout.as_millis()))
            .concat()
    }
}
