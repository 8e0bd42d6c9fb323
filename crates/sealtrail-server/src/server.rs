//! Starting and stopping.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use sealtrail::proof::VerifierKey;
use sealtrail::{Json, Log};
use tokio::net::{TcpListener, TcpSocket};
use tokio::runtime::{Builder, Runtime};

use crate::background::Background;
use crate::gate::Gate;
use crate::settings::Settings;
use crate::state::AppState;
use crate::transport::listener::Listener;
use crate::transport::tls;
use crate::warnings::{Sink, Warnings};
use crate::{ActorType, Clients, Error, Issued, NewClient};

/// How long requests under way, and then each kind of background work, may take to finish.
const GRACE: Duration = Duration::from_secs(10);
const BACKLOG: u32 = 1024;
const STARTED: &str = "sealtrail.server_started";

/// What overrules the `[server]` section of the log's configuration.
#[derive(Clone, Default)]
pub struct ServerOptions {
    listen: Option<SocketAddr>,
    no_auth: bool,
    tls: Option<(PathBuf, PathBuf)>,
    messages: Option<Sink>,
}

impl ServerOptions {
    /// Leaves everything to the configuration.
    pub fn new() -> ServerOptions {
        ServerOptions::default()
    }

    /// The address to listen on. With port 0 the system chooses one.
    #[must_use]
    pub fn listen(self, address: SocketAddr) -> ServerOptions {
        ServerOptions { listen: Some(address), ..self }
    }

    /// Lets every program on this machine do everything. The address must be a loopback one.
    #[must_use]
    pub fn no_auth(self, no_auth: bool) -> ServerOptions {
        ServerOptions { no_auth, ..self }
    }

    /// Serves HTTPS with this certificate chain and private key, both PEM files.
    #[must_use]
    pub fn tls(self, certificate: impl Into<PathBuf>, key: impl Into<PathBuf>) -> ServerOptions {
        ServerOptions { tls: Some((certificate.into(), key.into())), ..self }
    }

    /// Receives what an operator should hear, such as a failing disk. Otherwise it is dropped.
    #[must_use]
    pub fn on_message(self, receive: impl Fn(&str) + Send + Sync + 'static) -> ServerOptions {
        ServerOptions { messages: Some(Arc::new(receive)), ..self }
    }

    fn overrule(&self, mut settings: Settings) -> Result<Settings, Error> {
        settings.listen = self.listen.unwrap_or(settings.listen);
        if let Some((certificate, key)) = self.tls.clone() {
            (settings.tls_cert, settings.tls_key) = (Some(certificate), Some(key));
        }
        if self.no_auth && !settings.listen.ip().to_canonical().is_loopback() {
            return Err(Error::OpenToNetwork(settings.listen));
        }
        if self.no_auth && settings.require_hmac {
            return Err(Error::Setting("--no-auth contradicts require_hmac in [server]".into()));
        }
        Ok(settings)
    }
}

/// A server that has its address and is ready to [run](Server::run). It brings its own runtime.
pub struct Server {
    state: AppState,
    listener: Listener,
    address: SocketAddr,
    grpc_address: Option<SocketAddr>,
    first_clients: Vec<Issued>,
    link_token: Option<String>,
    runtime: Runtime,
}

/// Stops a [`Server`] from another thread.
#[derive(Clone)]
pub struct Stopper(AppState);

impl Server {
    /// Fails if a server would refuse the `[server]` section. It binds and creates nothing.
    pub fn check_config(log: &Log) -> Result<(), Error> {
        Settings::of(log).map(drop)
    }

    /// Checks the configuration, takes the address, and creates the log and its first clients if
    /// there are none yet.
    pub fn bind(log: Log, options: ServerOptions) -> Result<Server, Error> {
        let settings = options.overrule(Settings::of(&log)?)?;
        log.configured_mirror()?;
        let tls = match (&settings.tls_cert, &settings.tls_key) {
            (Some(certificate), Some(key)) => Some(tls::acceptor(certificate, key)?),
            (None, None) => None,
            _ => return Err(Error::Setting("[server] needs both tls_cert and tls_key".into())),
        };
        let runtime = Builder::new_multi_thread().enable_all().build().map_err(Error::System)?;
        let (socket, address) = listen(&runtime, settings.listen)
            .map_err(|source| Error::Listen { address: settings.listen, source })?;
        let warnings = Warnings::new(options.messages);
        let (grpc_socket, grpc_address) = listen_for_grpc(&runtime, &settings, &warnings).unzip();
        let listener = Listener {
            sockets: [socket].into_iter().chain(grpc_socket).collect(),
            tls,
            max_connections: settings.max_connections.get(),
            timeout: settings.timeout,
        };

        let open = options.no_auth;
        let state = AppState::new(log, settings, open, warnings)?;
        let link_token = if open { None } else { Some(state.access.sessions.new_link()?) };
        state.alerts.check_channels()?;
        record_start(&state)?;
        // Last, since nothing may fail between making these keys and showing them.
        let first_clients = if open { Vec::new() } else { add_first_clients(state.log())? };
        Ok(Server { state, listener, address, grpc_address, first_clients, link_token, runtime })
    }

