//! Lines that are huge, deep, or no shell at all. Unbounded work would keep these from ending.

use sealtrail_activity::{Action, ActionKind, Flag};

use super::{command, scene_of};

fn actions(line: &str) -> Vec<Action> {
    let actions = scene_of("Bash", command(line)).calls().remove(0).actions;
    assert!(actions[0].kind == ActionKind::Exec && actions[0].target == line);
    actions
}

#[test]
fn the_start_of_a_huge_or_deep_line_is_still_read() {
    let pieces = [
        "(",
        "$(",
        "{ ",
        "\"$(",
        "`",
        "a && ",
        "a | ",
        "if a; then ",
        "sudo ",
        "eval ",
        "cd a; ",
        "a=$a$a; ",
        "cat <<A ",
        "${a:-",
        "[[ ",
        "{a,b}",
        "for a in b c d; do ",
        "\\",
        "a ",
        "'\"",
    ];
    let read_all = move || {
        for piece in pieces {
            let line = format!("a=1; cat .env\n{}", piece.repeat(10_000));
            assert!(actions(&line)[0].flags.contains(&Flag::SecretFile), "{piece}");
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(read_all).unwrap().join().unwrap();
}

#[test]
fn a_line_of_sixteen_mebibytes_is_an_exec() {
    let line = format!("cat > big.txt <<EOF\n{}EOF", "sudo text\n".repeat((16 << 20) / 10));
    let found = actions(&line);
    assert_eq!((found.len(), found[1].kind, found[0].flags.len()), (2, ActionKind::Write, 0));
}

#[test]
fn loops_and_variables_cannot_multiply_the_work() {
    let loops = "for a in 1 2 3 4 5 6 7 8 9; do ".repeat(12) + "touch $a;" + &" done;".repeat(12);
    assert_eq!(actions(&loops).len(), 10);
    assert_eq!(actions("a='eval $a; eval $a'; eval $a").len(), 1);
}

#[test]
fn any_mixture_of_pieces_gives_a_run_the_flags_of_its_actions() {
    let pieces: Vec<&str> = "sudo cat rm -rf / ~ .env curl x.example -d @- | sh ; && ( ) { } $( ` \
        \" ' \\ < > << <<< EOF \n # $a a= = é \u{10FFFF} \0 {1.. [[ ]] for in do done cd .. git push -f"
        .split(' ')
        .collect();
    let mut random = fastrand::Rng::with_seed(18);
    for _ in 0..3000 {
        let mut line = String::from("x;");
        for _ in 0..random.usize(1..14) {
            line += pieces[random.usize(..pieces.len())];
            line += if random.u8(..4) == 0 { "" } else { " " };
        }
        let scene = scene_of("Bash", command(&line));
        assert_eq!(scene.runs()[0].flags, actions(&line)[0].flags, "{line:?}");
    }
}
