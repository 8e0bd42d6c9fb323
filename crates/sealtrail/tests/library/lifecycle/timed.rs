//! A log under a clock that the test moves.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use sealtrail::lifecycle::{MaintainOptions, MaintainReport};
use sealtrail::{Config, Event, Filter, Log, Timestamp, Verdict};

use crate::scratch::Scratch;

pub(crate) const MINUTE: i64 = 60_000;
pub(crate) const HOUR: i64 = 60 * MINUTE;
pub(crate) const DAY: i64 = 24 * HOUR;
/// 2026-01-01T12:00:00Z.
const START: i64 = 1_767_268_800_000;

pub(crate) struct Timed {
    pub(crate) log: Log,
    pub(crate) scratch: Scratch,
    clock: Arc<AtomicI64>,
    config: String,
}

impl Timed {
    /// In `config`, `ARCHIVE` stands for a scratch folder.
    pub(crate) fn new(config: &str) -> Timed {
        let (scratch, clock) = (Scratch::new(), Arc::new(AtomicI64::new(START)));
        let log = open(&scratch, &clock, config);
        Timed { log, scratch, clock, config: config.to_owned() }
    }

    /// The same log, as another process would see it.
    pub(crate) fn reopened(&self) -> Log {
        self.reopened_with(&self.config)
    }

    pub(crate) fn reopened_with(&self, config: &str) -> Log {
        open(&self.scratch, &self.clock, config)
    }

    pub(crate) fn pass(&self, millis: i64) {
        self.clock.fetch_add(millis, Ordering::SeqCst);
    }

    pub(crate) fn ago(&self, millis: i64) -> Timestamp {
        Timestamp::from_unix_millis(self.clock.load(Ordering::SeqCst) - millis).unwrap()
    }

    pub(crate) fn record(&self, event: Event) -> u64 {
        self.log.record(event).unwrap().seq.unwrap()
    }

    pub(crate) fn maintain(&self) -> MaintainReport {
        self.log.maintain(&MaintainOptions::new()).unwrap()
    }

    pub(crate) fn seqs(&self, filter: &Filter) -> Vec<u64> {
        self.log.query(filter).unwrap().map(|entry| entry.unwrap().seq()).collect()
    }

    pub(crate) fn assert_verifies(&self) {
        let report = self.log.verify().unwrap();
        assert_eq!(report.verdict, Verdict::Verified, "{:?}", report.problems);
    }

    /// Every file of the home, the log and the archive.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        sealtrail_testkit::files_under(self.scratch.path())
    }

    /// The files that hold `word` in any letter case, as they are or once decompressed.
    pub(crate) fn files_holding(&self, word: &str) -> Vec<PathBuf> {
        let holds = |path: &PathBuf| {
            let mut bytes = fs::read(path).unwrap();
            if path.extension().is_some_and(|ending| ending == "zst") {
                bytes.extend(zstd::decode_all(&bytes[..]).unwrap());
            }
            bytes.make_ascii_lowercase();
            memchr::memmem::find(&bytes, word.to_ascii_lowercase().as_bytes()).is_some()
        };
        self.files().into_iter().filter(holds).collect()
    }

    /// Edits the one plain segment that holds `from`, and gives its path.
    pub(crate) fn tamper(&self, from: &str, to: &str) -> PathBuf {
        let mut files = self.files_holding(from);
        files.retain(|path| path.extension().is_some_and(|ending| ending == "jsonl"));
        assert_eq!(files.len(), 1, "{files:?}");
        fs::write(&files[0], fs::read_to_string(&files[0]).unwrap().replace(from, to)).unwrap();
        files.remove(0)
    }
}

fn open(scratch: &Scratch, clock: &Arc<AtomicI64>, config: &str) -> Log {
    let archive = format!("'{}'", scratch.path().join("archive").display());
    let clock = clock.clone();
    scratch
        .options()
        .config(Config::from_toml(&config.replace("ARCHIVE", &archive)).unwrap())
        .clock(move || Timestamp::from_unix_millis(clock.load(Ordering::SeqCst)).unwrap())
        .open(scratch.folder())
        .unwrap()
}
