use crate::encoding::parse_decimal;
use crate::{Note, NoteError, SigningKey, VerifierKey};

const FIRST_LINE: &str = "sealtrail.key/1";

/// An earlier key's word that `key` signs the log `origin` from record `seq` on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endorsement {
    /// The log that holds the endorsement.
    pub origin: String,
    /// The record that holds it.
    pub seq: u64,
    /// The new key.
    pub key: VerifierKey,
}

impl Endorsement {
    /// The note, signed by the earlier key.
    pub fn sign(&self, earlier: &SigningKey) -> String {
        Note::sign(&format!("{FIRST_LINE}\n{}\n{}\n{}\n", self.origin, self.seq, self.key), earlier)
    }

    /// Reads an endorsement that one of `keys` signed.
    pub fn open<'k>(
        note: &str,
        keys: impl IntoIterator<Item = &'k VerifierKey>,
    ) -> Result<Self, NoteError> {
        let note = Note::parse(note)?;
        note.verify(keys)?;
        Self::from_text(note.text())
            .ok_or(NoteError::Malformed("it is not an endorsement of a key"))
    }

    fn from_text(text: &str) -> Option<Self> {
        let [FIRST_LINE, origin, seq, key] = text.split_terminator('\n').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        Some(Self {
            origin: origin.to_owned(),
            seq: parse_decimal(seq.as_bytes())?,
            key: key.parse().ok()?,
        })
    }
}
