//! The three stores, and moving a log between them.

#![cfg(all(feature = "postgres", feature = "sqlite"))]

mod administrator;
mod conformance;
mod copying;
mod locations;
mod postgres;
mod sqlite;

use std::ops::Range;
use std::path::PathBuf;

use sealtrail::{Event, Filter, Log, Verification, VerifyOptions};
use sealtrail_testkit::postgres::Cluster;
use sealtrail_testkit::{copy_folder, files_under};

use crate::scratch::{Scratch, entries};

/// Somewhere for logs, in one kind of store.
struct Site {
    scratch: Scratch,
    kind: Kind,
}

enum Kind {
    Folder,
    Sqlite,
    Postgres(Cluster),
}

/// Runs each check, a function of a [`Site`] and a log's name, on each of the stores. The checks
/// share one site, as starting PostgreSQL costs more than most of them.
macro_rules! on_stores {
    ([$($store:ident),+], $checks:expr) => {$(
        #[test]
        fn $store() {
            let Some(site) = Site::$store() else { return };
            for (number, check) in $checks.iter().enumerate() {
                check(&site, &format!("log{number}"));
            }
        }
    )+};
}
use on_stores;

type Check = fn(&Site, &str);

impl Site {
    fn folder() -> Option<Site> {
        Some(Site { scratch: Scratch::new(), kind: Kind::Folder })
    }

    fn sqlite() -> Option<Site> {
        Some(Site { scratch: Scratch::new(), kind: Kind::Sqlite })
    }

    fn postgres() -> Option<Site> {
        Some(Site { scratch: Scratch::new(), kind: Kind::Postgres(Cluster::start()?) })
    }

    fn file(&self) -> PathBuf {
        self.scratch.path().join("audit.db")
    }

    fn location(&self, name: &str) -> String {
        match &self.kind {
            Kind::Folder => self.scratch.path().join(name).display().to_string(),
            Kind::Sqlite => format!("sqlite:{}?log={name}", self.file().display()),
            Kind::Postgres(cluster) => format!("{}?log={name}", cluster.url()),
        }
    }

    /// A new handle.
    fn log(&self, name: &str) -> Log {
        self.scratch.options().open(self.location(name)).unwrap()
    }

    /// A handle on another machine, whose home folder starts with a copy of the keys.
    fn second_instance(&self, name: &str) -> Log {
        let home = self.scratch.path().join(format!("home-{name}"));
        copy_folder(&self.scratch.home().join("keys"), &home.join("keys")).unwrap();
        Log::options().home(home).open(self.location(name)).unwrap()
    }

    /// Runs statements as the administrator, and gives the first value of the last. `@` stands
    /// for what precedes the name of one of the log's tables.
    #[track_caller]
    fn sql(&self, name: &str, sql: &str) -> String {
        if let Kind::Postgres(cluster) = &self.kind {
            return cluster.sql(&sql.replace('@', &format!("sealtrail_{name}."))).unwrap();
        }
        let sql = sql.replace('@', &format!("sealtrail_{name}_"));
        let connection = rusqlite::Connection::open(self.file()).unwrap();
        if sql.starts_with("SELECT") {
            return connection.query_row(&sql, [], |row| row.get(0)).unwrap();
        }
        connection.execute_batch(&sql).unwrap();
        String::new()
    }

    /// The files that hold `text`. PostgreSQL's write-ahead log is beyond a client's reach.
    fn files_with(&self, text: &str) -> Vec<PathBuf> {
        let mut files = files_under(self.scratch.path());
        if let Kind::Postgres(cluster) = &self.kind {
            cluster.sql("CHECKPOINT").unwrap();
            files.extend(files_under(&cluster.data().join("base")));
        }
        let holds = |bytes: Vec<u8>| memchr::memmem::find(&bytes, text.as_bytes()).is_some();
        files.retain(|file| std::fs::read(file).is_ok_and(holds));
        files
    }
}

fn numbered(numbers: Range<u64>) -> impl Iterator<Item = Event> {
    numbers.map(|n| {
        Event::tool_call("step").id(format!("e{n}")).run(format!("r{}", n % 3)).with("n", n)
    })
}

fn ids(log: &Log, filter: &Filter) -> Vec<String> {
    entries(log, filter).iter().map(|entry| entry.event().unwrap().id.unwrap()).collect()
}

fn erase(log: &Log, filter: &Filter) {
    log.plan_erasure(filter).unwrap().commit("dpo", "asked for").unwrap();
}

fn verify_deeply(log: &Log) -> Verification {
    let mut options = VerifyOptions::default();
    options.deep = true;
    log.verify_with(&options).unwrap()
}

#[track_caller]
fn assert_verified(log: &Log) -> Verification {
    let found = verify_deeply(log);
    assert!(found.is_verified(), "{found:#?}");
    found
}

#[track_caller]
fn assert_fails_with<T: std::fmt::Debug>(outcome: sealtrail::Result<T>, text: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(text), "no {text:?} in {message:?}");
}
