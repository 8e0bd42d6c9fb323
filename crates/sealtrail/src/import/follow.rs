//! Keeping up with files that are being written.
//!
//! Nothing is remembered between runs. A file that is new, or was written anew, is read from its
//! start, and the log tells which of its events it has already.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

use super::growing::{self, Growing, Identity};
use super::intake::{Intake, Pause, Source};
use crate::error::Result;
use crate::import::files::{Found, Listing};
use crate::import::remark::{Note, NoteKind};

const POLL: Duration = Duration::from_millis(100);
/// So many of the newest files stay open. The others are read again if they ever change.
const OPEN_FILES: usize = 64;
/// How long a writer may go on using a file that was moved away or deleted.
const GRACE: Duration = Duration::from_secs(30);
/// A protobuf file has no mark of its end, so it counts as whole after this long.
const SETTLING: Duration = Duration::from_secs(2);

/// A file's length and the time of its last change.
type Version = (u64, Option<SystemTime>);

struct Open {
    source: Source,
    path: PathBuf,
    is_complete: Arc<AtomicBool>,
    last_listed: Instant,
}

#[derive(Default)]
struct Follower {
    open: HashMap<Identity, Open>,
    /// The version in which each other file was read or passed over.
    closed: HashMap<Identity, Version>,
    /// The paths of which it was said that they are not read.
    excused: HashSet<PathBuf>,
}

pub(super) fn run(paths: &[PathBuf], excluded: &[PathBuf], intake: &mut Intake<'_>) -> Result<()> {
    let mut follower = Follower::default();
    while !intake.is_stopped() {
        let start = Instant::now();
        let listing = Listing::live(paths, excluded);
        // A large tree is listed less often, so that watching it takes a tenth of a core at most.
        let rest = POLL.max(start.elapsed() * 10);
        follower.catch_up(listing, intake)?;
        intake.commit()?;
        let until = Instant::now() + rest;
        while Instant::now() < until && !intake.is_stopped() {
            std::thread::sleep(POLL);
        }
    }
    Ok(())
}

fn version(file: &Found) -> Version {
    (file.metadata.len(), file.metadata.modified().ok())
}

impl Follower {
    fn catch_up(&mut self, listing: Listing, intake: &mut Intake<'_>) -> Result<()> {
        for (path, reason) in &listing.passed_over {
            self.pass_over(path, reason, intake);
        }
        for (path, error) in &listing.unreadable {
            self.unreadable(path, error, intake);
        }
        let identity = |file: &Found| Identity::of(&file.path, &file.metadata);
        let listed: HashSet<_> = listing.files.iter().map(identity).collect();
        self.closed.retain(|identity, _| listed.contains(identity));
        // What was moved away holds older lines than what took its place.
        let gone: Vec<_> = self.open.keys().filter(|it| !listed.contains(it)).cloned().collect();
        for identity in gone {
            let is_over =
                self.open.get(&identity).is_some_and(|it| it.last_listed.elapsed() > GRACE);
            self.read_on(&identity, is_over, None, intake)?;
        }

        let mut by_age: Vec<_> = listing.files.iter().collect();
        by_age.sort_by_key(|file| std::cmp::Reverse(version(file).1));
        let newest: HashSet<_> = by_age.into_iter().take(OPEN_FILES).map(identity).collect();
        for file in &listing.files {
            if intake.is_stopped() {
                break;
            }
            let identity = identity(file);
            if !self.open.contains_key(&identity)
                && self.closed.get(&identity) != Some(&version(file))
            {
                self.start(file, intake);
            }
            let is_complete = !newest.contains(&identity) || is_settled_protobuf(file);
            self.read_on(&identity, is_complete, Some(version(file)), intake)?;
        }
        Ok(())
    }

    fn start(&mut self, file: &Found, intake: &mut Intake<'_>) {
        let identity = Identity::of(&file.path, &file.metadata);
        if file.metadata.len() == 0 {
            return;
        }
        let opened = match file.objection(&intake.options) {
            Ok(Some(reason)) => {
                self.closed.insert(identity, version(file));
                return self.pass_over(&file.path, reason, intake);
            }
            Ok(None) => File::open(&file.path).and_then(|handle| Ok((handle.metadata()?, handle))),
            Err(error) => Err(error),
        };
        match opened {
            // It may have been rotated since it was listed; then the next listing has it.
            Ok((metadata, _)) if Identity::of(&file.path, &metadata) != identity => {}
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => self.unreadable(&file.path, &error, intake),
            Ok((_, handle)) => {
                let is_complete = Arc::new(AtomicBool::new(false));
                let bytes = Growing::new(handle, is_complete.clone());
                let source = intake.open(file.path.display().to_string(), Some(&file.path), bytes);
                let (path, last_listed) = (file.path.clone(), Instant::now());
                self.closed.remove(&identity);
                self.open.insert(identity, Open { source, path, is_complete, last_listed });
            }
        }
    }

    /// Reads what is new in a file, if it is open. `listed` is its version if it is still in view.
    fn read_on(
        &mut self,
        identity: &Identity,
        is_complete: bool,
        listed: Option<Version>,
        intake: &mut Intake<'_>,
    ) -> Result<()> {
        let Some(mut open) = self.open.remove(identity) else { return Ok(()) };
        open.is_complete.store(is_complete, Ordering::Relaxed);
        if listed.is_some() {
            open.last_listed = Instant::now();
        }
        match intake.drain(&mut open.source)? {
            Pause::Waiting => {
                self.open.insert(identity.clone(), open);
                return Ok(());
            }
            Pause::Ended => self.closed.extend(listed.map(|version| (identity.clone(), version))),
            Pause::Failed(error) if growing::is_rewritten(&error) => {}
            Pause::Failed(error) => {
                self.closed.extend(listed.map(|version| (identity.clone(), version)));
                self.unreadable(&open.path, &error, intake);
            }
        }
        intake.close(&open.source)
    }

    fn pass_over(&mut self, path: &Path, reason: &str, intake: &mut Intake<'_>) {
        if self.excused.insert(path.to_owned()) {
            intake.note(Note::new(NoteKind::PassedOver, path.display(), None, reason));
        }
    }

    fn unreadable(&mut self, path: &Path, error: &io::Error, intake: &mut Intake<'_>) {
        if self.excused.insert(path.to_owned()) {
            intake.unreadable(path.display(), error);
        }
    }
}

fn is_settled_protobuf(file: &Found) -> bool {
    let name = file.path.file_name().unwrap_or_default().to_string_lossy();
    let age = version(file).1.and_then(|modified| modified.elapsed().ok());
    name.split('.').skip(1).any(|extension| matches!(extension, "pb" | "binpb"))
        && age.is_none_or(|age| age > SETTLING)
}
