//! Writing an export into a folder, without ever changing a line that is there.
//!
//! An export is the same each time up to where the last one ended. So a second run compares what
//! it would write with what it finds, and adds only the rest.

use std::collections::BTreeMap;
use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use sealtrail_event::Event;
use sealtrail_formats::{FolderExporter, Target};

use super::Output;
use crate::error::{Error, IoContext, Result};

const BUFFERED_BYTES: usize = 4 << 20;

#[derive(Default)]
struct Part {
    /// How much of the file is known to be this export's.
    written: u64,
    pending: String,
}

pub(super) struct Folder {
    root: PathBuf,
    exporter: FolderExporter,
    parts: BTreeMap<String, Part>,
    pending_bytes: usize,
    /// Whether an index that is there already can only be an earlier export's.
    owns_index: bool,
}

impl Folder {
    pub(super) fn new(root: &Path, target: Target) -> Folder {
        let exporter = FolderExporter::new(target);
        let owns_index = exporter.index().is_none_or(|index| {
            fs::read(root.join(&index.path)).map_or(true, |found| found == index.text.as_bytes())
        });
        Folder {
            root: root.to_owned(),
            exporter,
            parts: BTreeMap::new(),
            pending_bytes: 0,
            owns_index,
        }
    }

    fn write_pending(&mut self) -> Result<()> {
        for (name, part) in self.parts.iter_mut().filter(|(_, part)| !part.pending.is_empty()) {
            let (path, text) = (self.root.join(name), std::mem::take(&mut part.pending));
            let Some(matched) =
                extend(&path, part.written, text.as_bytes()).during("write", &path)?
            else {
                return Err(foreign(&path));
            };
            self.owns_index |= matched > 0;
            part.written += text.len() as u64;
        }
        self.pending_bytes = 0;
        Ok(())
    }
}

impl Output for Folder {
    fn write(&mut self, event: &Event) -> Result<()> {
        for file in self.exporter.append(event) {
            self.pending_bytes += file.text.len();
            self.parts.entry(file.path).or_default().pending.push_str(&file.text);
        }
        if self.pending_bytes > BUFFERED_BYTES { self.write_pending() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        create_private_folder(&self.root).during("create", &self.root)?;
        self.write_pending()?;
        for (name, part) in &self.parts {
            let path = self.root.join(name);
            if fs::metadata(&path).is_ok_and(|found| found.len() > part.written) {
                return Err(foreign(&path));
            }
        }
        let Some(index) = self.exporter.index() else { return Ok(()) };
        let path = self.root.join(index.path);
        if !self.owns_index {
            return Err(foreign(&path));
        }
        let draft = path.with_extension("new");
        let replace = || {
            open_private(&draft, OpenOptions::new().write(true).truncate(true))?
                .write_all(index.text.as_bytes())?;
            fs::rename(&draft, &path)
        };
        replace().during("write", &path)
    }
}

fn foreign(path: &Path) -> Error {
    Error::Invalid(format!(
        "{} holds something other than this export and was left as it is; export into an empty folder",
        path.display()
    ))
}

/// Makes the file hold `bytes` at `offset`. Returns how many were there, or `None` if others are.
fn extend(path: &Path, offset: u64, bytes: &[u8]) -> io::Result<Option<usize>> {
    let mut file = open_private(path, OpenOptions::new().read(true).append(true))?;
    let mut found = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    (&file).take(bytes.len() as u64).read_to_end(&mut found)?;
    let Some(rest) = bytes.strip_prefix(&*found) else { return Ok(None) };
    file.write_all(rest).map(|()| Some(found.len()))
}

fn open_private(path: &Path, options: &mut OpenOptions) -> io::Result<File> {
    path.parent().map_or(Ok(()), create_private_folder)?;
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(options, 0o600);
    options.create(true).open(path)
}

fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}
