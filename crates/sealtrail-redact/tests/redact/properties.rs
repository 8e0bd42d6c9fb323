//! What holds for any input.

use fastrand::Rng;
use sealtrail_event::Json;

use crate::cases::{HARMLESS, SECRETS, fill, templates};
use crate::standard;

/// Pieces of the cases, cut anywhere and glued together.
fn scraps(seed: u64, count: usize) -> impl Iterator<Item = String> {
    let mut rng = Rng::with_seed(seed);
    let all = templates(SECRETS).chain(templates(HARMLESS));
    let texts: Vec<Vec<char>> = all.map(|case| fill(case, &mut rng).0.chars().collect()).collect();
    (0..count).map(move |_| {
        let mut scrap = String::new();
        for _ in 0..rng.usize(1..5) {
            let text = &texts[rng.usize(..texts.len())];
            let start = if rng.bool() { 0 } else { rng.usize(..text.len()) };
            scrap.extend(&text[start..rng.usize(start..=text.len())]);
            scrap.extend(
                rng.choice("\"'\\\n =:%@<>é密“\u{1b}\0".chars().collect::<Vec<_>>())
                    .filter(|_| rng.bool()),
            );
        }
        scrap
    })
}

#[test]
fn redacting_twice_changes_nothing() {
    let redactor = standard();
    for text in scraps(1, 20_000) {
        let once = redactor.redact_text(&text);
        assert_eq!(redactor.redact_text(&once), once, "{text:?}");
    }
}

#[test]
fn json_stays_json_of_the_same_shape_and_is_settled_at_once() {
    let redactor = standard();
    let names = ["password", "cookie", "Authorization", "args", "value", "api_keys", "ssn", "id"];
    let scraps: Vec<_> = scraps(2, 12_000).collect();
    for (texts, name) in scraps.chunks(4).zip(names.iter().cycle()) {
        let json =
            Json::from(serde_json::json!({ *name: [texts[0], texts[1]], &texts[2]: texts[3] }));
        let once = redactor.redact_json(&json);
        let kinds =
            |json: &Json| json.root().descendants().map(|node| node.kind()).collect::<Vec<_>>();
        assert_eq!(kinds(&once), kinds(&json));
        assert_eq!(redactor.redact_json(&once), once, "{json}");
    }
}

#[test]
fn a_secret_is_found_after_any_flood_of_keywords() {
    let redactor = standard();
    for flood in [
        "token=",
        "password: ",
        "sk-",
        "eyJ-",
        "://a:",
        "a@",
        "mysql ",
        "\\\\",
        "1234 ",
        "Cookie: a=",
    ] {
        let text = format!("{}\n\nDB_PASSWORD=Otter4711", flood.repeat(10_000));
        assert!(
            redactor.redact_text(&text).ends_with("\nDB_PASSWORD=[REDACTED_PASSWORD]"),
            "{flood}"
        );
    }
}
