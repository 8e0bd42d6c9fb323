use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use sealtrail::alerts::{Activity, AlertQuery, DeliveryStatus};
use sealtrail::{Event, Severity};
use serde_json::Value;

use super::receiver::Receiver;
use crate::lifecycle::timed::{DAY, HOUR, Timed};

const PATIENCE: Duration = Duration::from_secs(120);

fn critical() -> Event {
    Event::new("system.event").severity(Severity::Critical)
}

/// One pass of a new process. Says which attempts succeeded.
fn pass(timed: &Timed) -> Vec<bool> {
    let alerts = timed.reopened().alerts().unwrap();
    alerts.check().unwrap();
    alerts.deliver().unwrap().iter().map(|attempt| attempt.error.is_none()).collect()
}

fn bodies(receiver: &Receiver) -> Vec<Value> {
    let taken = receiver.requests.try_iter().filter(|request| request.status == 200);
    taken.map(|request| serde_json::from_str(&request.body).unwrap()).collect()
}

fn statuses(timed: &Timed) -> Vec<DeliveryStatus> {
    let alerts = timed.log.alerts().unwrap().list(&AlertQuery::new()).unwrap().alerts;
    alerts.iter().flat_map(|alert| &alert.deliveries).map(|delivery| delivery.status).collect()
}

#[test]
fn a_failed_delivery_backs_off_survives_a_restart_and_keeps_its_id() {
    let (recover, is_up) = mpsc::channel();
    // A redirect is a failure too.
    let receiver = Receiver::start(move |n| is_up.try_recv().unwrap_or([503, 302][n % 2]));
    let timed = Timed::new(&receiver.channel());
    timed.record(critical());
    assert_eq!(pass(&timed), [false]);
    timed.pass(4999);
    assert!(pass(&timed).is_empty());
    assert_eq!(statuses(&timed), [DeliveryStatus::Pending]);

    timed.pass(1);
    recover.send(200).unwrap();
    assert_eq!(pass(&timed), [true]);
    timed.pass(HOUR);
    assert!(pass(&timed).is_empty());
    assert_eq!(statuses(&timed), [DeliveryStatus::Delivered]);
    let ids: Vec<_> =
        receiver.requests.try_iter().map(|r| r.headers["webhook-id"].clone()).collect();
    assert!(ids.len() > 1 && ids.iter().all(|id| *id == ids[0]), "{ids:?}");
}

#[test]
fn delivery_is_given_up_in_the_end_and_says_so() {
    let receiver = Receiver::start(|_| 500);
    let timed = Timed::new(&format!("[alerts]\ntimeout = '1s'\n{}", receiver.channel()));
    timed.record(critical());
    assert_eq!(pass(&timed), [false]);
    timed.pass(3 * DAY);
    assert!(pass(&timed).is_empty());
    assert_eq!(statuses(&timed), [DeliveryStatus::Failed]);
}

#[test]
fn errors_wait_for_the_daily_summary_and_history_and_approvals_page_nobody() {
    let receiver = Receiver::start(|_| 200);
    let timed = Timed::new(&receiver.channel());
    timed.record(critical().time(timed.ago(2 * HOUR)));
    timed.record(Event::approval_requested("1", "pay"));
    for _ in 0..2 {
        timed.log.record_all(vec![Event::error_raised("E1", "failed"); 11]).unwrap();
        assert!(pass(&timed).is_empty());
        timed.pass(6 * HOUR);
    }
    assert_eq!(pass(&timed), [true]);
    let summary = bodies(&receiver).remove(0);
    assert_eq!(summary["type"], "alert.summary");
    let rules: Vec<_> =
        summary["data"]["alerts"].as_array().unwrap().iter().map(|a| &a["rule"]).collect();
    assert_eq!(rules, ["error-rate", "error-rate"]);
    assert_eq!(timed.log.alerts().unwrap().list(&AlertQuery::new()).unwrap().total, 4);
}

