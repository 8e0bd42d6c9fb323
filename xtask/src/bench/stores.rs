//! SQLite and PostgreSQL. The database server shares the cores, and syncs as it does by default.

use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result, anyhow, ensure};
use sealtrail_testkit::copy_folder;
use sealtrail_testkit::postgres::{Cluster, find_programs};

use super::harness::input::{Shape, run_id};
use super::harness::{Bench, Figure, Goal, Log, Measured, Row, grouped, measure, sql_string};
use super::server::{Events, Server};
use crate::process::output;

const SETTINGS: &str = "shared_buffers = 512MB\nmax_wal_size = 4GB";
const CONNECTIONS_EACH: usize = 64;

/// A log in a database, with a home folder of its own.
struct Stored {
    home: Log,
    location: String,
}

impl Stored {
    fn sealtrail(&self, arguments: &[&str]) -> Command {
        let mut command = self.home.sealtrail(arguments);
        command.env("SEALTRAIL_LOG", &self.location);
        command
    }

    fn expect_events(&self, events: u64) -> Result<()> {
        let stored = output(&mut self.sealtrail(&["query", "--type", "tool.*", "--count"]))?;
        ensure!(stored.trim() == events.to_string(), "{stored} of {events} events are stored");
        Ok(())
    }
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    sqlite(bench)?;
    let programs = find_programs().context("PostgreSQL is missing; install `postgresql`")?;
    let parent = bench.scratch("postgres")?.folder;
    // Under root it runs as another user, who may not be able to reach that folder.
    let cluster = Cluster::start_in(&programs, &parent, SETTINGS)
        .or_else(|_| Cluster::start_in(&programs, &env::temp_dir(), SETTINGS))?;
    eprintln!("PostgreSQL keeps its data in {}", cluster.data().display());
    postgres(bench, &cluster)?;
    two_instances(bench, &cluster)
}

/// Times the import into a log that `fresh` makes anew each time, and gives the last of those.
fn import(bench: &Bench, fresh: impl Fn() -> Result<Stored>) -> Result<(Measured, Stored)> {
    let (input, mut last) = (bench.input(Shape::Ari)?, None);
    let measured = Measured::median(bench.runs, || {
        let log = last.insert(fresh()?);
        let measured = measure(log.sealtrail(&["import"]).arg(&input))?;
        let stored = output(&mut log.sealtrail(&["query", "--count"]))?;
        ensure!(stored.trim() == bench.events.to_string(), "the import stored {stored} events");
        Ok(measured)
    })?;
    Ok((measured, last.context("nothing was imported")?))
}

fn look_up(bench: &Bench, log: &Stored, store: &str) -> Result<Row> {
    let mut query = log.sealtrail(&["query", "--run", &run_id(bench.events / 2)]);
    ensure!(!output(&mut query)?.is_empty(), "the run was not found");
    let job = format!("One run among {} events in {store}", grouped(bench.events));
    let limit = Figure::Time(Duration::from_millis(20));
    Ok(Row::new(job, bench.time_quick(&mut query)?).goal(Goal::AtMost(limit)))
}

fn sqlite(bench: &mut Bench) -> Result<()> {
    let (imported, log) = import(bench, || {
        let home = bench.scratch("sqlite")?;
        Ok(Stored { location: format!("sqlite:{}", home.path().display()), home })
    })?;
    bench.report(Row::new("`import` into SQLite", imported));
    let size = fs::metadata(log.home.path())?.len() / bench.events;
    bench.report(Row::new("An event in SQLite", Figure::Other(size as f64, "bytes")));
    bench.report(look_up(bench, &log, "SQLite")?);
    bench.report(Row::new("`verify` in SQLite", bench.time(&mut log.sealtrail(&["verify"]))?));
    Ok(fs::remove_dir_all(&log.home.folder)?)
}

fn postgres(bench: &mut Bench, cluster: &Cluster) -> Result<()> {
    let (imported, log) = import(bench, || {
        cluster.sql("DROP SCHEMA IF EXISTS sealtrail CASCADE; CHECKPOINT")?;
        Ok(Stored { home: bench.scratch("scratch")?, location: cluster.url() })
    })?;
    let psql = |sql: &str| {
        let mut psql = cluster.psql();
        psql.args(["--command", sql]);
        psql
    };

    cluster.sql("VACUUM ANALYZE sealtrail.records")?;
    let size: u64 = cluster.sql("SELECT pg_total_relation_size('sealtrail.records')")?.parse()?;
    let size = Figure::Other((size / bench.events) as f64, "bytes");
    bench.report(Row::new("An event in PostgreSQL", size));
    let run = run_id(bench.events / 2);
    let select = format!("SELECT line FROM sealtrail.records WHERE run_id = '{run}' ORDER BY seq");
    let peer = bench.time_quick(&mut psql(&select))?;
    bench.report(look_up(bench, &log, "PostgreSQL")?.beside("`psql`, by the column's index", peer));
    bench.report(Row::new("`verify` in PostgreSQL", bench.time(&mut log.sealtrail(&["verify"]))?));

    let rows = sql_string(&log.home.folder.join("rows"));
    cluster.sql(&format!("\\copy sealtrail.records TO {rows}"))?;
    let copied = Measured::median(bench.runs, || {
        cluster.sql("TRUNCATE sealtrail.records; CHECKPOINT")?;
        measure(&mut psql(&format!("\\copy sealtrail.records FROM {rows}")))
    })?;
    let row = Row::new("`import` into PostgreSQL", imported);
    bench.report(row.beside("`COPY` of the same rows", copied).goal(Goal::RatioAtMost(2.0)));
    cluster.sql("DROP SCHEMA sealtrail CASCADE; CHECKPOINT")?;
    Ok(fs::remove_dir_all(&log.home.folder)?)
}

fn two_instances(bench: &mut Bench, cluster: &Cluster) -> Result<()> {
    let instance =
        |name| anyhow::Ok(Stored { home: bench.scratch(name)?, location: cluster.url() });
    let logs = [instance("instance-1")?, instance("instance-2")?];
    let key = output(&mut logs[0].sealtrail(&["client", "add", "load"]))?;
    let events = Mutex::new(Events::new(key.trim())?);
    let [first_keys, second_keys] = logs.each_ref().map(|log| log.home.folder.join("home/keys"));
    copy_folder(&first_keys, &second_keys)?;
    let start = |log: &Stored| Server::start(log.sealtrail(&["serve", "--listen", "127.0.0.1:0"]));
    let servers = [start(&logs[0])?, start(&logs[1])?];

    let each = (bench.events / 20).max(1);
    let post = |request: &mut Vec<u8>| {
        events.lock().unwrap_or_else(PoisonError::into_inner).post(1, request);
    };
    let load = |server: &Server| server.load(CONNECTIONS_EACH, each, post);
    let (first, second) = thread::scope(|scope| {
        let second = scope.spawn(|| load(&servers[1]));
        (load(&servers[0]), second.join().map_err(|_| anyhow!("a sender panicked")))
    });
    // Both take as many requests, so the job lasts as long as the slower one.
    let rate = 2.0 * first?.rate.min(second??.rate);
    drop(servers);
    logs[0].expect_events(2 * each)?;
    output(&mut logs[1].sealtrail(&["verify"]))?;

    let requests = |rate| Figure::Other(rate, "requests/s");
    let job = format!(
        "Durable single-event requests, two instances, {CONNECTIONS_EACH} connections each"
    );
    bench.report(Row::new(job, requests(rate)).goal(Goal::AtLeast(requests(5000.0))));
    logs.iter().try_for_each(|log| Ok(fs::remove_dir_all(&log.home.folder)?))
}
