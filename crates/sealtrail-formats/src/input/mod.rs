//! From bytes as people really have them to the text of one JSON value at a time.

mod compression;
mod encoding;
mod framer;
mod scan;

use std::io::{self, Cursor, Read};

pub(crate) use encoding::decode;
pub(crate) use framer::{Frame, Framer};

pub(crate) type Bytes<'a> = Box<dyn Read + Send + 'a>;

/// Unpacks and transcodes `source`. Waits for its first bytes.
pub(crate) fn open(source: Bytes<'_>) -> io::Result<Bytes<'_>> {
    encoding::to_utf8(compression::unpack(source)?)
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
