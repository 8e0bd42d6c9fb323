//! Reading a pipe without being stuck in it while events wait to be committed.

use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

/// What a pipe holds at most on common systems.
const CHUNK: usize = 64 << 10;

/// A stream that says `WouldBlock` once each time it runs dry, and waits when it is asked again.
///
/// A [`Reader`](super::Reader) passes that on, which is the moment to commit what has arrived.
pub struct Arrivals {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: io::Cursor<Vec<u8>>,
    patience: Duration,
    has_news: bool,
}

impl Arrivals {
    /// Reads `stream` on a thread of its own. It counts as dry after `patience` without a byte.
    pub fn new(mut stream: impl Read + Send + 'static, patience: Duration) -> Arrivals {
        let (sender, chunks) = mpsc::sync_channel(16);
        let failures = sender.clone();
        let started = thread::Builder::new().spawn(move || pass_on(&mut stream, &sender));
        if let Err(error) = started
            && failures.send(Err(error)).is_err()
        {
            tracing::warn!("a stream's thread did not start");
        }
        Arrivals { chunks, chunk: io::Cursor::default(), patience, has_news: false }
    }
}

/// Ends without a word only at the true end of the stream, or when nobody listens any more.
fn pass_on(stream: &mut dyn Read, chunks: &SyncSender<io::Result<Vec<u8>>>) {
    let mut buffer = vec![0; CHUNK];
    loop {
        let read = catch_unwind(AssertUnwindSafe(|| {
            stream.read(&mut buffer).map(|count| buffer[..count].to_vec())
        }));
        let chunk = match read.unwrap_or_else(|_| Err(io::Error::other("its reader panicked"))) {
            Ok(chunk) if chunk.is_empty() => return,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            chunk => chunk,
        };
        let has_failed = chunk.is_err();
        if chunks.send(chunk).is_err() || has_failed {
            return;
        }
    }
}

impl Read for Arrivals {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let next = match std::mem::take(&mut self.has_news) {
                true => self.chunks.recv_timeout(self.patience),
                false => self.chunks.recv().map_err(RecvTimeoutError::from),
            };
            self.chunk = match next {
                Ok(chunk) => io::Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => return Err(io::ErrorKind::WouldBlock.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            };
            self.has_news = true;
        }
        self.chunk.read(buffer)
    }
}
