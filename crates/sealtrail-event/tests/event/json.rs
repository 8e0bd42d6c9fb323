use sealtrail_event::Json;
use sealtrail_event::json::{JsonErrorKind, ParseOptions};
use serde_json::{Value, json};

fn compact(text: &str) -> String {
    Json::parse(text).unwrap().into_text()
}

#[test]
fn numbers_keep_their_digits_and_objects_their_order() {
    let text = r#"{"z":9007199254740993,"a":1.0,"m":1.5777777777770001,"e":1E+400,"n":-0}"#;
    assert_eq!(compact(&text.replace(',', " ,\r\n\t")), text);
}

#[test]
fn strings_get_the_shortest_escapes() {
    assert_eq!(compact(r#""\u00e9\/\ud83d\ude00\u000A\u0000\u0022""#), r#""é/😀\n\u0000\"""#);
    assert_eq!(compact("\"a\tb\0\""), r#""a\tb\u0000""#);
}

#[test]
fn a_cut_emoji_and_bare_nan_are_mended_unless_verbatim() {
    let text = r#"["\ud83d","\ude00\ud83dx",NaN,-Infinity]"#;
    assert_eq!(compact(text), "[\"\u{fffd}\",\"\u{fffd}\u{fffd}x\",\"NaN\",\"-Infinity\"]");
    let mut options = ParseOptions::default();
    options.verbatim = true;
    let kept = Json::parse_with(text, options).unwrap();
    assert_eq!(kept.text(), text);
    assert!(kept.repairs().lone_surrogate && kept.repairs().non_finite);
}

#[test]
fn a_repeated_key_keeps_every_value_and_the_last_has_the_name() {
    assert_eq!(compact(r#"{"a":1,"b":2,"\u0061":3}"#), r#"{"a":3,"a#2":1,"b":2}"#);
    assert_eq!(compact(r#"[{"a":1,"a":1}]"#), r#"[{"a":1}]"#);
    assert_eq!(compact(r#"{"a":1,"a#2":2,"a":3}"#), r#"{"a":3,"a#3":1,"a#2":2}"#);
}

#[test]
fn nesting_is_refused_past_the_limit() {
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    assert!(Json::parse(&nested(128)).is_ok());
    assert_eq!(Json::parse(&nested(129)).unwrap_err().kind, JsonErrorKind::TooDeep(128));
    let mut options = ParseOptions::default();
    options.max_depth = usize::MAX;
    assert_eq!(
        Json::parse_with(&nested(100_000), options).unwrap_err().kind,
        JsonErrorKind::TooDeep(512)
    );
}

#[test]
fn paths_pass_through_arrays_and_dotted_keys() {
    let json = Json::parse(r#"{"a":{"gen_ai.tool":{"n":[4,{"x":5}]},"gen_ai":1}}"#).unwrap();
    assert_eq!(json.root().at("a.gen_ai.tool.n.1.x").unwrap().text(), "5");
    assert!(json.root().at("a.gen").is_none());
    assert_eq!(
        json.root().at("a.gen_ai.tool").unwrap().to_json().root().at("n.0").unwrap().text(),
        "4"
    );
}

fn random_text(rng: &mut fastrand::Rng) -> String {
    let alphabet =
        ['a', 'b', ' ', '"', '\\', '/', '\n', '\0', '\u{1f}', '\u{7f}', 'é', '\u{2028}', '😀'];
    (0..rng.usize(..20)).filter_map(|_| rng.choice(alphabet)).collect()
}

fn random_value(rng: &mut fastrand::Rng, depth: u32) -> Value {
    match rng.u8(..if depth == 0 { 5 } else { 7 }) {
        0 => Value::Null,
        1 => json!(rng.bool()),
        2 => json!(rng.i64(..)),
        3 => json!(f64::from_bits(rng.u64(..))),
        4 => json!(random_text(rng)),
        5 => (0..rng.usize(..5)).map(|_| random_value(rng, depth - 1)).collect(),
        _ => {
            (0..rng.usize(..5)).map(|_| (random_text(rng), random_value(rng, depth - 1))).collect()
        }
    }
}

#[test]
fn any_valid_json_reads_as_serde_json_reads_it() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let value = random_value(&mut rng, 4);
        let json = Json::parse(&serde_json::to_string_pretty(&value).unwrap()).unwrap();
        assert_eq!(json.text(), value.to_string());
        for node in json.root().descendants() {
            let expected: Value = serde_json::from_str(node.text()).unwrap();
            assert_eq!(node.as_str().as_deref(), expected.as_str());
        }
    }
}

#[test]
fn damaged_json_is_refused_or_comes_out_valid() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..10_000 {
        let mut text: Vec<char> = random_value(&mut rng, 3).to_string().chars().collect();
        let at = rng.usize(..text.len());
        text[at] =
            rng.choice(['{', '}', '[', ']', '"', '\\', ',', ':', 'u', '-', '0', '.', 'é']).unwrap();
        let text: String = text.into_iter().collect();
        match Json::parse(&text) {
            Ok(json) => assert!(
                serde_json::from_str::<serde::de::IgnoredAny>(json.text()).is_ok(),
                "{text}"
            ),
            Err(_) => assert!(serde_json::from_str::<Value>(&text).is_err(), "{text}"),
        }
    }
}
