//! What can happen between a log and its server.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sealtrail::lifecycle::MaintainOptions;
use sealtrail::{Config, Error, Event, Filter};
use sealtrail_testkit::postgres::Cluster;

use super::{assert_fails_with, assert_verified, erase, ids, numbered};
use crate::scratch::Scratch;

/// What the relay does to the next `COMMIT`.
enum Mishap {
    LoseRequest,
    LoseAnswer,
    /// Runs something while the transaction is open, and then lets it commit.
    Delay(Box<dyn FnOnce() + Send>),
}

type Pending = Arc<Mutex<Option<Mishap>>>;

/// Passes connections on to the cluster, and gives the URL that leads through it.
fn relay(cluster: &Cluster, pending: Pending) -> String {
    let (listener, target) = (TcpListener::bind("127.0.0.1:0").unwrap(), cluster.address());
    let url = cluster.url_through(&listener.local_addr().unwrap().to_string());
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let (server, pending) = (TcpStream::connect(&target).unwrap(), pending.clone());
            let (mut from, mut to) = (server.try_clone().unwrap(), client.try_clone().unwrap());
            std::thread::spawn(move || {
                let _ = std::io::copy(&mut from, &mut to);
                to.shutdown(Shutdown::Both)
            });
            std::thread::spawn(move || forward(client, server, &pending));
        }
    });
    url
}

fn forward(mut client: TcpStream, mut server: TcpStream, pending: &Pending) -> std::io::Result<()> {
    let mut buffer = [0; 1 << 16];
    while let Ok(length @ 1..) = client.read(&mut buffer) {
        let request = &buffer[..length];
        let mishap = request.ends_with(b"COMMIT\0").then(|| pending.lock().unwrap().take());
        match mishap.flatten() {
            Some(Mishap::LoseRequest) => break,
            Some(Mishap::LoseAnswer) => client.shutdown(Shutdown::Both)?,
            Some(Mishap::Delay(meanwhile)) => meanwhile(),
            None => {}
        }
        server.write_all(request)?;
    }
    server.shutdown(Shutdown::Write)
}

#[test]
fn a_commit_without_an_answer_is_looked_up() {
    let Some(cluster) = Cluster::start() else { return };
    let (scratch, pending) = (Scratch::new(), Pending::default());
    let log = scratch.options().open(relay(&cluster, pending.clone())).unwrap();
    log.record_all(numbered(0..1)).unwrap();
    for (count, mishap) in (2..).zip([Mishap::LoseAnswer, Mishap::LoseRequest]) {
        *pending.lock().unwrap() = Some(mishap);
        // Without an id, a second copy would not be told from the first.
        let receipt = log.record(Event::tool_call("pay")).unwrap();
        assert!(pending.lock().unwrap().is_none());
        assert_eq!(ids(&log, &Filter::new()).len(), count);
        assert_eq!(ids(&log, &Filter::new()).pop().unwrap(), receipt.id);
    }
    assert_verified(&log);
}

#[test]
fn a_frozen_writer_delays_others_only_for_its_time_limit() {
    let Some(cluster) = Cluster::start() else { return };
    let (scratch, pending) = (Scratch::new(), Pending::default());
    let url = relay(&cluster, pending.clone());
    let patient = scratch.options().open(&url).unwrap();
    patient.record_all(numbered(0..1)).unwrap();
    let hasty = scratch.options().lock_timeout(Duration::ZERO).open(&url).unwrap();
    hasty.size().unwrap();
    let config = Config::from_toml("[database]\ntimeout = \"5s\"").unwrap();
    let frozen = scratch.options().config(config).open(&url).unwrap();

    let (sender, outcomes) = std::sync::mpsc::channel();
    *pending.lock().unwrap() = Some(Mishap::Delay(Box::new(move || {
        let record = |log: sealtrail::Log| log.record_all(numbered(1..2));
        sender.send([hasty, patient].map(record)).unwrap();
    })));
    assert_fails_with(frozen.record(Event::tool_call("late")), "did not happen");
    let [hasty, patient] = outcomes.recv().unwrap();
    assert!(matches!(hasty, Err(Error::Busy(_))), "{hasty:?}");
    assert!(!patient.unwrap()[0].duplicate);
    assert_eq!(ids(&frozen, &Filter::new()), ["e0", "e1"]);
    assert_verified(&frozen);
}

