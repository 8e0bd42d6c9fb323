//! The `[server]` section of the configuration.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::time::Duration;

use sealtrail::proof::VerifierKey;
use sealtrail::{Log, TimeSpan};
use serde::{Deserialize, Deserializer, de};

use crate::Error;

/// Where OTLP exporters send unless told otherwise: over HTTP, and over gRPC.
const OTLP_HTTP: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 4318);
const OTLP_GRPC: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 4317);

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) listen: SocketAddr,
    /// With the default address, listen on gRPC's usual port as well.
    take_grpc_port: bool,
    pub(crate) tls_cert: Option<PathBuf>,
    pub(crate) tls_key: Option<PathBuf>,
    pub(crate) require_hmac: bool,
    pub(crate) max_connections: NonZeroU32,
    /// How long a peer may stay silent in the middle of a request, or between two.
    #[serde(deserialize_with = "duration")]
    pub(crate) timeout: Duration,
    /// Like requests within this time share one `auth.*` event.
    #[serde(deserialize_with = "duration")]
    pub(crate) audit_period: Duration,
    #[serde(deserialize_with = "duration")]
    pub(crate) maintain_every: Duration,
    /// The witnesses that this log's checkpoints are sent to.
    pub(crate) witnesses: Vec<WitnessAddress>,
    #[serde(deserialize_with = "duration")]
    pub(crate) witness_every: Duration,
    /// The keys of the logs whose checkpoints this server cosigns.
    pub(crate) witness_for: Vec<VerifierKey>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WitnessAddress {
    pub(crate) url: String,
    pub(crate) key: VerifierKey,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            listen: OTLP_HTTP,
            take_grpc_port: true,
            tls_cert: None,
            tls_key: None,
            require_hmac: false,
            max_connections: NonZeroU32::new(2048).unwrap_or(NonZeroU32::MIN),
            timeout: Duration::from_secs(10),
            audit_period: Duration::from_secs(10 * 60),
            maintain_every: Duration::from_secs(3600),
            witnesses: Vec::new(),
            witness_every: Duration::from_secs(10),
            witness_for: Vec::new(),
        }
    }
}

impl Settings {
    pub(crate) fn of(log: &Log) -> Result<Settings, Error> {
        let mut settings: Settings = log.config().section("server")?;
        for file in [&mut settings.tls_cert, &mut settings.tls_key].into_iter().flatten() {
            *file = log.config().resolve(&file);
        }
        let refuse = |why: &str| Err(Error::Setting(format!("in [server], {why}")));
        let is_web = |url: &str| url.starts_with("https://") || url.starts_with("http://");
        if !settings.witnesses.iter().all(|witness| is_web(&witness.url)) {
            return refuse("the url of a witness must start with https:// or http://");
        }
        if settings.witness_for.iter().any(|key| key.name().is_empty()) {
            return refuse("witness_for needs whole keys, as `sealtrail key show` prints them");
        }
        Ok(settings)
    }

    /// A second address to listen on, if it is free.
    pub(crate) fn grpc_address(&self) -> Option<SocketAddr> {
        (self.take_grpc_port && self.listen == OTLP_HTTP).then_some(OTLP_GRPC)
    }
}

fn duration<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    const YEAR: Duration = Duration::from_secs(366 * 24 * 3600);
    TimeSpan::parse(&String::deserialize(deserializer)?)
        .and_then(TimeSpan::duration)
        .filter(|duration| !duration.is_zero() && *duration <= YEAR)
        .ok_or_else(|| de::Error::custom(r#"expected a time such as "10s", "5m" or "1h""#))
}
