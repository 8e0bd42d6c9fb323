//! Text encodings: everything becomes UTF-8.

use std::borrow::Cow;
use std::io::{self, BufRead, Cursor, Read};

use encoding_rs::{Decoder, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Bytes, overrun, refusal};

/// Transcodes UTF-16, with or without a byte-order mark, and refuses what is not text.
pub(super) fn to_utf8<'a>(head: &[u8], source: Bytes<'a>) -> io::Result<Bytes<'a>> {
    let encoding = match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [b'{' | b'[', 0, 0, 0, ..] => {
            return Err(refusal("the text is UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, b'\t'..=b'~', 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', 0, b'\t'..=b'~', ..] => UTF_16BE,
        _ if is_binary(head) => return Err(refusal("this is binary data, not JSON text")),
        _ => return Ok(source),
    };
    let decoder = Some(encoding.new_decoder_with_bom_removal());
    Ok(Box::new(Transcoded { source, decoder, text: Cursor::default() }))
}

fn is_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25)).count();
    // A log with a damaged first line still has lines that open an object.
    controls * 32 > head.len()
        && !head.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"{\""))
}

struct Transcoded<'a> {
    source: Bytes<'a>,
    /// `None` once the source has ended.
    decoder: Option<Decoder>,
    text: Cursor<Vec<u8>>,
}

impl Read for Transcoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const CHUNK: usize = 16 << 10;
        while self.text.fill_buf()?.is_empty() {
            let Some(decoder) = &mut self.decoder else { break };
            let mut raw = [0; CHUNK];
            let count = self.source.read(&mut raw)?;
            let raw = raw.get(..count).ok_or_else(overrun)?;
            self.text.set_position(0);
            let text = self.text.get_mut();
            // Two bytes of UTF-16 make at most three of UTF-8, so the whole chunk always fits.
            text.resize(2 * CHUNK, 0);
            let (_, _, written, _) = decoder.decode_to_utf8(raw, text, count == 0);
            text.truncate(written);
            if count == 0 {
                self.decoder = None;
            }
        }
        self.text.read(buffer)
    }
}

/// Reads one value's bytes as text. When they are not UTF-8, also says what was assumed.
pub(crate) fn decode(bytes: &[u8]) -> (Cow<'_, str>, Option<&'static str>) {
    if let Ok(text) = str::from_utf8(bytes) {
        return (text.into(), None);
    }
    // A code page almost never forms a valid multi-byte sequence by chance.
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let notice = "some bytes are not UTF-8 and were read as Windows-1252; \
                      if they are in another code page, convert the text first";
        let pieces = bytes.utf8_chunks().flat_map(|chunk| {
            [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
        });
        return (pieces.collect::<String>().into(), Some(notice));
    }
    let notice = "the text is not UTF-8 and was read as Windows-1252; \
                  if it is in another code page, convert it to UTF-8 first";
    (WINDOWS_1252.decode_without_bom_handling(bytes).0, Some(notice))
}
