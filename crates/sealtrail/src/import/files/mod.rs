//! Finding the logs among the paths that a user names.

mod order;

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use sealtrail_formats::{Format, Item, ReadOptions, Reader};

use crate::error::{IoContext, Result};
use order::Place;

/// Folders that hold thousands of files and no logs.
const NEVER_LOGS: [&str; 4] = [".git", "node_modules", "__pycache__", ".venv"];
/// Where Claude Code and Gemini CLI save long output, which may well be somebody else's log.
const SAVED_OUTPUT: [&str; 2] = ["tool-results", "tool-outputs"];
/// What OpenCode keeps beside its database: keys, copies of projects and the output of tools.
const BESIDE_OPENCODE_HISTORY: [&str; 9] = [
    "auth.json",
    "mcp-auth.json",
    "bin",
    "log",
    "repos",
    "snapshot",
    "storage",
    "tool-output",
    "worktree",
];
/// How many values may pass before a file must have shown that it is a log.
const PROBE_LENGTH: usize = 1000;

/// A file to read.
pub(super) struct Found {
    pub(super) path: PathBuf,
    pub(super) metadata: Metadata,
    /// Whether the user named it. Any other is read only if it looks like a log.
    pub(super) is_named: bool,
}

/// What some paths hold.
#[derive(Default)]
pub(super) struct Listing {
    /// Oldest first within each folder.
    pub(super) files: Vec<Found>,
    /// What is no log by its kind or name, and why.
    pub(super) passed_over: Vec<(PathBuf, &'static str)>,
    pub(super) unreadable: Vec<(PathBuf, io::Error)>,
}

impl Listing {
    /// Lists `paths`, without going into the folders `excluded`, which are canonical.
    pub(super) fn of(paths: &[PathBuf], excluded: &[PathBuf]) -> Result<Listing> {
        let mut listing = Listing::default();
        for path in paths {
            listing.add(path, fs::metadata(path).during("read", path)?, excluded);
        }
        listing.arrange();
        Ok(listing)
    }

    /// As [`of`](Self::of), with what rotation made of each named file, which may be absent now.
    pub(super) fn live(paths: &[PathBuf], excluded: &[PathBuf]) -> Listing {
        let mut listing = Listing::default();
        for path in paths {
            let metadata = fs::metadata(path).ok();
            if !metadata.as_ref().is_some_and(Metadata::is_dir) {
                let live = Place::of(path);
                for (_, path) in siblings(path).filter(|(place, _)| place.is_rotation_of(&live)) {
                    listing.add_found(path, excluded);
                }
            }
            metadata.into_iter().for_each(|metadata| listing.add(path, metadata, excluded));
        }
        listing.arrange();
        listing
    }

    fn add(&mut self, path: &Path, metadata: Metadata, excluded: &[PathBuf]) {
        if metadata.is_dir() {
            self.walk(path, excluded);
        } else {
            self.files.push(Found { path: path.to_owned(), metadata, is_named: true });
        }
    }

    fn walk(&mut self, folder: &Path, excluded: &[PathBuf]) {
        match entries(folder) {
            Ok(entries) => entries.into_iter().for_each(|(_, path)| self.add_found(path, excluded)),
            Err(error) => self.unreadable.push((folder.to_owned(), error)),
        }
    }

    fn add_found(&mut self, path: PathBuf, excluded: &[PathBuf]) {
        let reason = match fs::metadata(&path) {
            Ok(_) if is_prompt_history(&path) => "a list of prompts that the transcripts hold too",
            Ok(_) if is_beside_opencode_history(&path) => "OpenCode's history is its database",
            Ok(metadata) if metadata.is_file() => {
                return self.files.push(Found { path, metadata, is_named: false });
            }
            Ok(metadata) if !metadata.is_dir() => "not a regular file",
            Ok(_) if path.is_symlink() => "a link to a folder",
            Ok(_) if NEVER_LOGS.iter().any(|name| path.ends_with(name)) => "not a folder of logs",
            Ok(_) if SAVED_OUTPUT.iter().any(|name| path.ends_with(name)) => {
                "the saved output of tools; name it to import it anyway"
            }
            Ok(_) if path.ends_with(".claude/file-history") => "copies of files that were edited",
            Ok(_) if path.canonicalize().is_ok_and(|path| excluded.contains(&path)) => {
                "Sealtrail's own folder"
            }
            Ok(_) => return self.walk(&path, excluded),
            Err(error) if error.kind() == io::ErrorKind::NotFound => "it is gone, or a dead link",
            Err(error) => return self.unreadable.push((path, error)),
        };
        self.passed_over.push((path, reason));
    }

