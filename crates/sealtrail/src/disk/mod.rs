//! All file work that must survive a loss of power.
//!
//! Bytes are durable once their file is synced. A name (a new file, a rename, a removal) is
//! durable once its folder is synced. Until then either may be lost or torn, in any order.

#[cfg(test)]
pub(crate) mod journal;

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::{Error, IoContext, Result, if_found};

/// Tells the simulation of power loss what has just been done.
macro_rules! journal {
    ($($step:tt)*) => {
        #[cfg(test)]
        journal::note(|| journal::Step::$($step)*);
    };
}

/// A file that is open for writing.
pub(crate) struct Output {
    file: File,
    path: PathBuf,
}

impl Output {
    /// Opens a file that exists.
    pub(crate) fn open(path: &Path) -> Result<Output> {
        Output::open_with(path, OpenOptions::new().write(true))
    }

    /// Opens a file, making it if need be.
    pub(crate) fn open_or_create(path: &Path) -> Result<Output> {
        let output = Output::open_with(path, OpenOptions::new().write(true).create(true))?;
        journal!(Create(path.into()));
        Ok(output)
    }

    /// Makes a new, empty file in place of any that has this name.
    pub(crate) fn create(path: &Path) -> Result<Output> {
        Output::create_with(path, &mut OpenOptions::new())
    }

    fn create_with(path: &Path, options: &mut OpenOptions) -> Result<Output> {
        // Truncating would follow a link that somebody had planted under this name.
        remove(path)?;
        let output = Output::open_with(path, options.write(true).create_new(true))?;
        journal!(Create(path.into()));
        Ok(output)
    }

    fn open_with(path: &Path, options: &OpenOptions) -> Result<Output> {
        Ok(Output { file: options.open(path).during("write", path)?, path: path.to_owned() })
    }

    pub(crate) fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        write_all_at(&self.file, offset, bytes).during("write", &self.path)?;
        journal!(Write(self.path.clone(), offset, bytes.to_vec()));
        Ok(())
    }

    pub(crate) fn truncate(&self, len: u64) -> Result<()> {
        self.file.set_len(len).during("shorten", &self.path)?;
        journal!(Truncate(self.path.clone(), len));
        Ok(())
    }

    pub(crate) fn sync(&self) -> Result<()> {
        self.file.sync_data().during("sync", &self.path)?;
        journal!(Sync(self.path.clone()));
        Ok(())
    }

    pub(crate) fn len(&self) -> Result<u64> {
        Ok(self.file.metadata().during("read", &self.path)?.len())
    }

    /// Keeps out those who [`read_locked`], until this is dropped.
    pub(crate) fn lock(&self) -> Result<()> {
        self.file.lock().during("lock", &self.path)
    }

    /// Syncs the file and gives it its final name, durably.
    pub(crate) fn publish(&self, path: &Path) -> Result<()> {
        self.sync()?;
        rename(&self.path, path)?;
        sync_parent(path)
    }
}

/// Replaces a file whole, readable by its owner alone: after a crash it is the old or the new one.
pub(crate) fn replace_private(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let output = Output::create_with(&path.with_extension("partial"), &mut options)?;
    output.write_at(0, bytes)?;
    output.publish(path)
}

pub(crate) fn rename(from: &Path, to: &Path) -> Result<()> {
    fs::rename(from, to).during("rename", from)?;
    journal!(Rename(from.into(), to.into()));
    Ok(())
}

/// Removes a file and says whether it was there.
pub(crate) fn remove(path: &Path) -> Result<bool> {
    let was_there = if_found(fs::remove_file(path).during("remove", path))?.is_some();
    journal!(Remove(path.into()));
    Ok(was_there)
}

/// Makes a folder and those above it, durably. A private one admits its owner alone.
pub(crate) fn create_folder(path: &Path, is_private: bool) -> Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    if let Some(parent) = path.parent().filter(|parent| !parent.as_os_str().is_empty()) {
        create_folder(parent, false)?;
    }
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, if is_private { 0o700 } else { 0o777 });
    #[cfg(not(unix))]
    let _ = is_private;
    builder.recursive(true).create(path).during("create", path)?;
    journal!(CreateFolder(path.into()));
    sync_parent(path)
}

pub(crate) fn sync_parent(path: &Path) -> Result<()> {
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    sync_folder(parent.unwrap_or(Path::new(".")))
}

pub(crate) fn sync_folder(path: &Path) -> Result<()> {
    // Windows cannot open a folder as a file, and NTFS journals names by itself.
    if cfg!(unix) {
        File::open(path).and_then(|folder| folder.sync_all()).during("sync", path)?;
    }
    journal!(SyncFolder(path.into()));
    Ok(())
}

/// `Path::exists` would take a failing disk for a file that is gone, and a removal would skip it.
pub(crate) fn exists(path: &Path) -> Result<bool> {
    path.try_exists().during("look at", path)
}

/// The start of a small file, if it exists.
pub(crate) fn read_small(path: &Path) -> Result<Option<Vec<u8>>> {
    if_found(File::open(path).and_then(read_start).during("read", path))
}

/// As [`read_small`], but waits while an [`Output`] has the file locked.
pub(crate) fn read_locked(path: &Path) -> Result<Option<Vec<u8>>> {
    let read = |file: File| {
        // A medium without locks has no writer either.
        if let Err(error) = file.lock_shared() {
            tracing::debug!(%error, "reading without a lock");
        }
        read_start(file)
    };
    if_found(File::open(path).and_then(read).during("read", path))
}

fn read_start(file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(2048);
    file.take(1 << 20).read_to_end(&mut bytes).map(|_| bytes)
}

/// The names in a folder; none if it does not exist.
pub(crate) fn list(folder: &Path) -> Result<Vec<String>> {
    let Some(entries) = if_found(fs::read_dir(folder).during("list", folder))? else {
        return Ok(Vec::new());
    };
    let mut names = Vec::new();
    for entry in entries {
        names.extend(entry.during("list", folder)?.file_name().into_string().ok());
    }
    Ok(names)
}

/// A lock across threads and processes. The system drops it when its holder dies.
pub(crate) struct Lock(File);

impl Lock {
    /// Waits for the lock, for ever if there is no `limit`.
    pub(crate) fn take(path: &Path, limit: Option<Duration>) -> Result<Lock> {
        let mut options = OpenOptions::new();
        let file = options.write(true).create(true).open(path).during("write", path)?;
        let Some(limit) = limit else {
            return file.lock().during("lock", path).map(|()| Lock(file));
        };
        let start = Instant::now();
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Lock(file)),
                Err(TryLockError::Error(cause)) => return Err(Error::io("lock", path, cause)),
                Err(_) if start.elapsed() >= limit => return Err(Error::Busy(limit)),
                Err(_) => std::thread::sleep(Duration::from_micros(fastrand::u64(200..2000))),
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough: a child forked meanwhile shares the descriptor.
        if let Err(error) = self.0.unlock() {
            tracing::warn!(%error, "a lock stays until its file is closed");
        }
    }
}

/// Reads at an offset, so that threads can share the file.
pub(crate) fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, buffer, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, buffer, offset);
}

pub(crate) fn read_exact_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    let mut filled = 0;
    while filled < buffer.len() {
        match read_at(file, offset + filled as u64, &mut buffer[filled..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            read => filled += read,
        }
    }
    Ok(())
}

#[cfg(unix)]
fn write_all_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(not(unix))]
fn write_all_at(mut file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
    io::Write::write_all(&mut file, bytes)
}
