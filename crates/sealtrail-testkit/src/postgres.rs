//! A scratch PostgreSQL cluster on loopback.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::{find_program, skip};

/// Where Debian and Ubuntu put each version's programs.
const DEBIAN_FOLDER: &str = "/usr/lib/postgresql";

/// Another process may take a free port before the server does.
const PORT_ATTEMPTS: usize = 5;

/// The administrator's password is sent as it is, as SCRAM is slow in a debug build.
const ACCESS: &str = "\
host all,replication admin 127.0.0.1/32 password
host all all 127.0.0.1/32 scram-sha-256
";

/// A running server with a folder of its own. Both go when it is dropped.
pub struct Cluster {
    programs: PathBuf,
    folder: PathBuf,
    port: u16,
    password: String,
    /// The user and group that it runs as, if we are root, which PostgreSQL refuses to be.
    owner: Option<(u32, u32)>,
}

/// The folder of PostgreSQL's server programs, without skipping.
pub fn find_programs() -> Option<PathBuf> {
    let versions = fs::read_dir(DEBIAN_FOLDER).into_iter().flatten().flatten();
    let number = |entry: &fs::DirEntry| entry.file_name().to_str()?.parse::<u32>().ok();
    let installed = versions.filter(|version| version.path().join("bin/initdb").exists());
    let on_path = || Some(find_program("initdb")?.canonicalize().ok()?.parent()?.to_owned());
    installed.max_by_key(number).map(|version| version.path().join("bin")).or_else(on_path)
}

fn output(command: &mut Command) -> io::Result<String> {
    let ran = command.stdin(Stdio::null()).output()?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim_end().to_owned();
    match ran.status.success() {
        true => Ok(text(&ran.stdout)),
        false => {
            Err(io::Error::other(format!("{:?}: {}", command.get_program(), text(&ran.stderr))))
        }
    }
}

fn owner() -> Option<(u32, u32)> {
    let id = |arguments: &[&str]| output(Command::new("id").args(arguments)).ok()?.parse().ok();
    id(&["-u"]).filter(|user| *user == 0)?;
    id(&["-u", "nobody"]).zip(id(&["-g", "nobody"]))
}

fn random_name() -> String {
    format!("{:016x}", RandomState::new().hash_one(0))
}

impl Cluster {
    /// A cluster that does not wait for the disk. `None` if PostgreSQL is not installed.
    ///
    /// # Panics
    ///
    /// If it does not start.
    pub fn start() -> Option<Cluster> {
        let programs = find_programs().or_else(|| skip("PostgreSQL is not installed"))?;
        let settings = "fsync = off\nshared_buffers = 16MB";
        let started = Cluster::start_in(&programs, &env::temp_dir(), settings);
        assert!(started.is_ok(), "PostgreSQL does not start: {:?}", started.as_ref().err());
        started.ok()
    }

    /// A cluster in a new folder under `parent`, with further lines for `postgresql.conf`.
    pub fn start_in(programs: &Path, parent: &Path, settings: &str) -> io::Result<Cluster> {
        let mut cluster = Cluster::new(programs, parent, random_name())?;
        let password = cluster.write("password", &cluster.password)?;
        let mut initdb = cluster.program("initdb");
        initdb.args([
            "--no-sync",
            "--no-locale",
            "--encoding=UTF8",
            "--username=admin",
            "--pwfile",
        ]);
        output(initdb.arg(password))?;
        cluster.write("data/pg_hba.conf", ACCESS)?;
        cluster.configure("listen_addresses = '127.0.0.1'\nunix_socket_directories = ''")?;
        cluster.configure(settings)?;
        cluster.listen().map(|()| cluster)
    }

    /// Starts a standby. From now on a commit here waits until the standby has it.
    pub fn add_synchronous_standby(&self) -> io::Result<Cluster> {
        let parent = self.folder.parent().unwrap_or(&self.folder);
        let mut standby = Cluster::new(&self.programs, parent, self.password.clone())?;
        let mut backup = standby.program("pg_basebackup");
        backup.args(["--no-sync", "--checkpoint=fast", "--write-recovery-conf", "--pgdata=data"]);
        output(backup.arg("--dbname").arg(self.url()))?;
        standby.listen()?;
        self.configure("synchronous_standby_names = '*'")?;
        self.control("reload")?;
        self.sql(
            "SET statement_timeout = '120s'; DO $$ BEGIN \
             WHILE NOT EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync') LOOP \
             PERFORM pg_sleep(0.05), pg_stat_clear_snapshot(); END LOOP; END $$",
        )?;
        Ok(standby)
    }

