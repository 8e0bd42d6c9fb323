//! One log's keys, in `keys/<origin>/`.

use std::path::{Path, PathBuf};

use sealtrail_proof::{Checkpoint, Endorsement, Secret, SigningKey, Tag, Trust, VerifierKey};

use super::{Home, remembered};
use crate::{Error, Result};
use crate::{disk, random};

const FIRST_LINE: &str = "sealtrail.keys/1";

/// A log's name, secret and signing keys.
#[derive(Clone)]
pub(crate) struct Identity {
    pub(crate) origin: String,
    pub(crate) secret: Secret,
    secret_bytes: [u8; 32],
    /// Each with the record from which it signs. The last may never have come into force.
    keys: Vec<(u64, SigningKey)>,
    folder: PathBuf,
}

fn new_key(origin: &str) -> Result<SigningKey> {
    let mut seed = [0; 32];
    random::fill(&mut seed)?;
    SigningKey::from_seed(origin, &seed).map_err(|error| Error::Invalid(error.to_string()))
}

impl Identity {
    /// Makes and saves the identity of a new log.
    pub(crate) fn create(home: &Home) -> Result<Identity> {
        let (mut name, mut secret_bytes) = ([0; 10], [0; 32]);
        random::fill(&mut name)?;
        random::fill(&mut secret_bytes)?;
        let origin = format!("sealtrail-{}", hex::encode(name));
        let folder = home.keys().join(&origin);
        home.create()?;
        disk::create_folder(&home.keys(), true)?;
        disk::create_folder(&folder, true)?;
        // Whoever made these folders may have died before they were durable.
        disk::sync_folder(home.folder())?;
        disk::sync_parent(home.folder())?;
        let keys = vec![(0, new_key(&origin)?)];
        let secret = Secret::new(&secret_bytes);
        let identity = Identity { origin, secret, secret_bytes, keys, folder };
        identity.save().map(|()| identity)
    }

    pub(super) fn load(keys: &Path, origin: &str) -> Result<Option<Identity>> {
        // The name comes from the evidence, and must not lead out of the folder.
        let is_plain = origin.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        if !is_plain || !(1..100).contains(&origin.len()) {
            return Ok(None);
        }
        let path = keys.join(origin).join("key");
        let Some(text) = disk::read_small(&path)? else { return Ok(None) };
        match Identity::parse(&String::from_utf8_lossy(&text), origin, keys.join(origin)) {
            Some(identity) => Ok(Some(identity)),
            None => Err(Error::Config(format!(
                "{} is not a key file that this version can read; restore it from a backup",
                path.display()
            ))),
        }
    }

    fn parse(text: &str, origin: &str, folder: PathBuf) -> Option<Identity> {
        let bytes = |text: &str| <[u8; 32]>::try_from(hex::decode(text).ok()?).ok();
        let mut lines = text.lines().filter(|line| !line.is_empty());
        lines.next().filter(|line| *line == FIRST_LINE)?;
        let secret_bytes = bytes(lines.next()?.strip_prefix("secret ")?)?;
        let key = |line: &str| {
            let (since, seed) = line.strip_prefix("key ")?.split_once(' ')?;
            Some((since.parse().ok()?, SigningKey::from_seed(origin, &bytes(seed)?).ok()?))
        };
        let keys = lines.map(key).collect::<Option<Vec<_>>>().filter(|keys| !keys.is_empty())?;
        let secret = Secret::new(&secret_bytes);
        Some(Identity { origin: origin.to_owned(), secret, secret_bytes, keys, folder })
    }

    fn save(&self) -> Result<()> {
        let mut text = format!("{FIRST_LINE}\nsecret {}\n", hex::encode(self.secret_bytes));
        for (since, key) in &self.keys {
            text.push_str(&format!("key {since} {}\n", hex::encode(key.seed())));
        }
        disk::replace_private(&self.folder.join("key"), text.as_bytes())
    }

    /// The key in force after this many rotations.
    pub(crate) fn key(&self, rotations: u64) -> Option<&SigningKey> {
        self.keys.get(usize::try_from(rotations).ok()?).map(|(_, key)| key)
    }

    /// The key that signed a checkpoint.
    pub(crate) fn signer_of(&self, note: &str) -> Option<&SigningKey> {
        let mut keys = self.keys.iter().rev().map(|(_, key)| key);
        keys.find(|key| Checkpoint::open(note, [key.verifier()]).is_ok())
    }

    pub(crate) fn verifiers(&self) -> impl Iterator<Item = &VerifierKey> {
        self.keys.iter().map(|(_, key)| key.verifier())
    }

    /// Saves a key that follows the one after `rotations`, to sign from record `since`.
    pub(crate) fn with_new_key(&self, rotations: u64, since: u64) -> Result<Identity> {
        let mut identity = self.clone();
        identity.keys.truncate(rotations as usize + 1);
        identity.keys.push((since, new_key(&self.origin)?));
        identity.save().map(|()| identity)
    }

    pub(crate) fn trust(&self) -> Result<Trust> {
        let signer = self.remembered()?.and_then(|(note, _)| self.signer_of(&note));
        let is_signer = |key: &SigningKey| Some(key.verifier()) == signer.map(SigningKey::verifier);
        let rotations = self.keys.iter().position(|(_, key)| is_signer(key)).unwrap_or(0);
        let seen = self.keys.iter().skip(1).take(rotations).map(|(seq, key)| Endorsement {
            origin: self.origin.clone(),
            seq: *seq,
            key: key.verifier().clone(),
        });
        Ok(seen.fold(Trust::new(self.verifiers().cloned()), Trust::with_rotation))
    }

    /// What a record's header holds in place of a run's id.
    pub(crate) fn run_tag(&self, run: &str) -> Tag {
        self.secret.tag("run", run.as_bytes())
    }

    /// What an erasure's notice holds in place of an event's id.
    pub(crate) fn id_tag(&self, id: &str) -> Tag {
        self.secret.tag("id", id.as_bytes())
    }

    /// The location that takes writes. Empty if there is none.
    pub(crate) fn location(&self) -> Result<String> {
        let bytes = disk::read_small(&self.folder.join("location"))?.unwrap_or_default();
        Ok(String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned())
    }

    pub(crate) fn set_location(&self, location: &str) -> Result<()> {
        disk::replace_private(&self.folder.join("location"), format!("{location}\n").as_bytes())
    }

    /// The newest checkpoint seen, as a note and read.
    pub(crate) fn remembered(&self) -> Result<Option<(String, Checkpoint)>> {
        let notes = remembered::read(&self.folder.join("checkpoint"))?;
        Ok(notes.into_iter().find(|(note, _)| self.signer_of(note).is_some()))
    }

    /// Whether the newest checkpoint seen is `note`. It spares the check of a signature.
    pub(crate) fn remembers(&self, note: &str) -> Result<bool> {
        let notes = remembered::read(&self.folder.join("checkpoint"))?;
        Ok(notes.first().is_some_and(|(newest, _)| newest == note))
    }

    /// Remembers a checkpoint that is durable in the log.
    pub(crate) fn remember(&self, note: &str) -> Result<()> {
        remembered::write(&self.folder.join("checkpoint"), note)
    }

    /// Where the newest checkpoint that witnesses cosigned is kept.
    pub(crate) fn cosigned_file(&self) -> PathBuf {
        self.folder.join("cosigned")
    }
}
