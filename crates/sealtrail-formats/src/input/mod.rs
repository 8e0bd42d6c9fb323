//! From bytes as people really have them to the text of one JSON value at a time.

mod compression;
mod encoding;
mod framer;
mod scan;
mod whole_lines;

use std::io::{self, Cursor, Read};
use std::mem;

pub(crate) use encoding::decode;
pub(crate) use framer::{Frame, Framer};
pub(crate) use whole_lines::WholeLines;

pub(crate) type Bytes<'a> = Box<dyn Read + Send + 'a>;

/// The largest protobuf file that is read: as much as one request to the server.
const MAX_PROTOBUF_BYTES: u64 = 64 << 20;

/// What a source holds.
pub(crate) enum Content<'a> {
    /// UTF-8, as far as can be told yet.
    Text(Bytes<'a>),
    /// A whole OTLP request.
    Protobuf(Vec<u8>),
}

#[derive(Clone, Copy)]
enum Stage {
    Packed,
    Unpacked,
    Protobuf,
}

/// A source whose first bytes have yet to tell what it is.
pub(crate) struct Opening<'a> {
    source: Bytes<'a>,
    /// What has been taken from `source`.
    head: Vec<u8>,
    stage: Stage,
}

impl<'a> Opening<'a> {
    pub(crate) fn new(source: Bytes<'a>) -> Self {
        Self { source, head: Vec::new(), stage: Stage::Packed }
    }

    /// Unpacks and transcodes the source. After `WouldBlock` it may be called again.
    pub(crate) fn open(&mut self) -> io::Result<Content<'a>> {
        loop {
            match self.stage {
                Stage::Packed => {
                    let (head, source) = self.peek()?;
                    (self.source, self.stage) =
                        (compression::unpack(&head, source)?, Stage::Unpacked);
                }
                Stage::Unpacked => {
                    let (head, source) = self.peek()?;
                    if !is_otlp_protobuf(&head) {
                        return encoding::to_utf8(&head, source).map(Content::Text);
                    }
                    (self.source, self.stage) = (source, Stage::Protobuf);
                }
                Stage::Protobuf => return self.whole().map(Content::Protobuf),
            }
        }
    }

    /// The first bytes, and a source that still starts with them.
    fn peek(&mut self) -> io::Result<(Vec<u8>, Bytes<'a>)> {
        let mut chunk = [0; 1024];
        // No mark is longer than four bytes, and a pipe may send nothing after a short line.
        while self.head.len() < 4 && !self.head.starts_with(b"{}") {
            match self.source.read(&mut chunk) {
                Ok(0) => {
                    self.source = Box::new(io::empty());
                    break;
                }
                Ok(count) => self.head.extend(chunk.get(..count).ok_or_else(overrun)?),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        let rest = mem::replace(&mut self.source, Box::new(io::empty()));
        Ok((self.head.clone(), Box::new(Cursor::new(mem::take(&mut self.head)).chain(rest))))
    }

    fn whole(&mut self) -> io::Result<Vec<u8>> {
        let room = (MAX_PROTOBUF_BYTES + 1).saturating_sub(self.head.len() as u64);
        self.source.by_ref().take(room).read_to_end(&mut self.head)?;
        if self.head.len() as u64 > MAX_PROTOBUF_BYTES {
            let limit = MAX_PROTOBUF_BYTES >> 20;
            return Err(refusal(format!(
                "the OTLP request is larger than the limit of {limit} MiB"
            )));
        }
        Ok(mem::take(&mut self.head))
    }
}

/// A request opens with field 1, which reads as a line feed, then a length and field 1 or 2.
/// The tag of field 2 is a control character that no JSON text has.
fn is_otlp_protobuf(head: &[u8]) -> bool {
    let Some(rest) = head.strip_prefix(b"\n") else { return false };
    let after_length = rest.iter().skip_while(|byte| **byte >= 0x80).nth(1);
    matches!(after_length, Some(0x0a | 0x12)) && head.contains(&0x12)
}

/// An error that stands for bad input, as opposed to a failing disk or pipe.
pub(crate) fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

/// The error for a source that breaks the contract of [`Read`].
pub(crate) fn overrun() -> io::Error {
    io::Error::other("the source claims to have read more bytes than it was asked for")
}
