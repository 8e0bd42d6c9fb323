//! Several servers on one log, while one of them and then the database are killed.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use sealtrail_testkit::copy_folder;
use sealtrail_testkit::postgres::Cluster;
use serde_json::json;

use super::on;
use crate::sandbox::Sandbox;
use crate::serving::fixture::{PATIENCE, Served, add_client, until};

const SENDERS_EACH: usize = 3;
/// How many events each running server acknowledges between one mishap and the next.
const PHASE: usize = 30;

/// The id and `seq` of each event that one server has acknowledged.
type Receipts = Mutex<Vec<(String, u64)>>;

/// Sends one event after another until `stop`. Every other one has an id, and is sent again until
/// it is acknowledged; the rest are sent once.
fn send(url: &str, key: &str, name: &str, receipts: &Receipts, stop: &AtomicBool) {
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let (mut number, start) = (0, Instant::now());
    while !stop.load(Ordering::Relaxed) && start.elapsed() < 3 * PATIENCE {
        let (mark, has_id) = (format!("{name}-{number}"), number % 2 == 0);
        let mut event = json!({"type": "tool.executed", "run_id": "shared", "request_id": mark});
        if has_id {
            event["id"] = mark.clone().into();
        }
        let request = agent.post(format!("{url}/api/v1/events"));
        let reply =
            request.header("authorization", format!("Bearer {key}")).send(event.to_string());
        let reply = reply.and_then(|reply| reply.into_body().read_to_string());
        match &reply {
            Ok(body) => {
                let body: serde_json::Value = serde_json::from_str(body).unwrap();
                receipts.lock().unwrap().push((mark, body["receipts"][0]["seq"].as_u64().unwrap()));
            }
            Err(_) => std::thread::sleep(Duration::from_millis(20)),
        }
        number += u64::from(reply.is_ok() || !has_id);
    }
}

fn wait_for_more(receipts: &[Receipts]) {
    let count = |receipts: &Receipts| receipts.lock().unwrap().len();
    for (receipts, before) in receipts.iter().map(|it| (it, count(it))).collect::<Vec<_>>() {
        until("more receipts", || (count(receipts) >= before + PHASE).then_some(()));
    }
}

#[test]
fn every_acknowledged_event_is_there_once_after_a_server_and_the_primary_are_killed() {
    let Some(primary) = Cluster::start() else { return };
    let standby = primary.add_synchronous_standby().unwrap();
    let url = primary.url_through(&format!("{},{}", primary.address(), standby.address()));
    let machines = [(); 3].map(|()| Sandbox::new());
    let key = add_client(&machines[0], &["agent", "--log", &url]);
    for machine in &machines[1..] {
        copy_folder(&machines[0].home().join("keys"), &machine.home().join("keys")).unwrap();
    }
    let mut servers = machines.each_ref().map(|machine| Served::start(machine, &["--log", &url]));

    let (receipts, stop) = (<[Receipts; 3]>::default(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        for sender in 0..3 * SENDERS_EACH {
            let (url, receipts) = (servers[sender % 3].url.clone(), &receipts[sender % 3]);
            let (key, stop) = (&key, &stop);
            scope.spawn(move || send(&url, key, &format!("s{sender}"), receipts, stop));
        }
        wait_for_more(&receipts);
        servers[0].kill();
        wait_for_more(&receipts[1..]);
        primary.kill().unwrap();
        standby.promote().unwrap();
        wait_for_more(&receipts[1..]);
        stop.store(true, Ordering::Relaxed);
    });

    let mut stored = HashMap::new();
    for record in on(&machines[0], &url, "query --run shared").ok().json_lines() {
        let mark = record["event"]["request_id"].as_str().unwrap().to_owned();
        assert_eq!(stored.insert(mark, record["seq"].as_u64().unwrap()), None, "{record} is twice");
    }
    for (mark, seq) in receipts.into_iter().flat_map(|it| it.into_inner().unwrap()) {
        assert_eq!(stored.get(&mark), Some(&seq), "{mark}");
    }
    for machine in &machines {
        on(machine, &url, "verify --deep").ok();
    }

    on(&machines[0], &url, "client revoke agent").ok();
    for server in &servers[1..] {
        let status = || server.call("POST", "/api/v1/events").key(&key).send("[]").status;
        until("the revocation to hold", || (status() == 401).then_some(()));
    }
}
