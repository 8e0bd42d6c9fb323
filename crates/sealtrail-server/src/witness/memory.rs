//! A witness's files: its key, and for each log the newest checkpoint that it has cosigned.
//!
//! The key lies beside the checkpoints and is shared with no other home folder: a witness that
//! kept its key and lost its memory would cosign anything.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sealtrail::proof::SigningKey;
use sha2::{Digest, Sha256};

use crate::Error;
use crate::access::random_bytes;

pub(super) struct Memory {
    folder: PathBuf,
}

/// The sole right to change the memory, among all threads and processes.
pub(super) struct Locked<'a> {
    memory: &'a Memory,
    _lock: File,
}

/// The name under which a log's checkpoint is kept and published.
pub(super) fn origin_hash(origin: &str) -> String {
    hex::encode(Sha256::digest(origin))
}

impl Memory {
    pub(super) fn open(home: &Path) -> Result<Memory, Error> {
        let folder = home.join("witness");
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let created = builder.recursive(true).create(&folder).and_then(|()| sync_folder(home));
        created.map_err(Error::file(&folder))?;
        Ok(Memory { folder })
    }

    pub(super) fn lock(&self) -> Result<Locked<'_>, Error> {
        let path = self.folder.join("lock");
        let lock = File::create(&path).and_then(|file| file.lock().map(|()| file));
        Ok(Locked { memory: self, _lock: lock.map_err(Error::file(path))? })
    }

    pub(super) fn checkpoint(&self, origin: &str) -> Result<Option<String>, Error> {
        read(&self.checkpoint_file(origin))
    }

    pub(super) fn checkpoint_file(&self, origin: &str) -> PathBuf {
        self.folder.join(origin_hash(origin) + ".checkpoint")
    }
}

impl Locked<'_> {
    /// The witness's key, made on first use. Its file holds the name and the seed in hex.
    pub(super) fn key(&self) -> Result<SigningKey, Error> {
        let path = self.memory.folder.join("key");
        let text = match read(&path)? {
            Some(text) => text,
            None => {
                let (name, seed) = (random_bytes::<8>()?, random_bytes::<32>()?);
                let text = format!("witness/{} {}\n", hex::encode(name), hex::encode(seed));
                self.replace(&path, &text).map(|()| text)?
            }
        };
        let key = text.trim().split_once(' ').and_then(|(name, seed)| {
            SigningKey::from_seed(name, &hex::FromHex::from_hex(seed).ok()?).ok()
        });
        key.ok_or_else(|| Error::file(path)(io::Error::other("it is not a witness's key")))
    }

    pub(super) fn keep(&self, origin: &str, note: &str) -> Result<(), Error> {
        self.replace(&self.memory.checkpoint_file(origin), note)
    }

    /// Atomic and durable. The file can be read by its owner alone.
    fn replace(&self, path: &Path, text: &str) -> Result<(), Error> {
        let folder = &self.memory.folder;
        let write = || {
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(text.as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(path)?;
            sync_folder(folder)
        };
        write().map_err(Error::file(path))
    }
}

fn read(path: &Path) -> Result<Option<String>, Error> {
    match fs::read_to_string(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some).map_err(Error::file(path)),
    }
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