    /// The database `postgres`, as the administrator and with the password.
    pub fn url(&self) -> String {
        self.url_through(&self.address())
    }

    /// As [`url`](Self::url), with other hosts.
    pub fn url_through(&self, hosts: &str) -> String {
        format!("postgres://admin:{}@{hosts}/postgres", self.password)
    }

    /// The host and the port.
    pub fn address(&self) -> String {
        format!("127.0.0.1:{}", self.port)
    }

    /// The administrator's password.
    pub fn password(&self) -> &str {
        &self.password
    }

    /// The data folder.
    pub fn data(&self) -> PathBuf {
        self.folder.join("data")
    }

    /// `psql` as the administrator, printing bare rows and stopping at an error.
    pub fn psql(&self) -> Command {
        let mut psql = Command::new(self.programs.join("psql"));
        psql.args(["-XAtq", "--set=ON_ERROR_STOP=1", &self.url()]).env("PGCLIENTENCODING", "UTF8");
        psql
    }

    /// Runs statements, and gives the rows with `|` between their columns.
    pub fn sql(&self, sql: &str) -> io::Result<String> {
        output(self.psql().args(["--command", sql]))
    }

    /// Writes a file that the server alone can read, and gives its path.
    pub fn write(&self, name: &str, text: &str) -> io::Result<PathBuf> {
        let path = self.folder.join(name);
        fs::write(&path, text)?;
        self.hand_over(&path, 0o600).map(|()| path)
    }

    /// Adds lines to `postgresql.conf`, which count from the next [`restart`](Self::restart).
    pub fn configure(&self, settings: &str) -> io::Result<()> {
        let file = self.data().join("postgresql.conf");
        writeln!(fs::OpenOptions::new().append(true).open(file)?, "{settings}")
    }

    /// Ends every process at once, with nothing flushed, as a crash does.
    pub fn kill(&self) -> io::Result<()> {
        output(self.program("pg_ctl").args(["stop", "--mode=immediate", "--timeout=120"])).map(drop)
    }

    /// Kills it if it runs, and starts it on the same port.
    pub fn restart(&self) -> io::Result<()> {
        let _ = self.kill();
        self.control("start")
    }

    /// Makes a standby the primary.
    pub fn promote(&self) -> io::Result<()> {
        self.control("promote")
    }

    fn new(programs: &Path, parent: &Path, password: String) -> io::Result<Cluster> {
        let folder = parent.join(format!("sealtrail-postgres-{}", random_name()));
        fs::create_dir(&folder)?;
        let cluster =
            Cluster { programs: programs.to_owned(), folder, port: 0, password, owner: owner() };
        cluster.hand_over(&cluster.folder, 0o700).map(|()| cluster)
    }

    fn listen(&mut self) -> io::Result<()> {
        for _ in 0..PORT_ATTEMPTS {
            self.port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
            self.configure(&format!("port = {}", self.port))?;
            if self.control("start").is_ok() {
                return Ok(());
            }
        }
        Err(io::Error::other(fs::read_to_string(self.folder.join("log"))?))
    }

    fn control(&self, action: &str) -> io::Result<()> {
        output(self.program("pg_ctl").args([action, "--timeout=120", "--log=log"])).map(drop)
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(self.programs.join(name));
        command.current_dir(&self.folder).env("HOME", &self.folder).env("PGDATA", self.data());
        #[cfg(unix)]
        if let Some((user, group)) = self.owner {
            use std::os::unix::process::CommandExt;
            command.uid(user).gid(group);
        }
        command
    }

    #[cfg(unix)]
    fn hand_over(&self, path: &Path, mode: u32) -> io::Result<()> {
        use std::os::unix::fs::{PermissionsExt, chown};
        fs::set_permissions(path, fs::Permissions::from_mode(mode))?;
        self.owner.map_or(Ok(()), |(user, group)| chown(path, Some(user), Some(group)))
    }

    #[cfg(not(unix))]
    fn hand_over(&self, _path: &Path, _mode: u32) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.kill();
        let _ = fs::remove_dir_all(&self.folder);
    }
}
