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
mod transport;

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;
use std::{fmt, fs};

use sealtrail_event::{Event, catalogue};
use sealtrail_redact::ContentPolicy;

use self::credentials::Credentials;
pub use self::error::RemoteError;
use self::transport::Transport;
use crate::writer::{Occurrences, check_limits, content_hash, derived_id, new_id};
use crate::{Config, Log, Options, Receipt, disk, random};

/// Far below the server's limit, so that a slow link still finishes a request in time.
const REQUEST_BYTES: usize = 1 << 20;
const REQUEST_EVENTS: usize = 2000;

/// A server to record on. Events are redacted by the local configuration before they leave.
pub struct Remote {
    /// Never written to. It lends its configuration, its redactor and its markers of failure.
    local: Log,
    transport: Transport,
    credentials: Credentials,
    timeout: Duration,
    content_key: OnceLock<[u8; 32]>,
}

/// An event that is redacted and has its id, and waits for [`Remote::commit`].
#[derive(Clone, Debug)]
pub struct Outgoing {
    id: String,
    /// `None` if the configuration passes the event over.
    line: Option<String>,
}

/// Counts the equal events in each file, for [`Remote::prepare_imported`].
#[derive(Default)]
pub struct ImportedSources(HashMap<u64, Occurrences>);

impl Remote {
    /// The server at `url`. `options` give the home folder and the configuration.
    pub fn new(url: &str, options: Options) -> Result<Remote, RemoteError> {
        let transport = Transport::new(url)?;
        // The location only names the folder of this server's markers.
        let stand_in = Path::new("/").join(transport.endpoint.replace([':', '/'], "_"));
        Ok(Remote {
            local: options.open(stand_in)?,
            transport,
            credentials: Credentials::default(),
            timeout: Duration::from_secs(60),
            content_key: OnceLock::new(),
        })
    }

    /// Sends this key with each request.
    pub fn api_key(self, key: &str) -> Result<Remote, RemoteError> {
        Ok(Remote { credentials: Credentials::new(key, None)?, ..self })
    }

    /// Signs each request as this client, with its secret.
    pub fn signing(self, client: &str, secret: &str) -> Result<Remote, RemoteError> {
        Ok(Remote { credentials: Credentials::new(secret, Some(client))?, ..self })
    }

