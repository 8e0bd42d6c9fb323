//! Loss of power, which killing a process cannot show: the real code runs a seeded workload, and
//! is then started on what a disk might have kept of it at some moment.
//!
//! `SEALTRAIL_SCHEDULES=10000 cargo test --release -p sealtrail --lib power_loss` is the long run.

mod medium;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use serde_json::json;

use self::medium::Medium;
use crate::disk::Output;
use crate::disk::journal::{self, Step};
use crate::{Config, Event, Filter, Log, Result, Timestamp};

const OPERATIONS: usize = 14;
const SCHEDULES_PER_WORKLOAD: u64 = 25;

/// What callers had been told once some number of steps was done.
#[derive(Clone, Default)]
struct Promises {
    steps: usize,
    /// Events with a receipt that nobody has asked to erase, not even in the next operation.
    stored: BTreeSet<String>,
    erased: BTreeSet<String>,
}

struct Workload {
    root: PathBuf,
    steps: Vec<Step>,
    promises: Vec<Promises>,
}

fn open(root: &Path, day: i64) -> Log {
    let mut config = Config::default();
    (config.storage.segment_bytes, config.storage.archive) = (2500, Some(root.join("archive")));
    let now = Timestamp::from_unix_millis(1_800_000_000_000 + day * 86_400_000).unwrap();
    Log::options()
        .home(root.join("home"))
        .config(config)
        .clock(move || now)
        .open(root.join("log"))
        .unwrap()
}

impl Workload {
    fn run(root: &Path, rng: &mut Rng) -> Result<Workload> {
        let (mut log, mut day, mut now) = (open(root, 0), 0, Promises::default());
        let mut workload =
            Workload { root: root.to_owned(), steps: Vec::new(), promises: vec![now.clone()] };
        journal::take();
        for operation in 0..OPERATIONS {
            match if operation < 2 { 0 } else { rng.u8(..11) } {
                0..5 => {
                    let event = |_| {
                        Event::tool_call("t")
                            .run(format!("r{}", rng.u8(..3)))
                            .input("x".repeat(rng.usize(..600)))
                    };
                    let events: Vec<_> = (0..1 + operation % 4).map(event).collect();
                    now.stored
                        .extend(log.record_all(events)?.into_iter().map(|receipt| receipt.id));
                }
                5 => {
                    day += 1;
                    log = open(root, day);
                }
                6 => drop(log.rotate_key()?),
                7 => leave_torn_line(root)?,
                8 => {
                    let entries = log.query(&Filter::new())?.collect::<Result<Vec<_>>>()?;
                    let Some(entry) = rng.choice(&entries) else { continue };
                    let id = entry.event()?.id.unwrap();
                    now.stored.remove(&id);
                    workload.promises.last_mut().unwrap().stored.remove(&id);
                    let notice = json!({"ranges": [[entry.seq(), entry.seq()]], "ids": []});
                    log.record_system("sealtrail.erased", notice.into())?;
                    log.maintenance(None)?.finish_removals()?;
                    now.erased.insert(id);
                }
                choice => {
                    let maintenance = log.maintenance(None)?;
                    for part in log.survey()?.parts()? {
                        match choice {
                            9 if part.can_compress => maintenance.compress(&part)?,
                            10 if part.can_archive => maintenance.archive(&part)?,
                            _ => {}
                        }
                    }
                }
            }
            workload.steps.extend(journal::take());
            now.steps = workload.steps.len();
            workload.promises.push(now.clone());
        }
        Ok(workload)
    }