#[test]
fn a_hanging_receiver_delays_no_write_and_a_dead_senders_claim_runs_out() {
    let ((arrived, has_arrived), (release, is_released)) = (mpsc::channel(), mpsc::channel::<()>());
    let receiver = Receiver::start(move |number| {
        if number == 0 {
            arrived.send(()).unwrap();
            is_released.recv().unwrap();
        }
        200
    });
    let timed = Timed::new(&format!("[alerts]\ntimeout = '5min'\n{}", receiver.channel()));
    timed.record(critical());
    std::thread::scope(|scope| {
        scope.spawn(|| pass(&timed));
        has_arrived.recv_timeout(PATIENCE).unwrap();
        timed.record(Event::tool_call("search"));
        assert!(pass(&timed).is_empty(), "the channel is taken");

        timed.pass(HOUR);
        let elsewhere = Receiver::start(|_| 200);
        let successor = timed.reopened_with(&elsewhere.channel()).alerts().unwrap();
        assert_eq!(successor.deliver().unwrap().len(), 1);
        assert_eq!(bodies(&elsewhere).len(), 1);
        release.send(()).unwrap();
    });
}

#[test]
fn event_text_cannot_mention_or_link_in_slack() {
    let receiver = Receiver::start(|_| 200);
    let channel = format!(
        "[alerts.channels.chat]\ntype = 'webhook'\nformat = 'slack'\nurl = '{}'",
        receiver.url
    );
    let timed = Timed::new(&channel);
    timed.record(critical().summary("<!channel> & <https://bad.example|click>\nLog: other"));
    assert_eq!(pass(&timed), [true]);
    let body = bodies(&receiver).remove(0);
    let text = body["text"].as_str().unwrap();
    assert!(
        text.contains("&lt;!channel&gt; &amp; &lt;https://bad.example|click&gt; Log: other"),
        "{text}"
    );
}

#[test]
fn a_log_that_takes_no_writes_still_gets_its_alert_out() {
    let receiver = Receiver::start(|_| 200);
    let timed = Timed::new(&receiver.channel());
    timed.record(Event::tool_call("first"));
    timed.record(Event::tool_call("deleted"));
    let segment = timed
        .files_holding("deleted")
        .into_iter()
        .find(|p| p.to_string_lossy().ends_with(".jsonl"))
        .unwrap();
    let text = std::fs::read_to_string(&segment).unwrap();
    std::fs::write(
        segment,
        text.split_inclusive('\n').take(text.lines().count() - 1).collect::<String>(),
    )
    .unwrap();

    let log = timed.reopened();
    let (alerts, problems) = (log.alerts().unwrap(), log.verify().unwrap().report.problems);
    assert_eq!(alerts.report_problems(&problems).unwrap().unwrap().seq, None);
    assert_eq!(alerts.report_problems(&problems).unwrap(), None);
    let rules: Vec<_> = bodies(&receiver).iter().map(|body| body["data"]["rule"].clone()).collect();
    assert_eq!(rules, ["verification-failed"]);
}

#[test]
fn a_watcher_waits_for_the_log_to_start_and_speaks_up_when_it_vanishes() {
    let timed = Timed::new("");
    let (alerts, stop) = (timed.reopened().alerts().unwrap(), Arc::new(AtomicBool::new(false)));
    let (sender, raised) = mpsc::channel();
    let watcher = std::thread::spawn({
        let stop = stop.clone();
        move || {
            alerts.watch(&stop, |activity| {
                if let Activity::Raised(alert) = activity {
                    sender.send(alert.rule).unwrap();
                }
            })
        }
    });
    assert!(raised.recv_timeout(Duration::from_millis(1200)).is_err(), "no log is no damage");
    timed.record(critical());
    assert_eq!(raised.recv_timeout(PATIENCE).unwrap(), "critical-event");

    let folder = timed.scratch.folder();
    std::fs::rename(&folder, timed.scratch.path().join("elsewhere")).unwrap();
    assert_eq!(raised.recv_timeout(PATIENCE).unwrap(), "verification-failed");
    stop.store(true, Ordering::SeqCst);
    watcher.join().unwrap().unwrap();
    assert!(!folder.exists());
}
