//! Where events go: to the log, or to a server.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context as _, Result};
use sealtrail::capture::Recorder;
use sealtrail::remote::Remote;
use sealtrail::{Config, Log};
use serde::Deserialize;

use crate::context::Context;
use crate::detached;
use crate::terminal::explained;

pub(crate) const API_KEY_VARIABLE: &str = "SEALTRAIL_API_KEY";

/// How long `catch-up` waits for the log or the server, in one attempt.
const CATCH_UP_SECONDS: &str = "30";

/// How long it goes on trying. After that, the next hook starts it again.
const RETRY_SECONDS: &str = "3600";

/// So much of a hook's payload is searched for its session.
const PAYLOAD_START_BYTES: u64 = 64 << 10;

/// The options of a command that can send to a server.
#[derive(clap::Args)]
pub(crate) struct ServerArgs {
    /// Send to this Sealtrail server, not to a log here [env: SEALTRAIL_SERVER]
    #[arg(long, value_name = "URL")]
    pub(crate) server: Option<String>,

    /// A file with the key for that server [env: SEALTRAIL_API_KEY, the key itself]
    #[arg(long, value_name = "FILE")]
    pub(crate) api_key_file: Option<PathBuf>,
}

/// `[remote]`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct RemoteSection {
    url: Option<String>,
    key_file: Option<PathBuf>,
    client: Option<String>,
}

impl ServerArgs {
    /// The server to send to, or `None` for the log.
    pub(crate) fn remote(&self, context: &Context) -> Result<Option<Remote>> {
        self.remote_with(context, context.config()?)
    }

    fn remote_with(&self, context: &Context, config: Config) -> Result<Option<Remote>> {
        let mut section: RemoteSection = config.section("remote")?;
        let names_log = context.log_argument().is_some();
        let url = (self.server.clone())
            .or_else(|| variable("SEALTRAIL_SERVER").filter(|_| !names_log))
            .or_else(|| {
                section.url.clone().filter(|_| !names_log && variable("SEALTRAIL_LOG").is_none())
            });
        let Some(url) = url else { return Ok(None) };
        // One server's key must not go to another.
        if section
            .url
            .as_ref()
            .is_some_and(|own| own.trim_end_matches('/') != url.trim_end_matches('/'))
        {
            section = RemoteSection::default();
        }

        let read = |file: PathBuf| {
            fs::read_to_string(&file)
                .with_context(|| format!("cannot read the key in {}", file.display()))
        };
        let key = (self.api_key_file.clone().map(read))
            .or_else(|| variable(API_KEY_VARIABLE).map(Ok))
            .or_else(|| section.key_file.map(|file| read(config.resolve(file))));
        let remote = Remote::new(&url, Log::options().config(config))?;
        Ok(Some(match (key.transpose()?, section.client) {
            (Some(secret), Some(client)) => remote.signing(&client, &secret)?,
            (Some(key), None) => remote.api_key(&key)?,
            (None, _) => remote,
        }))
    }

    pub(crate) fn catch_up_arguments(&self, context: &Context) -> Vec<OsString> {
        let command = vec!["catch-up".into(), format!("--retry-for={RETRY_SECONDS}").into()];
        self.for_detached(context, command)
    }

    /// Adds what leads a detached command to the same destination, with the environment that it
    /// inherits.
    pub(crate) fn for_detached(
        &self,
        context: &Context,
        mut arguments: Vec<OsString>,
    ) -> Vec<OsString> {
        let options = [
            ("--timeout", Some(OsStr::new(CATCH_UP_SECONDS))),
            ("--log", context.log_argument().map(OsStr::new)),
            ("--config", context.config_argument().map(Path::as_os_str)),
            ("--server", self.server.as_deref().map(OsStr::new)),
            ("--api-key-file", self.api_key_file.as_deref().map(Path::as_os_str)),
        ];
        for (name, value) in options {
            if let Some(value) = value {
                arguments.push([OsStr::new(name), value].join(OsStr::new("=")));
            }
        }
        arguments
    }
}

/// The options of a command that an agent waits for.
#[derive(clap::Args)]
pub(crate) struct Destination {
    #[command(flatten)]
    pub(crate) remote: ServerArgs,

    /// How long to wait for the log or the server
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
}

impl Destination {
    pub(crate) fn open(&self, context: &Context, source: &'static str) -> Result<Recorder> {
        self.open_with(context, context.config()?, &self.remote, source)
    }

    /// As [`open`](Self::open). If that fails, it still tries to leave word of the gap.
    pub(crate) fn recorder(&self, context: &Context, source: &'static str) -> Result<Recorder> {
        self.open_or_note(context, source, io::empty())
    }

    /// As [`recorder`](Self::recorder), but what has to wait is left to `sealtrail catch-up`.
    ///
    /// A hook's `payload` is read only after a failure, to tell which run has the gap.
    pub(crate) fn queueing_recorder(
        &self,
        context: &Context,
        source: &'static str,
        payload: impl Read,
    ) -> Result<Recorder> {
        let arguments = self.remote.catch_up_arguments(context);
        let recorder = self.open_or_note(context, source, payload)?;
        Ok(recorder.queueing(move || detached::start(&arguments)))
    }

    fn open_or_note(
        &self,
        context: &Context,
        source: &'static str,
        payload: impl Read,
    ) -> Result<Recorder> {
        self.open(context, source).inspect_err(|error| {
            let keyless = ServerArgs { server: self.remote.server.clone(), api_key_file: None };
            let Ok(recorder) = self.open_with(context, Config::default(), &keyless, source) else {
                return;
            };
            let mut start = Vec::new();
            if let Err(error) = payload.take(PAYLOAD_START_BYTES).read_to_end(&mut start) {
                tracing::debug!(%error, "the payload does not tell which run has a gap");
            }
            recorder.note_lost_payload(&start, &explained(error));
        })
    }

    fn open_with(
        &self,
        context: &Context,
        config: Config,
        server: &ServerArgs,
        source: &'static str,
    ) -> Result<Recorder> {
        if let Some(remote) = server.remote_with(context, config.clone())? {
            return Ok(Recorder::remote(remote.timeout(self.timeout), source));
        }
        let options = Log::options().config(config).lock_timeout(self.timeout);
        Ok(Recorder::local(options.open(context.location()?)?, source))
    }
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.001..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number from 0.001 to 3600")
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}
