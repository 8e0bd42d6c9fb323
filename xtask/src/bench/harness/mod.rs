//! What every benchmark shares: the binary, cached input and logs, the peers and the table.

pub(crate) mod input;
mod measure;
mod table;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use anyhow::{Context, Result, ensure};

use self::input::Shape;
pub(crate) use self::measure::{Measured, measure};
pub(crate) use self::table::{Figure, Goal, Row, grouped};
use crate::process::{cargo, run, target_dir};
use crate::tools::Setup;

/// One invocation of the benchmarks.
pub(crate) struct Bench {
    /// The size of the ordinary input. A large log has ten times as many.
    pub(crate) events: u64,
    /// How often a long job is timed. Jobs of milliseconds take a multiple of it.
    pub(crate) runs: u64,
    /// Installs peers.
    pub(crate) setup: Setup,
    folder: PathBuf,
    binary: PathBuf,
    rows: Vec<Row>,
}

/// A log with a home folder of its own.
pub(crate) struct Log {
    /// Holds `home` and `log`.
    pub(crate) folder: PathBuf,
    binary: PathBuf,
}

impl Bench {
    /// Builds the release binary, unless `SEALTRAIL_BENCH_BINARY` names one.
    pub(crate) fn new(events: u64, runs: u64) -> Result<Bench> {
        let binary = match env::var_os("SEALTRAIL_BENCH_BINARY") {
            Some(binary) => std::path::absolute(binary)?,
            None => {
                run(cargo().args(["build", "--release", "--locked", "-p", "sealtrail-cli"]))?;
                target_dir().join("release").join(format!("sealtrail{}", env::consts::EXE_SUFFIX))
            }
        };
        let folder = env::var_os("SEALTRAIL_BENCH_DIR")
            .map_or_else(|| Ok(target_dir().join("bench")), std::path::absolute)?;
        fs::create_dir_all(&folder)?;
        Ok(Bench { events, runs, setup: Setup::default(), folder, binary, rows: Vec::new() })
    }

    /// The size of a large log.
    pub(crate) fn large(&self) -> u64 {
        self.events * 10
    }

    /// A file of [`events`](Self::events) events, made once.
    pub(crate) fn input(&self, shape: Shape) -> Result<PathBuf> {
        self.input_of(shape, self.events)
    }

    /// A file of this many events, made once.
    pub(crate) fn input_of(&self, shape: Shape, events: u64) -> Result<PathBuf> {
        let path = self.folder.join(format!("{}.jsonl", shape.cache_key(events)));
        if !path.exists() {
            eprintln!("making {}", path.display());
            let partial = path.with_extension("partial");
            input::write(shape, events, File::create(&partial)?)?;
            fs::rename(partial, &path)?;
        }
        Ok(path)
    }

    /// A log of the first `events` events, made once. Append to it if you must, but remove nothing.
    pub(crate) fn log(&self, shape: Shape, events: u64) -> Result<Log> {
        let folder = self.folder.join(format!("log-{}", shape.cache_key(events)));
        let log = Log { folder, binary: self.binary.clone() };
        if !log.folder.join("finished").exists() {
            self.remake_log(shape, events, |log| log.fill(shape, events))?;
        }
        Ok(log)
    }

    /// Makes the log that [`log`](Self::log) gives afresh, by other means.
    pub(crate) fn remake_log<T>(
        &self,
        shape: Shape,
        events: u64,
        fill: impl FnOnce(&Log) -> Result<T>,
    ) -> Result<T> {
        let log = self.scratch(&format!("log-{}", shape.cache_key(events)))?;
        let filled = fill(&log)?;
        fs::write(log.folder.join("finished"), "")?;
        Ok(filled)
    }

    /// A place for a log that does not exist yet. What was there under this name is deleted.
    pub(crate) fn scratch(&self, name: &str) -> Result<Log> {
        let folder = self.folder.join(name);
        match fs::remove_dir_all(&folder) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            _ => fs::create_dir_all(&folder)?,
        }
        Ok(Log { folder, binary: self.binary.clone() })
    }

    /// A peer, which Debian ships in `package`.
    pub(crate) fn peer(&mut self, name: &str, package: &str) -> Result<Command> {
        self.setup.program(name, package).with_context(|| format!("{name} is missing"))?;
        Ok(Command::new(name))
    }

    /// DuckDB, running one statement in memory and printing its rows.
    pub(crate) fn duckdb(&mut self, sql: &str) -> Result<Command> {
        let mut python = Command::new(self.setup.python("requirements-bench.txt")?);
        let script =
            "import duckdb, sys\nfor row in duckdb.execute(sys.argv[1]).fetchall(): print(row)";
        python.current_dir(&self.folder).args(["-c", script, sql]);
        Ok(python)
    }

    /// Times a job that takes seconds.
    pub(crate) fn time(&self, command: &mut Command) -> Result<Measured> {
        Measured::median(self.runs, || measure(command))
    }

    /// Times a job that takes milliseconds, after one run to warm the caches.
    pub(crate) fn time_quick(&self, command: &mut Command) -> Result<Measured> {
        measure(command)?;
        Measured::median(self.runs * 7, || measure(command))
    }

    /// Adds a row to this area's table.
    pub(crate) fn report(&mut self, row: Row) {
        eprintln!("{row}");
        self.rows.push(row);
    }

    pub(super) fn print_table(&mut self, area: &str) {
        println!("\n### {area}, {} events\n\n{}", grouped(self.events), table::HEADER);
        self.rows.drain(..).for_each(|row| println!("{row}"));
    }
}

impl Log {
    /// `sealtrail` with these arguments, on this log.
    pub(crate) fn sealtrail(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.binary);
        command.env("SEALTRAIL_HOME", self.folder.join("home")).env("SEALTRAIL_LOG", self.path());
        command.args(arguments).stdin(Stdio::null());
        command
    }

    /// The log's own folder.
    pub(crate) fn path(&self) -> PathBuf {
        self.folder.join("log")
    }

    /// The segment files, in order.
    pub(crate) fn segments(&self) -> Result<Vec<PathBuf>> {
        let entries = fs::read_dir(self.path().join("segments"))?;
        let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        files.sort();
        Ok(files)
    }

    /// Imports events through a pipe, so that they never lie on the disk twice.
    pub(crate) fn fill(&self, shape: Shape, events: u64) -> Result<()> {
        eprintln!("importing {} events into {}", grouped(events), self.path().display());
        let mut import = self.sealtrail(&["import", "-"]);
        let mut child = import.stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
        let written = input::write(shape, events, child.stdin.take().context("no pipe")?);
        let status = child.wait()?;
        ensure!(status.success(), "the import failed ({status})");
        Ok(written?)
    }
}

/// A path as a string in SQL.
pub(crate) fn sql_string(path: &Path) -> String {
    format!("'{}'", path.to_string_lossy().replace('\'', "''"))
}
