//! Signing by another program, and the `[evidence]` section that names it.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sealtrail_proof::{Algorithm, VerifierKey};
use serde::Deserialize;

use super::{SignError, Signer, read_key};
use crate::period::Period;
use crate::{Config, Result};

/// Long enough to find a hardware token and touch it.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
const LONGEST_TIMEOUT: Duration = Duration::from_secs(24 * 3600);
const MAX_OUTPUT_BYTES: u64 = 1024;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    signer: Option<SignerSection>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SignerSection {
    command: Vec<String>,
    key: String,
    timeout: Option<Period>,
}

/// A program that reads a message on stdin and prints its Ed25519 signature, raw, in hex or in base64.
///
/// No shell is involved. Its stderr is the caller's, so that it can ask for a PIN.
#[derive(Clone, Debug)]
pub struct CommandSigner {
    program: OsString,
    arguments: Vec<OsString>,
    key: VerifierKey,
    timeout: Duration,
}

impl CommandSigner {
    /// `key` is the public half of the program's key. Each signature is checked against it.
    pub fn new(
        program: impl Into<OsString>,
        arguments: impl IntoIterator<Item = impl Into<OsString>>,
        key: VerifierKey,
    ) -> CommandSigner {
        let arguments = arguments.into_iter().map(Into::into).collect();
        CommandSigner { program: program.into(), arguments, key, timeout: DEFAULT_TIMEOUT }
    }

    /// How long the program may take: a minute by default.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> CommandSigner {
        CommandSigner { timeout, ..self }
    }

    /// The signer that `[evidence.signer]` names, if there is one.
    pub fn from_config(config: &Config) -> Result<Option<CommandSigner>> {
        let Some(section) = config.section::<Section>("evidence")?.signer else { return Ok(None) };
        let Some((program, arguments)) = section.command.split_first() else {
            return Err(config.error("[evidence.signer]: `command` must name a program"));
        };
        let key = section.key.parse().or_else(|_| read_key(config.resolve(&section.key)));
        let key =
            key.map_err(|error| config.error(&format!("[evidence.signer]: `key`: {error}")))?;
        let is_path = program.contains(std::path::is_separator);
        let program = if is_path { config.resolve(program) } else { program.into() };
        let timeout = section
            .timeout
            .map(|period| period.duration().unwrap_or(LONGEST_TIMEOUT).min(LONGEST_TIMEOUT));
        Ok(Some(
            CommandSigner::new(program, arguments, key).timeout(timeout.unwrap_or(DEFAULT_TIMEOUT)),
        ))
    }

    /// The key that verifies its signatures.
    pub fn key(&self) -> &VerifierKey {
        &self.key
    }

    fn converse(&self, child: &mut Child, message: &[u8]) -> Result<Vec<u8>, SignError> {
        let started = Instant::now();
        let (mut stdin, stdout) =
            child.stdin.take().zip(child.stdout.take()).ok_or("it has no pipes")?;
        // A program that ends without reading is judged by its status and output.
        if let Err(error) = stdin.write_all(message) {
            tracing::debug!(%error, "the signing program did not read its input");
        }
        drop(stdin);
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let mut output = Vec::new();
            sender.send(stdout.take(MAX_OUTPUT_BYTES).read_to_end(&mut output).map(|_| output))
        })?;
        let too_slow = || format!("it gave no answer within {:?}", self.timeout);
        let output = receiver.recv_timeout(self.timeout).map_err(|_| too_slow())??;
        loop {
            match child.try_wait()? {
                Some(status) if status.success() => return Ok(output),
                Some(status) => return Err(format!("it failed ({status})").into()),
                None if started.elapsed() > self.timeout => return Err(too_slow().into()),
                None => thread::sleep(Duration::from_millis(2)),
            }
        }
    }

    fn run(&self, message: &[u8]) -> Result<Vec<u8>, SignError> {
        let mut command = Command::new(&self.program);
        let mut child =
            command.args(&self.arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let output = self.converse(&mut child, message);
        if let Err(error) = child.kill().and_then(|()| child.wait()) {
            tracing::warn!(%error, "the signing program could not be stopped");
        }
        let output = output?;
        let text: Vec<u8> =
            output.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
        let readings = [hex::decode(&text).ok(), STANDARD.decode(&text).ok(), Some(output)];
        let signature =
            readings.into_iter().flatten().find(|bytes| self.key.verify(message, bytes));
        Ok(signature
            .ok_or_else(|| format!("it did not print an Ed25519 signature by {}", self.key))?)
    }
}

impl Signer for CommandSigner {
    fn algorithm(&self) -> Algorithm {
        Algorithm::Ed25519
    }

    fn key_id(&self) -> String {
        self.key.to_string()
    }

    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, SignError> {
        self.run(message).map_err(|cause| format!("{}: {cause}", self.program.display()).into())
    }
}
