//! Sorts the paths given by what they hold.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use sealtrail::Location;
use sealtrail::evidence::EvidenceFile;

use crate::context::Context;
use crate::output::is_dash;

#[derive(Default)]
pub(super) struct Inputs {
    pub(super) logs: Vec<Location>,
    /// Bundles and proofs, with their names.
    pub(super) files: Vec<(String, EvidenceFile)>,
    /// Other systems' files and folders.
    pub(super) foreign: Vec<PathBuf>,
    /// What lay in a folder beside bundles.
    pub(super) passed_over: Vec<PathBuf>,
}

impl Inputs {
    pub(super) fn sort(paths: &[PathBuf], context: &Context) -> Result<Inputs> {
        let mut inputs = Inputs::default();
        if paths.is_empty() {
            inputs.logs.push(context.location()?);
        }
        for path in paths {
            inputs.add(path, context)?;
        }
        Ok(inputs)
    }

    fn add(&mut self, path: &Path, context: &Context) -> Result<()> {
        // A file may have a name that, as a location, would be refused.
        let location = match path.to_str() {
            Some(text) if !path.is_file() => Location::from(text),
            _ => Location::from(path),
        };
        if location.folder().is_none() || is_log_folder(path) || is_expected(&location, context) {
            self.logs.push(location);
            return Ok(());
        }
        if path.is_dir() {
            return self.add_folder(path, context);
        }
        let name = if is_dash(path) { "stdin".to_owned() } else { path.display().to_string() };
        let found = if is_dash(path) {
            EvidenceFile::read(io::stdin().lock(), &name)?
        } else {
            EvidenceFile::read(
                File::open(path).with_context(|| format!("cannot read {name}"))?,
                &name,
            )?
        };
        match found {
            Some(file) => self.files.push((name, file)),
            None if is_segment(path) => {
                bail!(
                    "{name} is one segment of a log, and cannot be checked alone: give the log's folder"
                )
            }
            None if fs::metadata(path).is_ok_and(|found| found.is_file()) => {
                self.foreign.push(path.to_owned())
            }
            None => bail!(
                "{name} is no Sealtrail bundle or proof; another system's log must be given as a file"
            ),
        }
        Ok(())
    }

    /// A folder with a bundle in it stands for its JSON files. Any other is another system's.
    fn add_folder(&mut self, folder: &Path, context: &Context) -> Result<()> {
        let listing = fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> =
            listing.with_context(|| format!("cannot read {}", folder.display()))?;
        paths.sort();
        let (json, others): (Vec<_>, Vec<_>) = paths
            .into_iter()
            .partition(|path| path.extension().is_some_and(|it| it == "json") && path.is_file());
        let is_ours = |path: &PathBuf| {
            File::open(path).is_ok_and(|file| !matches!(EvidenceFile::read(file, ""), Ok(None)))
        };
        if !json.iter().any(is_ours) {
            self.foreign.push(folder.to_owned());
            return Ok(());
        }
        self.passed_over.extend(others);
        json.iter().try_for_each(|path| self.add(path, context))
    }
}

/// Either part is enough: a log that has lost the other must fail as a log.
fn is_log_folder(path: &Path) -> bool {
    path.join("segments").is_dir() || path.join("checkpoint").is_file()
}

fn is_segment(path: &Path) -> bool {
    let folder = std::path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned()));
    folder.is_some_and(|folder| {
        folder.ends_with("segments") && folder.with_file_name("checkpoint").is_file()
    })
}

/// This log is checked as one even if nothing is left of it.
fn is_expected(location: &Location, context: &Context) -> bool {
    context.location().is_ok_and(|own| own == *location)
}
