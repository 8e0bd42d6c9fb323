//! `sealtrail serve`.

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use anyhow::Context as _;
use sealtrail::Timestamp;
use sealtrail_server::{Auth, Server, ServerOptions};

use crate::context::Context;
use crate::exit::Exit;
use crate::terminal::{plain, say};

/// Serve the log: an HTTP API, OpenTelemetry intake, the web page and MCP tools
///
/// The first start prints an operator key and an ingest key, once. Other settings are in the
/// [server] section of the configuration.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail serve
  sealtrail serve --no-auth
  sealtrail serve --listen 0.0.0.0:4318 --tls-cert cert.pem --tls-key key.pem")]
pub(crate) struct Serve {
    /// An address and port, or only a port [default: 127.0.0.1:4318]
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    listen: Option<SocketAddr>,

    /// Ask for no keys: every program on this machine may read and write. Loopback only
    #[arg(long)]
    no_auth: bool,

    /// Serve HTTPS with this certificate chain, in PEM form
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,

    /// The certificate's private key, in PEM form
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

impl Serve {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        allow_more_open_files();
        let mut options = ServerOptions::new()
            .no_auth(self.no_auth)
            .on_message(|message| say!("{} {}", Timestamp::now(), plain(message)));
        if let Some(address) = self.listen {
            options = options.listen(address);
        }
        if let Some((certificate, key)) = self.tls_cert.zip(self.tls_key) {
            options = options.tls(certificate, key);
        }
        let server = Server::bind(context.log()?, options)?;
        print_first_keys(&server)
            .context("cannot print the first keys; make others with `sealtrail client add`")?;
        introduce(&server);
        server.run()?;
        say!("Stopped.");
        Ok(Exit::Done)
    }
}

fn print_first_keys(server: &Server) -> io::Result<()> {
    let [operator, ingest] = server.first_clients() else { return Ok(()) };
    let mut out = io::stdout().lock();
    let what = if ingest.client.auth == Auth::ApiKey { "keys" } else { "signing secrets" };
    writeln!(out, "These {what} are shown only now. Keep them safe.\n")?;
    writeln!(out, "  operator (everything):  {}", operator.credential)?;
    writeln!(out, "  ingest (write only):    {}\n", ingest.credential)?;
    if ingest.client.auth == Auth::ApiKey {
        let key = &ingest.credential;
        writeln!(out, "To record an agent that uses OpenTelemetry, set:\n")?;
        writeln!(out, "  export OTEL_EXPORTER_OTLP_ENDPOINT={}", server.url())?;
        writeln!(out, "  export OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf")?;
        writeln!(out, "  export OTEL_EXPORTER_OTLP_HEADERS=Authorization=Bearer%20{key}\n")?;
    }
    out.flush()
}

fn introduce(server: &Server) {
    let url = server.url();
    match server.sign_in_link() {
        Some(link) => say!("Web page (this link works once): {link}"),
        None => say!("Access control is off: every program on this machine can read and write."),
    }
    if let Some(key) = server.witness_key() {
        say!("Witness key: {key}");
    }
    if let Some(address) = server.grpc_address() {
        say!("Also on {address}, where gRPC exporters send by default");
    }
    let address = server.address();
    if address.ip().is_loopback() {
        say!("Listening on {url}");
        return;
    }
    if url.starts_with("http://") {
        say!(
            "Warning: without --tls-cert or a TLS proxy, keys and events cross the network in clear."
        );
    }
    say!("Listening on {url} and for other machines on {address}");
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    if let Ok(port) = text.trim_start_matches(':').parse::<u16>() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    // A name such as localhost may have both kinds of address; more clients try IPv4.
    let found = text.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or("expected an address and a port, such as 127.0.0.1:4318 or [::1]:4318")
}

/// The usual soft limit, 256 or 1,024, is lower than the server's limit on connections.
fn allow_more_open_files() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, getrlimit, setrlimit};
        let mut limit = getrlimit(Resource::Nofile);
        // macOS reports no ceiling, yet refuses more than this.
        let most = limit.maximum.unwrap_or(10_240);
        limit.current = limit.current.map(|current| current.max(most));
        if let Err(error) = setrlimit(Resource::Nofile, limit) {
            tracing::warn!(%error, "the limit on open files was not raised");
        }
    }
}
