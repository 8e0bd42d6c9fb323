//! From bytes as people really have them to the text of one JSON value at a time.

mod compression;
mod encoding;
mod framer;
mod scan;

use std::io::{self, Cursor, Read};

pub(crate) use encoding::decode;
pub(crate) use framer::{Frame, Framer};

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

/// Unpacks and transcodes `source`. Waits for its first bytes.
pub(crate) fn open(source: Bytes<'_>) -> io::Result<Content<'_>> {
    let (head, source) = peek(compression::unpack(source)?)?;
    if !is_otlp_protobuf(&head) {
        return encoding::to_utf8(&head, source).map(Content::Text);
    }
    let mut body = Vec::new();
    if source.take(MAX_PROTOBUF_BYTES + 1).read_to_end(&mut body)? as u64 > MAX_PROTOBUF_BYTES {
        let limit = MAX_PROTOBUF_BYTES >> 20;
        return Err(refusal(format!("the OTLP request is larger than the limit of {limit} MiB")));
    }
    Ok(Content::Protobuf(body))
}

/// A request opens with field 1, which reads as a line feed, then a length and field 1 or 2.
/// The tag of field 2 is a control character that no JSON text has.
fn is_otlp_protobuf(head: &[u8]) -> bool {
    let Some(rest) = head.strip_prefix(b"\n") else { return false };
    let after_length = rest.iter().skip_while(|byte| **byte >= 0x80).nth(1);
    matches!(after_length, Some(0x0a | 0x12)) && head.contains(&0x12)
}

/// The first bytes of `source`, and a source that still starts with them.
fn peek(mut source: Bytes<'_>) -> io::Result<(Vec<u8>, Bytes<'_>)> {
    let mut head = vec![0; 1024];
    let mut filled = 0;
    // No mark is longer than four bytes, and a pipe may send nothing after a short line.
    while filled < 4 && !matches!(head[..filled], [b'{', b'}', ..]) {
        match source.read(&mut head[filled..]) {
            Ok(0) => {
                head.truncate(filled);
                return Ok((head.clone(), Box::new(Cursor::new(head))));
            }
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    head.truncate(filled);
    Ok((head.clone(), Box::new(Cursor::new(head).chain(source))))
}

/// An error that stands for bad input, as opposed to a failing disk or pipe.
fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}