    /// The address that it listens on.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Port 4317, where gRPC exporters send by default, if it listens there too. Every port takes
    /// both HTTP and gRPC.
    pub fn grpc_address(&self) -> Option<SocketAddr> {
        self.grpc_address
    }

    /// Where a program on this machine reaches it, without a final slash.
    pub fn url(&self) -> String {
        let mut address = self.address;
        match address.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
            _ => {}
        }
        format!("{}://{address}", if self.listener.tls.is_some() { "https" } else { "http" })
    }

    /// On a log's first start, the new clients `operator` and `ingest`. Show their credentials:
    /// there is no other chance.
    pub fn first_clients(&self) -> &[Issued] {
        &self.first_clients
    }

    /// A link that signs one browser in to the web page, within an hour. None without access control.
    pub fn sign_in_link(&self) -> Option<String> {
        Some(format!("{}/signin?token={}", self.url(), self.link_token.as_ref()?))
    }

    /// The key that it cosigns other logs' checkpoints with, if it is a witness.
    pub fn witness_key(&self) -> Option<VerifierKey> {
        Some(self.state.cosigner.as_ref()?.key())
    }

    /// The means to end [`run`](Self::run) without a signal.
    pub fn stopper(&self) -> Stopper {
        Stopper(self.state.clone())
    }

    /// Serves until SIGINT, SIGTERM or a [`Stopper`], then finishes the requests under way.
    pub fn run(self) -> Result<(), Error> {
        let Server { state, listener, runtime, .. } = self;
        let served = runtime.block_on(async {
            let (signal, stopper) = (termination().map_err(Error::System)?, Stopper(state.clone()));
            tokio::spawn(async move {
                signal.await;
                stopper.stop();
            });
            let background = Background::start(&state);
            listener.serve(Gate::new(&state), GRACE).await;
            background.finish(GRACE).await;
            Ok(())
        });
        // What may still run is a query that nobody waits for.
        runtime.shutdown_background();
        served
    }
}

impl Stopper {
    /// Tells the server to stop. It does not wait.
    pub fn stop(&self) {
        self.0.stopping.send_replace(true);
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("address", &self.address).finish_non_exhaustive()
    }
}

fn listen(runtime: &Runtime, address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let _inside = runtime.enter();
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows this option would let another program take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    let address = socket.local_addr()?;
    Ok((socket.listen(BACKLOG)?, address))
}

/// The port is a convenience, so the server starts without it too.
fn listen_for_grpc(
    runtime: &Runtime,
    settings: &Settings,
    warnings: &Warnings,
) -> Option<(TcpListener, SocketAddr)> {
    let address = settings.grpc_address()?;
    let warn = |error: &io::Error| {
        warnings.say(&format!(
            "Not listening on {address}, where gRPC exporters send by default: {error}. \
             Give them port {} in OTEL_EXPORTER_OTLP_ENDPOINT",
            settings.listen.port()
        ));
    };
    listen(runtime, address).inspect_err(warn).ok()
}

/// Puts on the record whether senders were authenticated from here on. A log that takes no writes,
/// such as a copy or a damaged one, can still be looked at.
fn record_start(state: &AppState) -> Result<(), Error> {
    let data = serde_json::json!({
        "access_control": !state.access.open,
        "require_hmac": state.settings.require_hmac,
    });
    match state.log().record_system(STARTED, Json::from(data)) {
        Err(error) if state.log().checkpoint().is_err() => return Err(error.into()),
        Err(error) => state.warnings.say(&format!("serving a log that takes no writes: {error}")),
        Ok(_) => {}
    }
    Ok(())
}

fn add_first_clients(log: &Log) -> Result<Vec<Issued>, Error> {
    let clients = Clients::of(log);
    if !clients.list()?.is_empty() {
        return Ok(Vec::new());
    }
    let first = [("operator", ActorType::Operator), ("ingest", ActorType::System)];
    first.into_iter().map(|(name, kind)| clients.record(NewClient::new(name, kind))).collect()
}

#[cfg(unix)]
fn termination() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn termination() -> io::Result<impl Future<Output = ()>> {
    Ok(async {
        if tokio::signal::ctrl_c().await.is_err() {
            std::future::pending::<()>().await;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On the settings alone, so that a broken check cannot open a server to the network.
    #[test]
    fn no_auth_is_refused_off_loopback() {
        let check = |address: &str| {
            let options = ServerOptions::new().no_auth(true).listen(address.parse().unwrap());
            options.overrule(Settings::default())
        };
        for address in ["0.0.0.0:4318", "[::]:4318", "192.0.2.1:4318", "[::ffff:192.0.2.1]:4318"] {
            assert!(matches!(check(address), Err(Error::OpenToNetwork(_))), "{address}");
        }
        assert!(check("127.0.0.1:4318").is_ok() && check("[::1]:4318").is_ok());
    }
}