    /// How long one request may take, with all its retries: a minute by default.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Remote {
        Remote { timeout, ..self }
    }

    /// The local settings.
    pub fn config(&self) -> &Config {
        self.local.config()
    }

    /// Redacts and sends events, and returns once they are durable on the server.
    pub fn record_all(&self, events: Vec<Event>) -> Result<Vec<Receipt>, RemoteError> {
        self.commit(events.into_iter().map(|event| self.prepare(event)).collect::<Result<_, _>>()?)
    }

    /// The first half of [`record_all`](Self::record_all). It refuses a bad event.
    pub fn prepare(&self, event: Event) -> Result<Outgoing, RemoteError> {
        self.prepare_with(event, |_| new_id(self.local.now()))
    }

    /// As [`prepare`](Self::prepare), but a missing id is derived as [`Log::importer`] derives it,
    /// so that sending the file numbered `source` twice adds nothing.
    pub fn prepare_imported(
        &self,
        event: Event,
        source: u64,
        sources: &mut ImportedSources,
    ) -> Result<Outgoing, RemoteError> {
        self.prepare_with(event, |event| {
            let content = content_hash(event);
            Ok(derived_id(content, sources.0.entry(source).or_default().count(content)))
        })
    }

    /// Sends prepared events, in as many requests as it takes. It gives a receipt for each.
    pub fn commit(&self, events: Vec<Outgoing>) -> Result<Vec<Receipt>, RemoteError> {
        let mut lines = events.iter().filter_map(|event| event.line.as_deref()).peekable();
        if lines.peek().is_some() {
            self.send_markers()?;
        }
        let mut receipts = self.send(lines)?.into_iter();
        let receipt = |Outgoing { id, line }| match line {
            Some(_) => receipts.next().ok_or(RemoteError::NoReceipts),
            None => Ok(Receipt { seq: None, id, duplicate: false }),
        };
        events.into_iter().map(receipt).collect()
    }

    /// As [`Log::note_failure`]. The next to reach this server records it there.
    pub fn note_failure(&self, cause: &str) -> crate::Result<()> {
        self.local.note_failure(cause)
    }

    fn prepare_with(
        &self,
        mut event: Event,
        make_id: impl FnOnce(&Event) -> crate::Result<String>,
    ) -> Result<Outgoing, RemoteError> {
        let Config { record, limits, .. } = self.config();
        let severity = event.severity.unwrap_or_else(|| catalogue::default_severity(&event.kind));
        if !record.enabled || severity < record.least_severity {
            return Ok(Outgoing { id: String::new(), line: None });
        }
        check_limits(&mut event, limits)?;
        event.source.client = None;
        let mut event = self.local.redactor().redact(event, &self.content_key()?).into_event();
        let id =
            event.id.clone().filter(|id| !id.is_empty()).map_or_else(|| make_id(&event), Ok)?;
        event.id = Some(id.clone());
        Ok(Outgoing { id, line: Some(event.to_json().into_text()) })
    }

    fn send<'a>(&self, lines: impl Iterator<Item = &'a str>) -> Result<Vec<Receipt>, RemoteError> {
        let (mut lines, mut receipts) = (lines.peekable(), Vec::new());
        while lines.peek().is_some() {
            let (mut body, mut count) = (String::new(), 0);
            while let Some(line) = lines.next_if(|line| {
                count == 0 || (count < REQUEST_EVENTS && body.len() + line.len() < REQUEST_BYTES)
            }) {
                body.extend([line, "\n"]);
                count += 1;
            }
            let answer = self.transport.send(body.as_bytes(), &self.credentials, self.timeout)?;
            if answer.len() != count {
                return Err(RemoteError::NoReceipts);
            }
            receipts.extend(answer);
        }
        Ok(receipts)
    }

    /// A marker that two senders both pick up is a duplicate to the server.
    fn send_markers(&self) -> Result<(), RemoteError> {
        let folder = self.local.failures_folder();
        let mut names = disk::list(folder).unwrap_or_default();
        names.retain(|name| name.ends_with(".json"));
        names.sort();
        let read = |name| fs::read_to_string(folder.join(name)).ok()?.parse::<Event>().ok();
        let markers =
            names.iter().filter_map(read).filter_map(|event| self.prepare(event).ok()?.line);
        self.send(markers.collect::<Vec<_>>().iter().map(String::as_str))?;
        names.iter().for_each(|name| drop(fs::remove_file(folder.join(name))));
        Ok(())
    }

    /// The log's own key for the `hashes` policy stays on the server, so a sender keeps one too.
    fn content_key(&self) -> crate::Result<[u8; 32]> {
        let (redaction, mut key) = (&self.config().redaction, [0; 32]);
        if self.content_key.get().is_none() && hashes_content(redaction) {
            let home = self.local.home();
            home.create()?;
            let _lock = disk::Lock::take(&home.folder().join("sender.lock"), Some(self.timeout))?;
            let file = home.folder().join("sender.key");
            match disk::read_small(&file)?.and_then(|bytes| bytes.try_into().ok()) {
                Some(saved) => key = saved,
                None => random::fill(&mut key).and_then(|()| disk::replace_private(&file, &key))?,
            }
        }
        Ok(*self.content_key.get_or_init(|| key))
    }
}

/// Whether the content of any type is kept only as digests.
pub(crate) fn hashes_content(config: &sealtrail_redact::RedactionConfig) -> bool {
    let mut policies = config.content_by_type.values().chain([&config.content]);
    policies.any(|policy| *policy == ContentPolicy::Hashes)
}

impl Outgoing {
    /// How many bytes it takes to send.
    pub fn size(&self) -> usize {
        self.line.as_ref().map_or(0, String::len)
    }
}

impl ImportedSources {
    /// Says that a source has ended. Its number may then be used for another.
    pub fn end(&mut self, source: u64) {
        self.0.remove(&source);
    }
}

impl fmt::Debug for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Remote").field(&self.transport.endpoint).finish()
    }
}
