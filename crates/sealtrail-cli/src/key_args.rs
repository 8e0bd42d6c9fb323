//! The keys that a user names on the command line.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use sealtrail::VerifierKey;
use sealtrail::evidence::{read_key, read_secret};
use sealtrail::exchange::Keys;

#[derive(clap::Args)]
pub(crate) struct KeyArgs {
    /// Trust this key and none from the home folder: a verifier key, or a file with one, hex or PEM (repeatable)
    #[arg(long = "key", value_name = "KEY")]
    keys: Vec<String>,

    /// Trust HMAC signatures made with the secret in this file (repeatable)
    #[arg(long = "hmac-key-file", value_name = "FILE")]
    secret_files: Vec<PathBuf>,
}

impl KeyArgs {
    pub(crate) fn keys(&self) -> Result<Vec<VerifierKey>> {
        self.keys.iter().map(|text| key_or_file("--key", text)).collect()
    }

    pub(crate) fn secrets(&self) -> Result<Vec<Vec<u8>>> {
        let read = |file: &PathBuf| {
            let secret = read_secret(file)?;
            ensure!(!secret.is_empty(), "{} holds no secret", file.display());
            Ok(secret)
        };
        self.secret_files.iter().map(read).collect()
    }

    /// The keys and secrets, as other systems' formats take them.
    pub(crate) fn foreign_keys(&self) -> Result<Keys> {
        let mut keys = Keys::default();
        keys.ed25519 = self.keys()?.iter().map(|key| *key.public_key()).collect();
        keys.hmac = self.secrets()?;
        Ok(keys)
    }
}

/// The error never repeats `text`, which may be a private key given by mistake.
pub(crate) fn key_or_file(flag: &str, text: &str) -> Result<VerifierKey> {
    match text.parse() {
        Ok(key) => Ok(key),
        Err(_) if Path::new(text).exists() => Ok(read_key(text)?),
        Err(error) => Err(anyhow!("{flag} names no file, and is no key: {error}")),
    }
}
