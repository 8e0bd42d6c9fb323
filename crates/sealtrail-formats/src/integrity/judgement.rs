//! What judging files together finds.

use super::{Algorithm, Keys, Signature};

/// Integrity data that does not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The name under which the file was added.
    pub file: String,
    /// The line, counted from 1.
    pub line: u64,
    /// What is wrong. It never quotes the file.
    pub problem: String,
}

/// What a [`FileSet`](crate::FileSet) shows, beyond each [`Item::Broken`](crate::Item::Broken) of its readers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgement {
    /// What does not hold.
    pub findings: Vec<Finding>,
    /// Events that no hash covers, in a file of another format that has hashes. That is natural
    /// in a mixed stream, but not in a file that is offered as evidence.
    pub strays: Vec<Finding>,
    /// How many events there are.
    pub events: u64,
    /// How many of them a signature by one of the keys vouches for.
    pub signed: u64,
    /// What these files cannot show.
    pub caveats: Vec<String>,
}

impl Judgement {
    pub(super) fn find(&mut self, file: &str, line: u64, problem: &str) {
        self.findings.push(Finding { file: file.to_owned(), line, problem: problem.to_owned() });
    }

    pub(super) fn caveat(&mut self, text: &str) {
        if !self.caveats.iter().any(|known| known == text) {
            self.caveats.push(text.to_owned());
        }
    }

    /// Checks a signature, and returns whether one of `keys` made it.
    pub(super) fn check(&mut self, file: &str, signature: &Signature, keys: &Keys) -> bool {
        let verdict = keys.made(signature);
        match (verdict, signature.algorithm) {
            (Some(true), Algorithm::Ed25519) => {}
            (Some(true), Algorithm::HmacSha256) => {
                self.caveat("Anyone who can check an HMAC can also make one.");
            }
            (Some(false), _) => self.find(
                file,
                signature.line,
                "the signature was not made by the key given: the content was changed, or the key is another",
            ),
            (None, Algorithm::Ed25519) => {
                self.caveat("An Ed25519 signature was not checked: give the signer's public key with --key.");
            }
            (None, Algorithm::HmacSha256) => {
                self.caveat("An HMAC signature was not checked: give the secret with --hmac-key-file.");
            }
        }
        verdict == Some(true)
    }
}
