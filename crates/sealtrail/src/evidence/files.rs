//! Keys, checkpoints and other evidence, in files as people save them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use sealtrail_event::text;
use sealtrail_proof::{Checkpoint, VerifierKey};

use super::MAX_BUNDLE_BYTES;
use crate::error::IoContext;
use crate::{Error, Result};

/// No key, secret or checkpoint is longer.
const MAX_SMALL_BYTES: u64 = 1 << 20;

/// Reads a verifier key, 64 hex digits or a PEM public key from a file.
pub fn read_key(path: impl AsRef<Path>) -> Result<VerifierKey> {
    let path = path.as_ref();
    let key = decode(read_small(path)?).parse();
    key.map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))
}

/// Reads a signed checkpoint, undoing what editors and mail do to line ends.
pub fn read_checkpoint(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let note = tidy_lines(&decode(read_small(path)?));
    match Checkpoint::read_unverified(&note) {
        Ok(_) => Ok(note),
        Err(error) => {
            Err(Error::Invalid(format!("{} is not a checkpoint: {error}", path.display())))
        }
    }
}

/// Reads a shared secret: the file's bytes, without a byte-order mark or a final line end.
pub fn read_secret(path: impl AsRef<Path>) -> Result<Vec<u8>> {
    let bytes = read_small(path.as_ref())?;
    // A binary secret may start or end with any bytes, so only text is tidied.
    let text = text::decode_lossy(&bytes);
    let secret = text.trim_end_matches(['\r', '\n']);
    let is_text = !secret.contains(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER);
    let is_wide = text::is_utf16(&bytes);
    Ok(if is_text && (!is_wide || secret.is_ascii()) { secret.into() } else { bytes })
}

/// Reads the stored line of record `seq` from a file of such lines. Without one, it gives the first line.
pub fn read_record(path: impl AsRef<Path>, seq: u64) -> Result<String> {
    let text = decode(read_up_to(path.as_ref(), MAX_BUNDLE_BYTES)?);
    let start = format!("{{\"seq\":{seq},");
    let mut lines = text.trim().lines().map(str::trim);
    let line = lines.clone().find(|line| line.starts_with(&start)).or_else(|| lines.next());
    Ok(line.unwrap_or_default().to_owned())
}

fn read_small(path: &Path) -> Result<Vec<u8>> {
    read_up_to(path, MAX_SMALL_BYTES)
}

fn read_up_to(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = File::open(path).during("read", path)?;
    file.take(limit + 1).read_to_end(&mut bytes).during("read", path)?;
    if bytes.len() as u64 > limit {
        let text = format!("{} is over {} MiB; is it the right file?", path.display(), limit >> 20);
        return Err(Error::Invalid(text));
    }
    Ok(bytes)
}

/// What is not text becomes U+FFFD, and so fails the hash that covers it.
pub(super) fn decode(bytes: Vec<u8>) -> String {
    match String::from_utf8(bytes) {
        // A bundle can be large, and is not copied.
        Ok(plain) if !plain.starts_with(text::BYTE_ORDER_MARK) => plain,
        Ok(marked) => text::decode_lossy(marked.as_bytes()).into_owned(),
        Err(error) => text::decode_lossy(error.as_bytes()).into_owned(),
    }
}

/// The text with LF after each line and no blank space around any.
pub(super) fn tidy_lines(text: &str) -> String {
    let text = text.trim().replace("\r\n", "\n");
    text.split(['\n', '\r']).flat_map(|line| [line.trim(), "\n"]).collect()
}
