//! How locations are read and shown. Nothing here connects.

use sealtrail::Location;

use super::assert_fails_with;
use crate::scratch::Scratch;

#[test]
fn every_spelling_of_a_database_is_one_location() {
    let cases = [
        ("postgres://ann:pw@DB/audit", "postgres://db:5432/audit"),
        ("postgresql://db:5432/audit?sslmode=require&password=a@b", "postgres://db:5432/audit"),
        ("postgres:///audit?host=db&port=6&log=acme", "postgres://db:6/audit?log=acme"),
        ("postgres://b:2,a/audit", "postgres://a:5432,b:2/audit"),
        ("postgres://[::1]/my%20db", "postgres://[::1]:5432/my%20db"),
        ("postgres:///a?host=/run/pg", "postgres://%2Frun%2Fpg:5432/a"),
        ("sqlite:///data/a.db?log=acme", "sqlite:/data/a.db?log=acme"),
        ("C:\\logs", "C:\\logs"),
    ];
    for (given, shown) in cases {
        assert_eq!(Location::from(given).to_string(), shown);
        assert_eq!(Location::from(shown).to_string(), shown);
    }
}

#[test]
fn a_password_never_shows_whatever_it_holds() {
    let (scratch, mut noise) = (Scratch::new(), fastrand::Rng::with_seed(7));
    for _ in 0..3000 {
        let pieces =
            ["zq", "zq", "7", "@", "/", ":", "?", "#", "%", "&", "=", ",", " ", "[", "%ff"];
        let password: String = (0..6).map(|_| pieces[noise.usize(..pieces.len())]).collect();
        let scheme = ["postgres", "postgresql", "mysql", "postgresql+psycopg"][noise.usize(..4)];
        let location = Location::from(format!("{scheme}://ann:{password}@localhost/audit"));
        let shown =
            format!("{location} {location:?} {:?}", scratch.options().open(location.clone()));
        assert!(!shown.contains("zq"), "{password} shows in {shown}");
    }
}

#[test]
fn a_location_that_cannot_work_says_why() {
    let cases = [
        ("sqlite:", "needs a file"),
        ("sqlite::memory:", "needs a file"),
        ("sqlite:a.db?mode=ro", "only one parameter"),
        ("sqlite:a.db?log=a;b", "lower-case letters"),
        ("postgres://localhost", "no database"),
        ("postgres://localhost:99999/a", "port"),
        ("postgres://localhost/a?log=", "lower-case letters"),
        ("postgres://localhost/a?ssl=true", "sslmode"),
        ("postgres://localhost/a?sslmode=on", "verify-full"),
        ("s3://bucket/log", "no store speaks s3"),
    ];
    for (location, cause) in cases {
        assert_fails_with(Scratch::new().options().open(location), cause);
    }
}

#[test]
fn no_other_address_is_taken_for_a_folder() {
    let addresses = [
        "host=localhost password=zq",
        "host = localhost password = 'zq/ zq'",
        "password=zq://zq",
        "dbname=audit",
        "connect_timeout=3 password=zq",
        "Server=localhost;Database=audit;User Id=ann;Password=zq;",
        "Data Source=audit.db",
        "Driver={PostgreSQL};Pwd=zq",
        "jdbc:postgresql://localhost/audit?password=zq",
        "JDBC:sqlite:audit.db",
        "odbc:audit",
        "pgsql:host=localhost;password=zq",
        "postgresql+psycopg://ann:zq@localhost/audit",
        "postgresql+psycopg:/ann:zq@localhost/audit",
        "postgres//ann:zq@localhost/audit",
        "\"postgres://ann:zq@localhost/audit\"",
        "DATABASE_URL=postgres://ann:zq@localhost/audit",
        "clickhouse:/localhost/audit",
        "ann:zq@localhost/audit",
        "localhost:5432/audit",
        "sqlite3:audit.db",
        "file:audit.db",
    ];
    for address in addresses {
        let location = Location::from(address);
        assert_eq!(location.folder(), None, "{address}");
        let error = Scratch::new().options().open(location.clone()).unwrap_err();
        let shown = format!("{location} {error} {error:?}");
        assert!(shown.contains("postgres://USER:PASSWORD@HOST") && shown.contains("./"), "{shown}");
        assert!(!shown.contains("zq"), "{shown}");

        let folder = format!("./{address}");
        assert_eq!(Location::from(&folder).folder(), Some(folder.as_ref()));
    }
}

#[test]
fn ordinary_names_stay_folders() {
    let names = [
        "audit",
        "postgres",
        "mysql/audit",
        "my logs",
        "env=prod/day=2026-01-26",
        "logs/host=web1",
        "run:7",
        "2026-01-26T10:00:00",
        "ann@example.com",
        "../host=db",
        "/logs/jdbc:a",
        "C:/logs",
        "журнал:1",
    ];
    for name in names {
        assert_eq!(Location::from(name).folder(), Some(name.as_ref()));
    }
}
