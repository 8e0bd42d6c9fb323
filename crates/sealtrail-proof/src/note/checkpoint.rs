use crate::encoding::{parse_base64_hash, parse_decimal, to_base64};
use crate::{Hash, Note, NoteError, SigningKey, VerifierKey};

/// A log's statement of its size and root (C2SP `tlog-checkpoint`).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    /// The log's unique name.
    pub origin: String,
    /// The number of records.
    pub size: u64,
    /// The root of the tree over them.
    pub root: Hash,
}

impl Checkpoint {
    /// Reads a signed checkpoint without checking who signed it.
    pub fn read_unverified(note: &str) -> Result<Self, NoteError> {
        Self::from_text(Note::parse(note)?.text())
    }

    /// Reads a checkpoint that one of `keys` signed.
    pub fn open<'k>(
        note: &str,
        keys: impl IntoIterator<Item = &'k VerifierKey>,
    ) -> Result<Self, NoteError> {
        let note = Note::parse(note)?;
        note.verify(keys)?;
        Self::from_text(note.text())
    }

    /// The signed note.
    pub fn sign(&self, key: &SigningKey) -> String {
        Note::sign(&format!("{}\n{}\n{}\n", self.origin, self.size, to_base64(&self.root)), key)
    }

    fn from_text(text: &str) -> Result<Self, NoteError> {
        let mut lines = text.split_terminator('\n');
        let origin = lines.next().filter(|origin| !origin.is_empty());
        let size = lines.next().and_then(|size| parse_decimal(size.as_bytes()));
        let root = lines.next().and_then(parse_base64_hash);
        match (origin, size, root) {
            (Some(origin), Some(size), Some(root))
                if lines.all(|extension| !extension.is_empty()) =>
            {
                Ok(Self { origin: origin.to_owned(), size, root })
            }
            _ => Err(NoteError::Malformed(
                "a checkpoint's lines are an origin, a size and a base64 root",
            )),
        }
    }
}
