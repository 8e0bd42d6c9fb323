//! Checking the hashes and signatures in other systems' files.

use std::fs::File;
use std::path::{Path, PathBuf};

use sealtrail_formats::{FileSet, Item, Judgement, Keys, ReadOptions, Reader};

use super::files::{self, Listing};
use super::remark::{Note, NoteKind};
use crate::error::{Error, IoContext, Result};

/// What some files show of their own integrity.
#[derive(Debug)]
#[non_exhaustive]
pub struct FileCheck {
    /// Every line that cannot be read, and every hash or signature that does not hold.
    pub problems: Vec<Note>,
    /// What the folders held besides logs.
    pub passed_over: Vec<Note>,
    /// How many events there are, how many of them are signed, and what the files cannot show.
    /// Its findings are among the `problems`.
    pub judgement: Judgement,
}

/// Checks files and folders together, so that a chain may run from one file into the next.
pub fn check_files(paths: &[PathBuf], options: &ReadOptions, keys: &Keys) -> Result<FileCheck> {
    let listing = Listing::of(paths, &[])?;
    if let Some((path, error)) = listing.unreadable.into_iter().next() {
        return Err(Error::io("read", &path, error));
    }
    let passed =
        |path: &Path, reason| Note::new(NoteKind::PassedOver, path.display(), None, reason);
    let mut passed_over: Vec<_> =
        listing.passed_over.iter().map(|(path, reason)| passed(path, *reason)).collect();
    let (mut set, mut problems) = (FileSet::default(), Vec::new());
    for found in &listing.files {
        let path = &found.path;
        if let Some(reason) = found.objection(options).during("read", path)? {
            passed_over.push(passed(path, reason));
            continue;
        }
        let mut reader = Reader::new(File::open(path).during("read", path)?, options);
        for item in &mut reader {
            let (kind, remark) = match item.during("read", path)? {
                Item::Rejected(remark) => (NoteKind::Rejected, remark),
                Item::Broken(remark) => (NoteKind::Broken, remark),
                Item::Event { .. } | Item::Notice(_) => continue,
            };
            problems.push(Note::new(kind, path.display(), Some(remark.line), remark.text));
        }
        set.add(path.display().to_string(), reader.into_evidence());
    }
    let judgement = judge(set, options, keys);
    problems.extend(judgement.findings.iter().chain(&judgement.strays).map(Note::from));
    Ok(FileCheck { problems, passed_over, judgement })
}

/// Judges `set`. A chain that starts in the middle may go on from the file beside its own.
pub(super) fn judge(mut set: FileSet, options: &ReadOptions, keys: &Keys) -> Judgement {
    let mut loose: Vec<_> = set.loose_ends().into_iter().map(|(file, _)| Path::new(file)).collect();
    loose.dedup();
    let earlier: Vec<_> = loose.into_iter().filter_map(files::predecessor).collect();
    for file in earlier.iter().filter_map(|path| File::open(path).ok()) {
        let mut reader = Reader::new(file, options);
        reader.by_ref().for_each(drop);
        set.add_neighbour(reader.into_evidence());
    }
    set.judge(keys)
}
