//! Which segments there are, and where each one lies at the moment.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::Paths;
use crate::disk;
use crate::error::{Error, IoContext, Result, if_found};
use crate::parallel::lock;

/// The hour in a segment's name, such as `20260126T14`.
pub(super) type Hour = [u8; 11];

/// A segment's name, which stays the same when it is compressed or archived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Segment {
    pub(super) first: u64,
    pub(super) opened: Hour,
}

impl Segment {
    pub(super) fn from_path(path: &str) -> Option<Segment> {
        let name = path.rsplit(['/', '\\']).next()?;
        let stem = name.strip_suffix(".zst").unwrap_or(name).strip_suffix(".jsonl")?;
        let (first, opened) = stem.split_once('-').filter(|(first, _)| first.len() == 20)?;
        let is_hour = opened.bytes().all(|byte| byte.is_ascii_digit() || byte == b'T');
        let opened = opened.as_bytes().try_into().ok().filter(|_| is_hour)?;
        Some(Segment { first: first.parse().ok()?, opened })
    }

    pub(super) fn path(&self, folder: &Path, is_compressed: bool) -> PathBuf {
        let opened = String::from_utf8_lossy(&self.opened);
        let ending = if is_compressed { ".zst" } else { "" };
        folder.join(format!("{:020}-{opened}.jsonl{ending}", self.first))
    }
}

/// One of the files that a segment can be.
#[derive(Clone)]
pub(super) struct Form {
    pub(super) path: PathBuf,
    pub(super) is_compressed: bool,
    pub(super) is_archived: bool,
}

pub(super) struct Listing {
    /// In order.
    pub(super) segments: Vec<Segment>,
    live: PathBuf,
    pointer: PathBuf,
}

impl Listing {
    fn read(paths: &Paths) -> Result<Listing> {
        let (live, pointer) = (paths.segments.clone(), paths.archive.clone());
        let mut listing = Listing { segments: Vec::new(), live, pointer };
        listing.add_what_is_there()?;
        Ok(listing)
    }

    fn add_what_is_there(&mut self) -> Result<()> {
        let mut names = disk::list(&self.live)?;
        // An archive that is out of reach must not stop the recording; readers miss its records.
        names
            .extend(self.archive().and_then(|folder| disk::list(&folder).ok()).unwrap_or_default());
        self.segments.extend(names.iter().filter_map(|name| Segment::from_path(name)));
        self.segments.sort_unstable();
        self.segments.dedup();
        Ok(())
    }

    pub(super) fn archive(&self) -> Option<PathBuf> {
        let text = String::from_utf8(disk::read_small(&self.pointer).ok()??).ok()?;
        Some(text.trim_end_matches(['\r', '\n']).into())
    }

    /// The forms in the order in which a segment passes through them. The first that exists
    /// counts, so a move that was cut short changes nothing.
    pub(super) fn forms(&self, segment: Segment) -> impl Iterator<Item = Form> {
        let both = move |folder: PathBuf, is_archived| {
            [false, true].map(|is_compressed| Form {
                path: segment.path(&folder, is_compressed),
                is_compressed,
                is_archived,
            })
        };
        let archive = std::iter::once_with(|| self.archive()).flatten();
        both(self.live.clone(), false).into_iter().chain(archive.flat_map(move |to| both(to, true)))
    }

    /// Those of its forms that are on disk, each looked for when it is asked for.
    pub(super) fn present_forms(&self, segment: Segment) -> impl Iterator<Item = Result<Form>> {
        self.forms(segment).filter_map(|form| match disk::exists(&form.path) {
            Ok(is_present) => is_present.then_some(Ok(form)),
            Err(error) => Some(Err(error)),
        })
    }

    pub(super) fn open(&self, segment: Segment) -> Result<(File, Form)> {
        for form in self.forms(segment) {
            if let Some(file) = if_found(File::open(&form.path).during("read", &form.path))? {
                return Ok((file, form));
            }
        }
        Err(Error::io("read", &segment.path(&self.live, false), io::ErrorKind::NotFound.into()))
    }

    /// The segments that start under a checkpoint of `size` records.
    pub(super) fn signed(&self, size: u64) -> &[Segment] {
        &self.segments[..self.segments.partition_point(|segment| segment.first < size)]
    }
}

/// Lists a folder again only when it may have changed.
#[derive(Default)]
pub(super) struct Lister(Mutex<Option<(SystemTime, Arc<Listing>)>>);

impl Lister {
    pub(super) fn list(&self, paths: &Paths) -> Result<Arc<Listing>> {
        let modified = || fs::metadata(&paths.segments).and_then(|meta| meta.modified()).ok();
        let Some(before) = modified() else { return Listing::read(paths).map(Arc::new) };
        if let Some((_, listing)) = lock(&self.0).as_ref().filter(|(time, _)| *time == before) {
            return Ok(listing.clone());
        }
        let was_quiet = before.elapsed().is_ok_and(|age| age > clock_step(before));
        let mut listing = Listing::read(paths)?;
        let is_lasting = was_quiet && modified() == Some(before);
        if !is_lasting {
            // A folder that changes while it is read may show a moved file under neither name.
            listing.add_what_is_there()?;
        }
        let listing = Arc::new(listing);
        *lock(&self.0) = is_lasting.then(|| (before, listing.clone()));
        Ok(listing)
    }
}

/// How long two changes may lie apart and still get the same time stamp.
fn clock_step(stamp: SystemTime) -> Duration {
    let since = stamp.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    Duration::from_millis(if since.subsec_nanos() == 0 { 2100 } else { 25 })
}
