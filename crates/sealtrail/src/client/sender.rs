//! A server as the backend of a sink.

use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{fmt, fs};

use sealtrail_event::{Event, Json, Timestamp};
use sealtrail_redact::Redactor;

use super::RemoteError;
use super::credentials::Credentials;
use super::transport::Transport;
use crate::writer::{
    Backend, BatchSize, DiskQueue, Gap, Preparer, Queued, deliver_queue, prepare, waiting_markers,
};
use crate::{Config, Error, Log, Options, Prepared, Receipt, Result, disk, random};

/// Far below the server's limit, so that a slow link still finishes a request in time.
const REQUEST: BatchSize = BatchSize { events: 2000, bytes: 1 << 20 };

/// Long enough for a server that is there.
const BRIEF_WAIT: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub(super) struct Sender {
    /// Never written to. It lends its configuration, its redactor, its queue and its markers of failure.
    pub(super) local: Log,
    transport: Arc<Transport>,
    pub(super) credentials: Credentials,
    pub(super) timeout: Duration,
    content_key: OnceLock<[u8; 32]>,
}

impl Sender {
    pub(super) fn new(url: &str, options: Options) -> Result<Sender, RemoteError> {
        let transport = Transport::new(url)?;
        // The location only names the folder of this server's markers.
        let stand_in = Path::new("/").join(transport.endpoint.replace([':', '/'], "_"));
        let local = options.open(stand_in)?;
        local.writer().queue().name_server(url.trim());
        Ok(Sender {
            local,
            transport: Arc::new(transport),
            credentials: Credentials::default(),
            timeout: Duration::from_secs(60),
            content_key: OnceLock::new(),
        })
    }

    /// Sends the lines in as many requests as it takes, and gives a receipt for each.
    fn send(&self, lines: &[&str]) -> Result<Vec<Receipt>, RemoteError> {
        let mut receipts = Vec::with_capacity(lines.len());
        while receipts.len() < lines.len() {
            let mut body = String::new();
            let mut count = 0;
            for line in lines.iter().skip(receipts.len()).take(REQUEST.events) {
                if count > 0 && body.len() + line.len() >= REQUEST.bytes {
                    break;
                }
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
        let paths = waiting_markers(self.local.writer().failures_folder());
        let markers: Vec<Prepared> =
            paths.iter().filter_map(|path| self.read_marker(path)).collect();
        self.send(&markers.iter().filter_map(Prepared::line).collect::<Vec<_>>())?;
        for path in paths {
            if let Err(error) = fs::remove_file(path) {
                tracing::debug!(%error, "a marker that was sent stays");
            }
        }
        Ok(())
    }

    fn read_marker(&self, file: &Path) -> Option<Prepared> {
        let event = fs::read_to_string(file).ok()?.parse::<Event>().ok()?;
        prepare(self, event, None).ok()
    }

    /// The log's own key for the `hashes` policy stays on the server, so a sender keeps one too.
    fn content_key(&self) -> Result<[u8; 32]> {
        let mut key = [0; 32];
        if self.content_key.get().is_none() && self.config().hashes_content() {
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

impl Backend for Sender {
    fn config(&self) -> &Config {
        self.local.config()
    }

    fn redactor(&self) -> &Redactor {
        self.local.redactor()
    }

    fn preparer(&self) -> Result<Preparer<'_>> {
        let content_key = self.content_key()?;
        Ok(Preparer::for_server(self.config(), self.redactor(), content_key, self.local.now()))
    }

    fn takes(&self, event: &Prepared) -> bool {
        event.line().is_some() || event.is_skipped()
    }

    fn commit(&self, events: Arc<[Prepared]>) -> Result<Vec<Receipt>> {
        if !events.iter().all(|event| self.takes(event)) {
            return Err(Error::Invalid("the event was prepared for a log, not a server".into()));
        }
        self.deliver()?;
        let lines: Vec<&str> = events.iter().filter_map(Prepared::line).collect();
        let mut sent = self.send(&lines)?.into_iter();
        let mut receipts = Vec::with_capacity(events.len());
        for event in events.iter() {
            if event.is_skipped() {
                receipts.push(event.skipped_receipt());
            } else {
                receipts.extend(sent.next());
            }
        }
        Ok(receipts)
    }

    fn bulk_batch(&self) -> BatchSize {
        REQUEST
    }

    fn note_failure(&self, gap: &Gap, cause: &str) -> Result<()> {
        self.local.writer().note_failure(gap, cause)
    }

    fn now(&self) -> Timestamp {
        self.local.now()
    }

    fn queue(&self) -> &DiskQueue {
        self.local.writer().queue()
    }

    fn deliver_briefly(&self) -> Result<()> {
        Sender { timeout: self.timeout.min(BRIEF_WAIT), ..self.clone() }.deliver()
    }

    fn deliver(&self) -> Result<()> {
        deliver_queue(self, &|events| {
            let lines: Vec<_> = events.iter().map(line_of).collect();
            self.send(&lines.iter().map(|line| line.text()).collect::<Vec<_>>())?;
            Ok(())
        })?;
        Ok(self.send_markers()?)
    }
}

fn line_of(queued: &Queued) -> Json {
    let mut event = queued.event.clone();
    event.time = event.time.or(queued.happened);
    event.to_json()
}

impl fmt::Debug for Sender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Remote").field(&self.transport.endpoint).finish()
    }
}
