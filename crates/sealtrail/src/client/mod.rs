//! Sending events to a Sealtrail server, which keeps the log and its key out of the sender's reach.
//!
//! ```no_run
//! use sealtrail::client::Remote;
//! use sealtrail::{Event, Log};
//!
//! let remote = Remote::new("https://audit.example.com", Log::options())?.api_key("…")?;
//! remote.record_all(vec![Event::tool_call("refund").run("r-1")])?;
//! # Ok::<(), sealtrail::client::RemoteError>(())
//! ```

mod credentials;
mod error;
mod sender;
mod transport;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use sealtrail_event::Event;

use self::credentials::Credentials;
pub use self::error::RemoteError;
use self::sender::Sender;
use crate::writer::{FileStarts, Sources, prepare_imported};
use crate::{Config, Options, Prepared, Receipt, Sink};

/// A server to record on. Events are redacted by the local configuration before they leave.
#[derive(Clone)]
pub struct Remote(Arc<Sender>);

/// An event that is redacted and has its id, and waits for [`Remote::commit`].
#[derive(Clone, Debug)]
pub struct Outgoing(Prepared);

/// Counts the equal events in each file, for [`Remote::prepare_imported`].
#[derive(Default)]
pub struct ImportedSources {
    sources: Sources,
    starts: FileStarts,
}

impl Remote {
    /// The server at `url`. `options` give the home folder and the configuration.
    pub fn new(url: &str, options: Options) -> Result<Remote, RemoteError> {
        Ok(Remote(Arc::new(Sender::new(url, options)?)))
    }

    /// Sends this key with each request.
    pub fn api_key(mut self, key: &str) -> Result<Remote, RemoteError> {
        Arc::make_mut(&mut self.0).credentials = Credentials::new(key, None)?;
        Ok(self)
    }

    /// Signs each request as this client, with its secret.
    pub fn signing(mut self, client: &str, secret: &str) -> Result<Remote, RemoteError> {
        Arc::make_mut(&mut self.0).credentials = Credentials::new(secret, Some(client))?;
        Ok(self)
    }

    /// How long one request may take, with all its retries: a minute by default.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Remote {
        Arc::make_mut(&mut self.0).timeout = timeout;
        self
    }

    /// The local settings.
    pub fn config(&self) -> &Config {
        self.0.local.config()
    }

    /// This server as a [`Sink`], for code that can also record in a log.
    pub fn sink(&self) -> Sink {
        Sink::new(self.0.clone())
    }

    /// Redacts and sends events, and returns once they are durable on the server.
    pub fn record_all(&self, events: Vec<Event>) -> Result<Vec<Receipt>, RemoteError> {
        Ok(self.sink().record_all(events)?)
    }

    /// The first half of [`record_all`](Self::record_all). It refuses a bad event.
    pub fn prepare(&self, event: Event) -> Result<Outgoing, RemoteError> {
        Ok(Outgoing(self.sink().prepare(event)?))
    }

    /// As [`prepare`](Self::prepare), but a missing id is derived as [`BulkWriter`](crate::BulkWriter) derives it,
    /// so that sending the file numbered `source` twice adds nothing.
    pub fn prepare_imported(
        &self,
        event: Event,
        source: u64,
        sources: &mut ImportedSources,
    ) -> Result<Outgoing, RemoteError> {
        let ImportedSources { sources, starts } = sources;
        Ok(Outgoing(prepare_imported(&*self.0, event, source, sources, starts)?))
    }

    /// Sends prepared events, in as many requests as it takes. It gives a receipt for each.
    pub fn commit(&self, events: Vec<Outgoing>) -> Result<Vec<Receipt>, RemoteError> {
        Ok(self.sink().commit(events.into_iter().map(|event| event.0).collect())?)
    }

    /// As [`Log::note_failure`](crate::Log::note_failure). The next to reach this server records
    /// it there.
    pub fn note_failure(&self, cause: &str) -> crate::Result<()> {
        self.sink().note_failure(cause)
    }
}

impl Outgoing {
    /// How many bytes it takes to send.
    pub fn size(&self) -> usize {
        self.0.line().map_or(0, str::len)
    }
}

impl ImportedSources {
    /// Says that a source has ended. Its number may then be used for another.
    pub fn end(&mut self, source: u64) {
        self.sources.end(source);
        self.starts.end(source);
    }
}

impl fmt::Debug for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
