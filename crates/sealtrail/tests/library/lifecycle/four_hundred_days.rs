//! A log lives through more than its longest period, beside a model of what must remain.

use std::collections::BTreeMap;

use sealtrail::{Event, Filter, Severity, Verdict, VerifyOptions};

use super::timed::{DAY, HOUR, Timed};

const PEOPLE: [&str; 5] = ["ada", "ben", "cleo", "dev", "eli"];

struct Expected {
    person: &'static str,
    last_day: i64,
}

/// An event of some class, and the days for which the standard preset keeps that class.
fn any_event(rng: &mut fastrand::Rng) -> (Event, i64) {
    match rng.u8(..5) {
        0 => (Event::new("auth.success"), 365),
        1 => (Event::tool_call("search"), 365),
        2 => (Event::error_raised("E1", "failed"), 90),
        3 => (Event::new("message.sent"), 90),
        _ => (Event::new("message.sent").severity(Severity::Debug), 7),
    }
}

#[test]
fn each_day_the_log_verifies_and_exactly_the_right_events_remain() {
    let timed = Timed::new("[retention]\npreset = 'standard'\n[storage]\narchive = ARCHIVE");
    let mut rng = fastrand::Rng::with_seed(400);
    let mut expected = BTreeMap::<u64, Expected>::new();
    let mut holds = Vec::<(u64, &str)>::new();
    let mut since_day_one = None;
    let (mut expired, mut erased, mut spared, mut archived) = (0, 0, 0, 0);

    for day in 1..=400 {
        // Quiet days keep the number of segments, and so the test's time, in bounds.
        for _ in 0..if day == 1 || rng.u8(..10) == 0 { rng.u8(4..10) } else { 0 } {
            let ((event, days), person) = (any_event(&mut rng), PEOPLE[rng.usize(..5)]);
            // What a sender says of the time must not matter.
            let claimed = timed.ago(rng.i64(-500..500) * DAY);
            let seq = timed.record(event.agent(person).tag("modelled").time(claimed));
            expected.insert(seq, Expected { person, last_day: day + days });
        }
        let options = since_day_one.get_or_insert_with(|| {
            let mut options = VerifyOptions::default();
            options.checkpoints.push(("day 1".into(), timed.log.checkpoint().unwrap()));
            options
        });

        match day {
            20 | 100 | 300 => {
                let person = if day == 100 { "ben" } else { "ada" };
                let hold = timed.log.add_hold(&Filter::new().actor(person), "counsel", "case");
                holds.push((hold.unwrap().id, person));
            }
            150 | 390 => timed.log.release_hold(holds.remove(0).0, "counsel", "closed").unwrap(),
            _ => {}
        }
        let is_held = |event: &Expected| holds.iter().any(|(_, person)| *person == event.person);
        if let Some((_, person)) = [(45, "ada"), (60, "cleo"), (200, "ben"), (250, "dev")]
            .iter()
            .find(|(on, _)| *on == day)
        {
            let plan = timed.log.plan_erasure(&Filter::new().actor(*person)).unwrap();
            let done = plan.commit("desk", "request").unwrap();
            let before = expected.len();
            expected.retain(|_, event| event.person != *person || is_held(event));
            assert_eq!(done.erased as usize, before - expected.len(), "day {day}");
            let left = expected.values().filter(|event| event.person == *person).count();
            assert_eq!(done.held.events as usize, left, "day {day}");
            erased += done.erased;
        }

        timed.pass(HOUR);
        let report = timed.maintain();
        expected.retain(|_, event| day < event.last_day || is_held(event));
        let overdue = expected.values().filter(|event| day >= event.last_day).count();
        assert_eq!(report.held.events as usize, overdue, "day {day}");
        expired += report.expired.values().sum::<u64>();
        spared += overdue;
        archived += report.archived.len();

        let modelled = Filter::new().text("modelled");
        assert_eq!(timed.seqs(&modelled), Vec::from_iter(expected.keys().copied()), "day {day}");
        let verified = timed.log.verify_with(options).unwrap();
        assert_eq!(verified.verdict, Verdict::Verified, "day {day}: {:?}", verified.problems);
        assert_eq!(
            (verified.removed, verified.removal_pending),
            (expired + erased, 0),
            "day {day}"
        );
        timed.pass(DAY - HOUR);
    }
    assert!(expired > 50 && erased > 10 && spared > 100 && archived > 25);
}
