use super::key::{COSIGNATURE, ED25519, is_name};
use crate::encoding::{parse_base64, to_base64};
use crate::{SigningKey, VerifierKey};

/// Bounds the work that one note can ask for.
const MAX_SIGNATURES: usize = 100;
const SIGNATURE_PREFIX: &str = "\u{2014} ";

/// Why a note was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoteError {
    /// It does not have the form of a note, or of the statement expected.
    #[error("it is malformed: {0}")]
    Malformed(&'static str),
    /// None of its signatures is by a given key.
    #[error("it is not signed by the expected key")]
    UnknownSigner,
    /// A signature claims to be by a given key and is wrong.
    #[error("its signature does not match its text")]
    BadSignature,
}

/// A signed note, split but not yet verified.
#[derive(Clone, Debug)]
pub struct Note<'a> {
    text: &'a str,
    signatures: Vec<SignatureLine<'a>>,
}

#[derive(Clone, Debug)]
struct SignatureLine<'a> {
    name: &'a str,
    id: [u8; 4],
    signature: Vec<u8>,
}

impl<'a> Note<'a> {
    /// Splits a note into text and signatures.
    pub fn parse(note: &'a str) -> Result<Self, NoteError> {
        if note.bytes().any(|byte| byte < b' ' && byte != b'\n') {
            return Err(NoteError::Malformed(
                "it holds a control character, such as a Windows line ending",
            ));
        }
        let (text, after_text) = note
            .rfind("\n\n")
            .and_then(|last_line_end| note.split_at_checked(last_line_end + 1))
            .ok_or(NoteError::Malformed("no empty line precedes the signatures"))?;
        let lines = after_text
            .strip_prefix('\n')
            .and_then(|lines| lines.strip_suffix('\n'))
            .ok_or(NoteError::Malformed("no signature line ends it"))?;
        if lines.split('\n').count() > MAX_SIGNATURES {
            return Err(NoteError::Malformed("it has more than 100 signatures"));
        }
        let signatures = lines.split('\n').map(SignatureLine::parse).collect::<Option<_>>();
        let signatures = signatures.ok_or(NoteError::Malformed(
            "a signature line is not an em dash in UTF-8, a name and base64",
        ))?;
        Ok(Self { text, signatures })
    }

    /// Signs `text`, which must end in LF and hold no other control character, and gives the whole note.
    pub fn sign(text: &str, key: &SigningKey) -> String {
        format!("{text}\n{}", signature_line(key.verifier(), &key.sign(text.as_bytes())))
    }

    /// The signed text, with its last LF. Nothing vouches for it until [`verify`](Self::verify) has passed.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// Gives the first of `keys` that signed the note. Other signers are ignored; a wrong signature is an error.
    pub fn verify<'k>(
        &self,
        keys: impl IntoIterator<Item = &'k VerifierKey>,
    ) -> Result<&'k VerifierKey, NoteError> {
        let mut signer = None;
        for key in keys.into_iter().filter(|key| key.kind == ED25519) {
            for signature in self.signatures_by(key) {
                if !key.verify(self.text.as_bytes(), signature) {
                    return Err(NoteError::BadSignature);
                }
                signer.get_or_insert(key);
            }
        }
        signer.ok_or(NoteError::UnknownSigner)
    }

    /// The line, with its LF, that a witness appends to a checkpoint it has seen at `time` (Unix seconds).
    pub fn cosign(&self, witness: &SigningKey, time: u64) -> String {
        let signature = witness.sign(self.cosigned_message(time).as_bytes());
        signature_line(
            &witness.verifier().for_cosigning(),
            &[time.to_be_bytes().as_slice(), &signature].concat(),
        )
    }

    /// When `witness` cosigned this checkpoint, in Unix seconds.
    pub fn cosigned_at(&self, witness: &VerifierKey) -> Result<u64, NoteError> {
        let witness = witness.for_cosigning();
        let line = self.signatures_by(&witness).next().ok_or(NoteError::UnknownSigner)?;
        let (time, signature) = line.split_first_chunk().ok_or(NoteError::BadSignature)?;
        let time = u64::from_be_bytes(*time);
        let good = witness.verify(self.cosigned_message(time).as_bytes(), signature);
        if good { Ok(time) } else { Err(NoteError::BadSignature) }
    }

    fn cosigned_message(&self, time: u64) -> String {
        format!("cosignature/v1\ntime {time}\n{}", self.text)
    }

    fn signatures_by(&self, key: &VerifierKey) -> impl Iterator<Item = &[u8]> {
        self.signatures
            .iter()
            .filter(|line| key.answers_to(line.name, line.id))
            .map(|line| line.signature.as_slice())
    }
}

impl VerifierKey {
    /// The same key in the form that a witness publishes (signature type 0x04).
    pub fn for_cosigning(&self) -> Self {
        let mut key = self.clone();
        key.kind = COSIGNATURE;
        key
    }
}

impl<'a> SignatureLine<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (name, encoded) = line.strip_prefix(SIGNATURE_PREFIX)?.split_once(' ')?;
        let bytes = parse_base64(encoded)?;
        let (&id, signature) = bytes.split_first_chunk()?;
        (is_name(name) && !signature.is_empty()).then(|| Self {
            name,
            id,
            signature: signature.to_vec(),
        })
    }
}

fn signature_line(key: &VerifierKey, signature: &[u8]) -> String {
    format!(
        "{SIGNATURE_PREFIX}{} {}\n",
        key.name(),
        to_base64(&[key.id().as_slice(), signature].concat())
    )
}
