//! `sealtrail demo`

mod sample;
mod story;
mod tour;
mod transcript;

use std::io::IsTerminal;
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Command, Stdio};

use sealtrail::{Config, Log};
use sealtrail_server::{Server, ServerOptions};

use crate::exit::Exit;
use crate::terminal::{plain, say};

/// Replay a sample run in a scratch log, and see an edit get caught
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail demo           a tour in the terminal
  sealtrail demo --serve   the web page, on a week of sample runs")]
pub(crate) struct Demo {
    /// Open the web page on a larger sample, until Ctrl-C
    #[arg(long)]
    serve: bool,

    /// Where to serve it [default: a free port on this machine]
    #[arg(long, value_name = "ADDRESS", requires = "serve")]
    listen: Option<SocketAddr>,
}

impl Demo {
    pub(crate) fn run(self) -> anyhow::Result<Exit> {
        let scratch = tempfile::Builder::new().prefix("sealtrail-demo-").tempdir()?;
        let log = Log::options()
            .home(scratch.path().join("home"))
            .config(Config::default())
            .open(scratch.path().join("log"))?;
        if self.serve { self.serve(log, scratch.path()) } else { tour::run(&log, scratch.path()) }
    }

    fn serve(&self, log: Log, scratch: &Path) -> anyhow::Result<Exit> {
        log.record_all(sample::week(log.now()))?;
        story::import(&log, scratch)?;
        let address = self.listen.unwrap_or(SocketAddr::from(([127, 0, 0, 1], 0)));
        let options =
            ServerOptions::new().listen(address).on_message(|message| say!("{}", plain(message)));
        say!("A sample log is in {}. It is deleted when you press Ctrl-C.", log.location());
        let server = Server::bind(log, options)?;
        let link = server.sign_in_link().unwrap_or_else(|| server.url());
        say!("Web page (this link works once): {link}");
        if let Some(operator) = server.first_clients().first() {
            say!("Or sign in as operator (everything): {}", operator.credential);
        }
        say!("Listening on {}", server.url());
        if std::io::stderr().is_terminal() {
            open_in_browser(&link);
        }
        server.run()?;
        Ok(Exit::Done)
    }
}

/// Where that fails, the link has been printed.
fn open_in_browser(link: &str) {
    let program = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let opened = Command::new(program)
        .arg(link)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn();
    if let Err(error) = opened {
        tracing::debug!(%error, "no browser was opened");
    }
}
