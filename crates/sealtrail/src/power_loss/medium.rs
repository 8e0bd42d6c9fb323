//! A disk that promises no more than `docs/storage.md` assumes of one.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::disk::journal::Step;

const SECTOR: u64 = 512;

#[derive(Default)]
struct File {
    synced: Vec<u8>,
    unsynced: Vec<Change>,
}

enum Change {
    Write(u64, Vec<u8>),
    Truncate(u64),
}

#[derive(Clone, Copy, PartialEq)]
enum Node {
    Folder,
    File(usize),
}

/// Names that change together or not at all.
type Renaming = Vec<(PathBuf, Option<Node>)>;

#[derive(Default)]
pub(super) struct Medium {
    files: Vec<File>,
    /// What the running system sees.
    names: BTreeMap<PathBuf, Node>,
    synced_names: BTreeMap<PathBuf, Node>,
    unsynced_names: Vec<Renaming>,
}

fn rename(names: &mut BTreeMap<PathBuf, Node>, renaming: &Renaming) {
    for (path, node) in renaming {
        match node {
            Some(node) => names.insert(path.clone(), *node),
            None => names.remove(path),
        };
    }
}

fn write(content: &mut Vec<u8>, offset: u64, bytes: &[u8]) {
    let range = offset as usize..offset as usize + bytes.len();
    content.resize(content.len().max(range.end), 0);
    content[range].copy_from_slice(bytes);
}

impl Medium {
    pub(super) fn after(steps: &[Step]) -> Medium {
        let mut medium = Medium::default();
        steps.iter().for_each(|step| medium.apply(step.clone()));
        medium
    }

    fn file(&mut self, path: &Path) -> &mut File {
        let Some(Node::File(number)) = self.names.get(path) else { panic!("no file {path:?}") };
        &mut self.files[*number]
    }

    fn change_names(&mut self, renaming: Renaming) {
        rename(&mut self.names, &renaming);
        self.unsynced_names.push(renaming);
    }

    fn apply(&mut self, step: Step) {
        match step {
            Step::Create(path) if self.names.contains_key(&path) => {}
            Step::Create(path) => {
                self.files.push(File::default());
                self.change_names(vec![(path, Some(Node::File(self.files.len() - 1)))]);
            }
            Step::CreateFolder(path) => self.change_names(vec![(path, Some(Node::Folder))]),
            Step::Remove(path) if !self.names.contains_key(&path) => {}
            Step::Remove(path) => self.change_names(vec![(path, None)]),
            Step::Rename(from, to) => {
                self.change_names(vec![(to, Some(self.names[&from])), (from, None)]);
            }
            Step::Write(path, offset, bytes) => {
                self.file(&path).unsynced.push(Change::Write(offset, bytes))
            }
            Step::Truncate(path, len) => self.file(&path).unsynced.push(Change::Truncate(len)),
            Step::Sync(path) => {
                let File { synced, unsynced } = self.file(&path);
                for change in unsynced.drain(..) {
                    match change {
                        Change::Write(offset, bytes) => write(synced, offset, &bytes),
                        Change::Truncate(len) => synced.resize(len as usize, 0),
                    }
                }
            }
            Step::SyncFolder(folder) => {
                let is_here = |renaming: &mut Renaming| renaming[0].0.parent() == Some(&folder);
                for renaming in self.unsynced_names.extract_if(.., is_here) {
                    rename(&mut self.synced_names, &renaming);
                }
            }
        }
    }

    /// Writes under `root` what might be found there after a loss of power.
    pub(super) fn lose_power(&self, root: &Path, rng: &mut Rng) {
        let mut names = self.synced_names.clone();
        self.unsynced_names
            .iter()
            .filter(|_| rng.bool())
            .for_each(|renaming| rename(&mut names, renaming));
        let mut folders = BTreeSet::from([root]);
        for (path, node) in &names {
            if !folders.contains(path.parent().unwrap()) {
                continue;
            }
            match node {
                Node::Folder => {
                    fs::create_dir(path).unwrap();
                    folders.insert(path);
                }
                Node::File(number) => fs::write(path, self.files[*number].after_loss(rng)).unwrap(),
            }
        }
    }
}

impl File {
    /// Each unsynced write is lost, whole, or torn: some of its sectors arrive, in any order.
    fn after_loss(&self, rng: &mut Rng) -> Vec<u8> {
        let mut content = self.synced.clone();
        for change in &self.unsynced {
            match (change, rng.u8(..3)) {
                (_, 0) => {}
                (Change::Truncate(len), _) => content.resize(*len as usize, 0),
                (Change::Write(offset, bytes), 1) => write(&mut content, *offset, bytes),
                (Change::Write(offset, bytes), _) => {
                    let (old_len, end) = (content.len(), offset + bytes.len() as u64);
                    for sector in (offset / SECTOR..end.div_ceil(SECTOR)).filter(|_| rng.bool()) {
                        let (from, to) =
                            ((sector * SECTOR).max(*offset), end.min((sector + 1) * SECTOR));
                        write(
                            &mut content,
                            from,
                            &bytes[(from - offset) as usize..(to - offset) as usize],
                        );
                    }
                    // The length is stored apart from the bytes, and may be ahead of them or behind.
                    content.resize(rng.usize(old_len..=old_len.max(end as usize)), 0);
                }
            }
        }
        content
    }
}
