//! `import --follow`.

use std::fs;

use super::{Desk, line, wait_until};

#[track_caller]
fn wait_for(desk: &Desk, count: u64) {
    wait_until(&format!("{count} events"), || desk.numbers().len() as u64 >= count);
    assert_eq!(desk.numbers(), (1..=count).collect::<Vec<_>>());
}

#[test]
fn a_file_is_followed_through_half_lines_rotation_and_a_restart() {
    let desk = Desk::new();
    let rename = |from, to| fs::rename(desk.path(from), desk.path(to)).unwrap();
    desk.write("app.log", line(1) + &line(2)[..30]);
    let follower = desk.start(&["import", "--follow", "app.log"]);
    wait_for(&desk, 1);
    desk.add("app.log", &line(2)[30..]);
    wait_for(&desk, 2);

    rename("app.log", "elsewhere");
    desk.add("elsewhere", &line(3));
    desk.add("app.log", &line(4));
    wait_for(&desk, 4);

    // Emptied in place, and longer than before by the next look.
    desk.write("app.log", line(5) + &line(6));
    wait_for(&desk, 6);

    drop(follower);
    desk.add("app.log", &line(7));
    rename("app.log", "app.log.1");
    desk.add("app.log", &line(8));
    let _follower = desk.start(&["import", "--follow", "app.log"]);
    wait_for(&desk, 8);
}

#[test]
fn a_folder_is_followed_into_new_files_and_back_into_old_ones() {
    let desk = Desk::new();
    // More files than are kept open.
    (1..=80).for_each(|n| _ = desk.write(&format!("d/{n}.jsonl"), line(n)));
    let _follower = desk.start(&["import", "--follow", "d"]);
    wait_for(&desk, 80);
    desk.add("d/1.jsonl", &line(81));
    wait_for(&desk, 81);
    desk.write("d/new/late.log", &line(82)[..2]);
    desk.add("d/80.jsonl", &line(82));
    wait_for(&desk, 82);
    desk.add("d/new/late.log", &line(83)[2..]);
    wait_for(&desk, 83);
    desk.write("d/1.jsonl.1.zst", zstd::encode_all((line(1) + &line(84)).as_bytes(), 1).unwrap());
    wait_for(&desk, 84);
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_it_with_its_counts() {
    use rustix::process::{Pid, Signal, kill_process};

    let desk = Desk::new();
    desk.write("a.jsonl", line(1) + "{\"half\":");
    let mut follower = desk.start(&["import", "--follow", "--json", "a.jsonl"]);
    wait_for(&desk, 1);
    kill_process(Pid::from_child(&follower.0), Signal::TERM).unwrap();
    let counts = std::io::read_to_string(follower.0.stdout.take().unwrap()).unwrap();
    assert_eq!(counts, "{\"stored\":1,\"duplicates\":0,\"rejected\":0}\n");
    assert!(follower.0.wait().unwrap().success());
}