    /// Cuts the power after some step, and says what is wrong then. Syncs of the files and
    /// folders that `skips` names are left out.
    fn crash(&self, rng: &mut Rng, skips: &dyn Fn(&Step) -> bool) -> Result<(), String> {
        let moment = if rng.bool() {
            rng.usize(..=self.steps.len())
        } else {
            rng.choice(&self.promises).unwrap().steps
        };
        let promises = self.promises.iter().rfind(|promises| promises.steps <= moment).unwrap();
        let steps: Vec<_> =
            self.steps[..moment].iter().filter(|step| !skips(step)).cloned().collect();
        fs::remove_dir_all(&self.root).unwrap();
        fs::create_dir(&self.root).unwrap();
        Medium::after(&steps).lose_power(&self.root, rng);

        let log = open(&self.root, 100);
        if promises.steps > 0 || log.exists().unwrap() {
            check(&log, promises)?;
        }
        log.record(Event::new("after.crash").run("r0"))
            .map_err(|error| format!("the next writer: {error}"))?;
        check(&log, promises)?;
        let finished = log.maintenance(None).and_then(|maintenance| maintenance.finish_removals());
        finished.map_err(|error| format!("the next maintenance: {error}"))?;
        check(&log, promises)?;
        match log.verify().unwrap().report {
            report if report.removal_pending + report.unsigned_lines > 0 => {
                Err(format!("left over: {report:?}"))
            }
            _ => Ok(()),
        }
    }
}

/// What a writer that is killed in the middle of a line leaves.
fn leave_torn_line(root: &Path) -> Result<()> {
    let newest = sealtrail_testkit::files_under(&root.join("log/segments")).pop().unwrap();
    let output = Output::open(&newest)?;
    output.write_at(output.len()?, b"{\"seq\":99,\"recorded\":\"20")
}

fn check(log: &Log, promises: &Promises) -> Result<(), String> {
    let options = crate::VerifyOptions { deep: true, ..Default::default() };
    let found = log.verify_with(&options).map_err(|error| error.to_string())?;
    if !found.is_verified() {
        return Err(format!("called tampering: {:?}", found.problems));
    }
    let ids = || {
        log.query(&Filter::new())?
            .map(|entry| Ok(entry?.event()?.id.unwrap()))
            .collect::<Result<BTreeSet<_>>>()
    };
    let ids = ids().map_err(|error| error.to_string())?;
    match (promises.stored.difference(&ids).next(), promises.erased.intersection(&ids).next()) {
        (Some(id), _) => Err(format!("{id} had a receipt and is lost")),
        (_, Some(id)) => Err(format!("{id} was erased and is back")),
        _ => Ok(()),
    }
}

/// The first schedule that ends badly.
fn search(schedules: u64, skips: &dyn Fn(&Step) -> bool) -> Option<String> {
    (0..schedules.div_ceil(SCHEDULES_PER_WORKLOAD)).find_map(|seed| {
        let (scratch, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(seed));
        let workload = Workload::run(&scratch.path().canonicalize().unwrap(), &mut rng).unwrap();
        let failure =
            (0..SCHEDULES_PER_WORKLOAD).find_map(|_| workload.crash(&mut rng, skips).err());
        failure.map(|failure| format!("workload {seed}: {failure}"))
    })
}

#[test]
fn nothing_acknowledged_is_lost_and_nothing_is_called_tampering() {
    let schedules =
        std::env::var("SEALTRAIL_SCHEDULES").map_or(300, |count| count.parse().unwrap());
    assert_eq!(search(schedules, &|_| false), None);
}

#[test]
fn taking_out_any_kind_of_sync_is_noticed() {
    let ends = |path: &Path, ending| path.to_string_lossy().ends_with(ending);
    for (is_folder, ending) in [
        (false, ".jsonl"),
        (false, "checkpoint"),
        (false, "checkpoint.partial"),
        (false, "key.partial"),
        (true, "segments"),
        (true, "log"),
    ] {
        let skips = |step: &Step| match step {
            Step::Sync(path) => !is_folder && ends(path, ending),
            Step::SyncFolder(path) => is_folder && ends(path, ending),
            _ => false,
        };
        assert!(search(300, &skips).is_some(), "nothing went wrong without the sync of {ending}");
    }
}
