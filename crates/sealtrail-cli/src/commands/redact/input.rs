//! Whole lines from a source that may pause, such as `tail -f`.

use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use anyhow::{Result, bail};
use sealtrail::text::is_utf16;

const CHUNK_BYTES: usize = 256 * 1024;
const LONGEST_LINE: usize = 64 << 20;
const PAUSE: Duration = Duration::from_secs(1);

pub(super) enum Piece {
    /// Lines with their line breaks. The last of the input may have none.
    Lines(Vec<u8>),
    /// Nothing has come for a while.
    Pause,
    End,
}

pub(super) struct Input {
    chunks: Receiver<io::Result<Vec<u8>>>,
    unfinished: Vec<u8>,
    is_checked: bool,
}

impl Input {
    pub(super) fn new(mut source: impl Read + Send + 'static) -> Input {
        let (sender, chunks) = sync_channel(2);
        std::thread::spawn(move || {
            let mut buffer = vec![0; CHUNK_BYTES];
            loop {
                let chunk = match source.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    read => read.map(|length| buffer[..length].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    return;
                }
            }
        });
        Input { chunks, unfinished: Vec::new(), is_checked: false }
    }

    pub(super) fn next(&mut self) -> Result<Piece> {
        let end = loop {
            let chunk = match self.chunks.recv_timeout(PAUSE) {
                Ok(chunk) => chunk?,
                Err(RecvTimeoutError::Timeout) => return Ok(Piece::Pause),
                Err(_) if self.unfinished.is_empty() => return Ok(Piece::End),
                Err(_) => break self.unfinished.len(),
            };
            let start = self.unfinished.len();
            self.unfinished.extend_from_slice(&chunk);
            if let Some(last) = memchr::memrchr(b'\n', &chunk) {
                break start + last + 1;
            }
            if self.unfinished.len() > LONGEST_LINE {
                bail!("a line is longer than 64 MiB");
            }
        };
        if !std::mem::replace(&mut self.is_checked, true) {
            check_is_text(&self.unfinished)?;
        }
        let rest = self.unfinished.split_off(end);
        Ok(Piece::Lines(std::mem::replace(&mut self.unfinished, rest)))
    }
}

/// No rule matches in these forms, so their secrets would pass straight through.
fn check_is_text(start: &[u8]) -> Result<()> {
    match start {
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [b'P', b'K', 3, 4, ..] => {
            bail!("it is compressed; unpack it first, as with `zstdcat -f FILE | sealtrail redact`")
        }
        _ if is_utf16(start) || matches!(start, [_, 0, _, 0, ..] | [0, _, 0, _, ..]) => {
            bail!("it is UTF-16 or binary; convert text first, as with `iconv -f UTF-16 -t UTF-8`")
        }
        _ => Ok(()),
    }
}
