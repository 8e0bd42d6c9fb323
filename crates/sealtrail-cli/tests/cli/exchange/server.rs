//! `append` and `import` with `--server`.

use super::{Desk, line};
use crate::serving::fixture::Served;

#[test]
fn events_reach_the_server_once_and_nothing_is_stored_here() {
    let (here, there) = (Desk::new(), Desk::new());
    let served = Served::start(&there, &[]);
    here.write("key", &served.ingest_key);
    here.write("a.jsonl", line(1).repeat(2) + "not JSON\n");
    let to_server = ["--server", &served.url, "--api-key-file", "key"];

    let import = [&["a.jsonl"], &to_server[..]].concat();
    assert_eq!([here.import(&import), here.import(&import)], [[2, 0, 1], [0, 2, 1]]);
    // The server's own machine is another sender, whose events get the same ids.
    assert_eq!(there.import(&[here.path("a.jsonl").to_str().unwrap()]), [2, 0, 1]);
    let events = there.events(&["--where", "data.n=1"]);
    let ids: Vec<_> = events.iter().map(|event| &event["id"]).collect();
    assert_eq!(ids[..2], ids[2..]);

    let append = [&["append"], &to_server[..]].concat();
    let receipts =
        here.feed(&append, "{\"type\":\"a.b\",\"id\":\"x\"}\n{}\n").exits(1).json_lines();
    assert!(receipts.len() == 1 && receipts[0]["id"] == "x");
    assert_eq!(there.events(&["--type", "a.b"])[0]["source"]["client"], "ingest");
    assert!(!here.log().exists());

    here.write("key", "wrong");
    here.run(&[&["import"], &import[..]].concat()).exits(2).says("the server refused us");
}
