use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use super::{checked_ids, event_lines, receipts};
use crate::sandbox::Sandbox;

/// Feeds one `append`, kills it at some moment after its first receipt, and gives its receipts.
fn append_until_killed(sandbox: &Sandbox, name: &str, rng: &mut fastrand::Rng) -> Vec<String> {
    let mut child =
        sandbox.command(&["append"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut stdout) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut output = String::new();
    thread::scope(|scope| {
        scope.spawn(move || {
            for number in 0..300 {
                stdin.write_all(event_lines([format!("{name}-{number}")]).as_bytes()).ok()?;
                thread::sleep(Duration::from_millis(1));
            }
            Some(())
        });
        stdout.read_line(&mut output).unwrap();
        thread::sleep(Duration::from_micros(rng.u64(..40_000)));
        child.kill().unwrap();
    });
    stdout.read_to_string(&mut output).unwrap();
    child.wait().unwrap();
    receipts(&output)
}

#[test]
fn eight_processes_killed_at_random_leave_one_history_with_every_acknowledged_event() {
    let sandbox = &Sandbox::new();
    sandbox.configure("[storage]\nsegment_bytes = 20000");
    let acknowledged: Vec<String> = thread::scope(|scope| {
        let lane = |lane: u64| {
            scope.spawn(move || {
                let mut rng = fastrand::Rng::with_seed(lane);
                (0..6)
                    .flat_map(|life| {
                        append_until_killed(sandbox, &format!("{lane}.{life}"), &mut rng)
                    })
                    .collect::<Vec<_>>()
            })
        };
        (0..8)
            .map(lane)
            .collect::<Vec<_>>()
            .into_iter()
            .flat_map(|lane| lane.join().unwrap())
            .collect()
    });
    assert!(acknowledged.len() >= 48);
    sandbox.run(&["verify"]).ok();
    let stored = checked_ids(&sandbox.open(), "after the kills");
    assert_eq!(acknowledged.iter().find(|id| !stored.contains(*id)), None);
    sandbox.feed(&["append"], event_lines(["last".into()])).ok();
    sandbox.run(&["verify"]).ok();
}
