//! Reads and replaces a settings file.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail};

/// A file that is missing reads as empty.
pub(super) fn read(file: &Path) -> Result<String> {
    match fs::read_to_string(file) {
        Ok(text) if !text.contains('\0') => Ok(text),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(String::new()),
        Err(error) if error.kind() != io::ErrorKind::InvalidData => Err(error.into()),
        _ => bail!("it is not UTF-8; save it as UTF-8 and try again"),
    }
}

/// The agent may read the file at any moment, and it may be a link into somebody's dotfiles.
pub(super) fn replace(file: &Path, text: &str) -> io::Result<()> {
    let file = fs::canonicalize(file).unwrap_or_else(|_| file.to_owned());
    let folder = file.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(text.as_bytes())?;
    if let Ok(existing) = fs::metadata(&file) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&file)?;
    Ok(())
}
