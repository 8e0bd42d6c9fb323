//! Reading a pipe without being stuck in it while events wait to be committed.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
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
        std::thread::spawn(move || {
            let mut buffer = vec![0; CHUNK];
            loop {
                let chunk = match stream.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                let has_failed = chunk.is_err();
                if sender.send(chunk).is_err() || has_failed {
                    return;
                }
            }
        });
        Arrivals { chunks, chunk: io::Cursor::default(), patience, has_news: false }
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
