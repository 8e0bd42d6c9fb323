//! Text outside ASCII, in and around everything that the rules look for.

use std::ops::RangeInclusive;

use fastrand::Rng;
use sealtrail_event::Json;

use crate::cases::{HARMLESS, SECRETS, fill, templates};
use crate::standard;

/// Letters of two, three and four bytes, with and without letter case, and emoji.
const SCRIPTS: [RangeInclusive<char>; 10] = [
    'à'..='ö',
    'α'..='ω',
    'А'..='я',
    'א'..='ת',
    'क'..='ह',
    'ぁ'..='ん',
    '一'..='龥',
    '가'..='힣',
    '𠀀'..='𠿿',
    '🐀'..='🐿',
];

/// The makers of the values that a person chooses.
const CHOSEN: [&str; 3] = ["«pw»", "«human»", "«symbols»"];

fn any_character(rng: &mut Rng) -> char {
    match rng.u8(..4) {
        0 => rng.char('\u{80}'..=char::MAX),
        1 => rng.char('\u{80}'..='\u{7ff}'),
        2 => rng.char('\u{2000}'..='\u{30ff}'),
        _ => letters(rng, 1).remove(0),
    }
}

fn letters(rng: &mut Rng, count: usize) -> String {
    let script = &SCRIPTS[rng.usize(..SCRIPTS.len())];
    (0..count).map(|_| rng.char(script.clone())).collect()
}

/// Letters of one script with digits or a symbol among them, now and then longer than is judged.
fn password(rng: &mut Rng) -> String {
    let length = if rng.u8(..8) == 0 { 45 } else { rng.usize(6..16) };
    let mut password: Vec<char> = letters(rng, length).chars().collect();
    let extra = ["7", "42", "!", "x9"][rng.usize(..4)];
    let at = rng.usize(1..=length);
    password.splice(at..at, extra.chars());
    password.into_iter().collect()
}

fn redact(text: &str) -> String {
    match Json::parse(text) {
        Ok(json) => standard().redact_json(&json).to_string(),
        Err(_) => standard().redact_text(text).into_owned(),
    }
}

#[test]
fn any_character_may_stand_anywhere() {
    let mut rng = Rng::with_seed(1);
    let redactor = standard();
    for template in templates(SECRETS).chain(templates(HARMLESS)) {
        for _ in 0..4 {
            let mut text: Vec<char> = fill(template, &mut rng).0.chars().collect();
            for _ in 0..rng.usize(1..4) {
                let start = rng.usize(..=text.len());
                let end = if rng.bool() { start } else { text.len().min(start + rng.usize(..24)) };
                let mut spliced: Vec<_> =
                    (0..rng.usize(1..12)).map(|_| any_character(&mut rng)).collect();
                spliced.extend(rng.choice(['-', '!', '"', '\\', '=', ' ']).filter(|_| rng.bool()));
                text.splice(start..end, spliced);
            }
            let text = String::from_iter(text);
            let once = redactor.redact_text(&text);
            assert_eq!(redactor.redact_text(&once), once, "{text:?}");
            if let Ok(json) = Json::parse(&text) {
                assert_eq!(redactor.redact_json(&json).root().kind(), json.root().kind());
            }
        }
    }
}

#[test]
fn a_password_in_any_script_goes_in_every_context() {
    let mut rng = Rng::with_seed(2);
    let mut leaks = Vec::new();
    for template in templates(SECRETS).filter(|case| CHOSEN.iter().any(|slot| case.contains(slot)))
    {
        for _ in 0..12 {
            let password = password(&mut rng);
            let planted =
                CHOSEN.iter().fold(template.to_owned(), |text, slot| text.replace(slot, &password));
            let clean = redact(&fill(&planted, &mut rng).0);
            if password
                .chars()
                .any(|part| !part.is_ascii() && !template.contains(part) && clean.contains(part))
            {
                leaks.push(clean);
                break;
            }
        }
    }
    assert!(leaks.is_empty(), "{leaks:#?}");
}

#[test]
fn a_password_needs_no_ascii_where_its_place_is_sure() {
    let contexts = [
        r#"fill("password", "§")"#,
        r#"password = "§""#,
        "PASSWORD=§ ./run",
        "password: §",
        "login --password § now",
        "mysql -p§ shop",
        "postgres://app:§@db/shop",
        "<password>§</password>",
        "the password is “§”",
        r#"{"password":"§"}"#,
        r#"["password","§"]"#,
        "IDENTIFIED BY '§'",
        "client_secret=§&a=1",
        "api_key: §",
        "API_KEY=§",
    ];
    let passwords = [
        "оченьдлиннаяпарольнаяфраза-длязелёногочайника!",
        "чайник",
        "绿色茶壶",
        "ñandú",
        "🐙🌵🔑",
        "tea茶壶pot",
        "हरीकेतली",
    ];
    for context in contexts {
        for password in passwords {
            let clean = redact(&context.replace('§', password));
            let (start, end) = context.split_once('§').unwrap();
            let marker = clean.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
            let is_marker = |text: &str| {
                text.starts_with("[REDACTED_") && text.ends_with(']') && text.is_ascii()
            };
            assert!(marker.is_some_and(is_marker), "{clean}");
        }
    }
}

#[test]
fn escapes_and_spaces_hide_no_such_password() {
    for (text, clean) in [
        (r"PASSWORD=k\u00e4se\u00e9 x", "PASSWORD=[REDACTED_PASSWORD] x"),
        (r#"{\"password\": \"\u0447\u0430\u0439\"}"#, r#"{\"password\": \"[REDACTED_PASSWORD]\"}"#),
        ("passphrase: зелёный чайник свистит громко", "passphrase: [REDACTED_PASSWORD]"),
        ("password=茶壶42，谢谢", "password=[REDACTED_PASSWORD]，谢谢"),
        (&format!("auth_pass {}7", "茶".repeat(60)), "auth_pass [REDACTED_PASSWORD]"),
    ] {
        assert_eq!(redact(text), clean);
    }
}

#[test]
fn sentences_ticks_and_masks_stay() {
    for text in [
        "введите password пользователя",
        "password 不能为空",
        "API key 已在2024年过期",
        "password: ✓",
        "password: ●●●●●●●●",
        "password = \"••••••\"",
        "password=<пароль>",
        "token: слово",
    ] {
        assert_eq!(redact(text), text);
    }
}