#[test]
fn a_handle_outlives_a_crash_of_the_server_and_works_inside_tokio() {
    let Some(cluster) = Cluster::start() else { return };
    let scratch = Scratch::new();
    let log = scratch.options().open(cluster.url()).unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    runtime.block_on(async move {
        let handle = log.clone();
        let recorded = tokio::task::spawn_blocking(move || handle.record_all(numbered(0..2)));
        recorded.await.unwrap().unwrap();
        cluster.kill().unwrap();
        assert!(matches!(log.verify(), Err(Error::Database(_))), "an outage is no verdict");
        cluster.restart().unwrap();
        log.record_all(numbered(2..3)).unwrap();
        cluster.restart().unwrap();
        assert_eq!(ids(&log, &Filter::new()), ["e0", "e1", "e2"]);
        drop(log);
    });
}

#[test]
fn a_tenant_needs_only_its_schema_and_one_instance_maintains_at_a_time() {
    let Some(cluster) = Cluster::start() else { return };
    let scratch = Scratch::new();
    let role = "CREATE ROLE acme LOGIN PASSWORD 'p@ss word'";
    cluster.sql(&format!("{role}; CREATE SCHEMA sealtrail_acme AUTHORIZATION acme")).unwrap();
    let file = scratch.path().join("password");
    let config = format!("[database]\npassword_file = '{}'", file.display());
    let open = |name: &str| {
        let url = format!("postgres://acme@{}/postgres?log={name}", cluster.address());
        scratch.options().config(Config::from_toml(&config).unwrap()).open(url).unwrap()
    };
    let log = open("acme");
    std::fs::write(&file, "wrong\n").unwrap();
    assert_fails_with(log.size(), "password authentication failed");
    std::fs::write(&file, "\u{FEFF}p@ss word\r\n").unwrap();
    log.record_all(numbered(0..9)).unwrap();
    erase(&log, &Filter::new().run("r0"));
    assert_fails_with(open("other").record(Event::tool_call("x")), "permission denied");

    let later = log.now().checked_add(Duration::from_secs(30 * 86_400)).unwrap();
    let expiring = Config::from_toml(&format!("{config}\n[retention]\npreset = 'dev'")).unwrap();
    let first = scratch.options().config(expiring).clock(move || later);
    let (sender, busy) = std::sync::mpsc::channel();
    let meanwhile = MaintainOptions::new().on_progress({
        let second = log.clone();
        move |_, _| sender.send(second.maintain(&MaintainOptions::new()).unwrap().busy).unwrap()
    });
    first.open(log.location().clone()).unwrap().maintain(&meanwhile).unwrap();
    assert_eq!(busy.try_recv(), Ok(true));
    assert!(!log.maintain(&MaintainOptions::new()).unwrap().busy);
}

#[test]
fn tls_checks_the_issuer_and_the_name() {
    let Some(cluster) = Cluster::start() else { return };
    let scratch = Scratch::new();
    let path = |name: &str| scratch.path().join(name).display().to_string();
    let open = |query: &str| scratch.options().open(format!("{}?{query}", cluster.url())).unwrap();
    assert_fails_with(open("sslmode=require").exists(), "does not support TLS");

    for (name, host) in [("right", "127.0.0.1"), ("misnamed", "127.0.0.2")] {
        let Some(mut openssl) = sealtrail_testkit::tool("openssl") else { return };
        let arguments = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} \
             -addext subjectAltName=IP:{host} -addext basicConstraints=CA:FALSE \
             -keyout {name}.key -out {name}.crt"
        );
        let made = openssl.args(arguments.split(' ')).current_dir(scratch.path()).output().unwrap();
        assert!(made.status.success(), "{made:?}");
    }
    let serve_as = |name: &str| {
        for kind in ["crt", "key"] {
            let text = std::fs::read_to_string(path(&format!("{name}.{kind}"))).unwrap();
            cluster.write(&format!("data/server.{kind}"), &text).unwrap();
        }
        cluster.configure("ssl = on").and_then(|()| cluster.restart()).unwrap();
    };
    let [right, misnamed] =
        ["right.crt", "misnamed.crt"].map(|it| format!("sslrootcert={}", path(it)));

    serve_as("right");
    let log = open(&right);
    log.record_all(numbered(0..3)).unwrap();
    let encrypted = "SELECT bool_and(ssl) FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) \
                     WHERE application_name = 'sealtrail'";
    assert_eq!(cluster.sql(encrypted).unwrap(), "t");
    assert!(open("sslmode=require").exists().unwrap());
    assert_fails_with(open("sslmode=verify-full").exists(), "UnknownIssuer");
    assert_fails_with(open(&misnamed).exists(), "UnknownIssuer");
    assert_fails_with(open(&format!("sslrootcert={}", path("right.key"))).exists(), "PEM");

    serve_as("misnamed");
    assert_fails_with(open(&misnamed).exists(), "not valid for name");
    assert!(open(&format!("{misnamed}&sslmode=verify-ca")).exists().unwrap());
}
