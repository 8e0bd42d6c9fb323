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

#[test]
fn a_line_past_a_limit_says_so_and_its_end_is_still_judged() {
    let starts = [
        "echo hi; ".repeat(11_000),
        "true && ".repeat(11_000),
        format!("cat > a.txt <<'EOF'\n{}EOF\n", "some text\n".repeat(110_000)),
    ];
    for start in starts {
        let command = actions(&format!("{start}sudo rm -rf /etc")).remove(0);
        assert!(command.partly_read, "{}", &start[..8]);
        assert_eq!(command.flags, [Flag::Destructive, Flag::Privilege], "{}", &start[..8]);
    }
}

#[test]
fn text_at_the_end_of_a_long_line_is_not_taken_for_commands() {
    let text = "x; sudo reboot\n".repeat(500);
    for end in [format!("echo '{text}'"), format!("echo \"{text}\""), format!("cat <<A\n{text}A")] {
        let command = actions(&("echo hi; ".repeat(11_000) + &end)).remove(0);
        assert_eq!((command.partly_read, command.flags), (true, vec![]), "{}", &end[..8]);
    }
}

#[test]
fn only_a_line_past_a_limit_is_partly_read() {
    let cases = [
        (format!("{}sudo id{}", "echo $(".repeat(50), ")".repeat(50)), true),
        (format!("{}sudo id", "nice ".repeat(50)), true),
        (format!("sh -c '{}'", "echo hi; ".repeat(11_000)), true),
        ("echo hi; ".repeat(100), false),
        (format!("cat > a.txt <<'EOF'\n{}EOF", "some text\n".repeat(10_000)), false),
        ("echo 'unclosed".to_owned(), false),
        ("ls".to_owned(), false),
    ];
    for (line, is_partly_read) in cases {
        assert_eq!(actions(&line)[0].partly_read, is_partly_read, "{line:.20}");
    }
}