    fn arrange(&mut self) {
        // A shell's `*` puts `ctx-03-1.jsonl` before `ctx-03.jsonl`.
        let same_series = |a: &Found, b: &Found| {
            a.is_named
                && b.is_named
                && a.path.parent() == b.path.parent()
                && Place::of(&a.path).is_in_series_with(&Place::of(&b.path))
        };
        for series in self.files.chunk_by_mut(same_series) {
            series.sort_by_cached_key(|file| Place::of(&file.path));
        }
        // Its lines are told from their twins in the other files, which must be known by then.
        self.files.sort_by_key(|file| file.path.ends_with("tools_audit.jsonl"));
    }
}

/// Claude Code and Gemini CLI keep such a list beside their transcripts, for the arrow keys.
fn is_prompt_history(file: &Path) -> bool {
    file.ends_with(".claude/history.jsonl")
        || (file.ends_with("logs.json") && file.with_file_name("chats").is_dir())
}

fn is_beside_opencode_history(path: &Path) -> bool {
    BESIDE_OPENCODE_HISTORY.iter().any(|name| path.ends_with(name))
        && path.with_file_name("opencode.db").is_file()
}

fn entries(folder: &Path) -> io::Result<Vec<(Place, PathBuf)>> {
    let listed = fs::read_dir(if folder == Path::new("") { Path::new(".") } else { folder })?;
    let placed = listed.map(|entry| {
        let path = folder.join(entry?.file_name());
        Ok((Place::of(&path), path))
    });
    let mut placed = placed.collect::<io::Result<Vec<_>>>()?;
    placed.sort();
    Ok(placed)
}

fn siblings(file: &Path) -> impl DoubleEndedIterator<Item = (Place, PathBuf)> + use<> {
    file.parent().and_then(|folder| entries(folder).ok()).unwrap_or_default().into_iter()
}

/// The last file with any content before `file` in its series, such as that of the day before.
pub(super) fn predecessor(file: &Path) -> Option<PathBuf> {
    let own = Place::of(file);
    let has_content = |path: &Path| fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() > 0);
    siblings(file)
        .rfind(|(place, path)| *place < own && place.is_in_series_with(&own) && has_content(path))
        .map(|(_, path)| path)
}

impl Found {
    /// Why the file is to be passed over, if it is.
    pub(super) fn objection(&self, options: &ReadOptions) -> io::Result<Option<&'static str>> {
        if self.is_named {
            return Ok(None);
        }
        // Without a forced format, which would take any JSON for its own.
        let mut options = options.clone();
        let wanted = options.format.take();
        let mut reader = Reader::new(File::open(&self.path)?, &options);
        let mut any_rejected = false;
        for _ in 0..PROBE_LENGTH {
            let item = reader.next().transpose()?;
            let is_wanted = wanted.is_some_and(|wanted| only_on_request(&reader) == Some(wanted));
            if reader.looks_like_log() || is_wanted {
                return Ok(None);
            }
            let Some(item) = item else { break };
            any_rejected |= matches!(item, Item::Rejected(_));
        }
        if only_on_request(&reader).is_some() {
            return Ok(Some(
                "not surely a log; name it, or its format with --format, to import it anyway",
            ));
        }
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_named_like_log = name.contains(".jsonl") || name.contains(".ndjson");
        Ok(match (reader.evidence().events(), any_rejected) {
            // A damaged log must not pass for something else.
            (0, true) if is_named_like_log => None,
            (0, true) => Some("not JSON events"),
            (0, false) => Some("it is empty"),
            _ => Some("JSON of no known format and without times; name it to import it anyway"),
        })
    }
}

/// The format of a file, if it is one that projects also keep their data in.
fn only_on_request(reader: &Reader<'_>) -> Option<Format> {
    if reader.is_table() {
        return Some(Format::CSV);
    }
    reader.evidence().formats().any(|name| name == Format::OPENAI.name()).then_some(Format::OPENAI)
}
