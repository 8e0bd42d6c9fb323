//! Random secrets, so that no credential-shaped text lies in the repository.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fastrand::Rng;

pub(crate) const ALNUM: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
pub(crate) const HEX: &str = "0123456789abcdef";
pub(crate) const CAPITALS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
const DIGITS: &str = "0123456789";
const WORDS: [&str; 8] =
    ["otter", "copper", "meadow", "violin", "glacier", "pepper", "saddle", "comet"];

pub(crate) fn draw(rng: &mut Rng, alphabet: &str, length: usize) -> String {
    (0..length).map(|_| char::from(alphabet.as_bytes()[rng.usize(..alphabet.len())])).collect()
}

pub(crate) fn make(rng: &mut Rng, maker: &str) -> String {
    let word = WORDS[rng.usize(..WORDS.len())];
    let mut some = |alphabet: &str, length| draw(rng, alphabet, length);
    let base64 = format!("{ALNUM}+/");
    match maker {
        "pw" => some(&ALNUM[..52], 1) + &some(ALNUM, 14) + &some(DIGITS, 1),
        "symbols" => [
            some(ALNUM, 6),
            some("!#%", 1),
            some(ALNUM, 6),
            some("&*^,@$", 1),
            some(ALNUM, 5),
            some(DIGITS, 1),
        ]
        .concat(),
        "human" => word[..1].to_uppercase() + &word[1..] + &some(DIGITS, 2),
        "word" => word.into(),
        "phrase" => format!("{word} marble tulip anchor"),
        "opaque" => some(ALNUM, 40),
        "list" => [some(ALNUM, 32), some(ALNUM, 32)].join(","),
        "django" => {
            some(&ALNUM[26..], 1) + &some(&format!("{}!@#%^*(-_+)", &ALNUM[26..]), 48) + "7"
        }
        "laravel" => format!("base64:{}=", some(&base64, 43)),
        "azure" => some(&base64, 86) + "==",
        "pair" => format!("ana:{}7", some(ALNUM, 15)),
        "short" => [some(HEX, 4), "7a-e3".into(), some(HEX, 4)].concat(),
        "hex" => some(HEX, 32),
        "hex64" => some(HEX, 64),
        "base64" => some(&base64, 40),
        "uuid" => [8, 4, 4, 4, 12].map(|length| some(HEX, length)).join("-"),
        "basic" => STANDARD.encode(format!("ci:{}", some(ALNUM, 14))),
        "eth" => format!("0x{}", some(HEX, 64)),
        "address" => format!("0x{}", some(HEX, 40)),
        "aws" => format!("AKIA{}", some(CAPITALS, 16)),
        "anthropic" => format!("sk-ant-api03-{}", some(ALNUM, 95)),
        "telegram" => format!("AA{}", some(ALNUM, 33)),
        "pin" => format!("7{}", some(DIGITS, 5)),
        "cvv" => some(DIGITS, 3),
        "pem" | "pem_open" | "pem_tail" | "pem_base64" => {
            pem(maker, [64; 4].map(|n| some(&base64, n)).join("\n"))
        }
        "card_plain" => luhn(format!("4{}", some(DIGITS, 14))),
        "card" => in_groups(&luhn(format!("55{}", some(DIGITS, 13))), &[4, 4, 4, 4]),
        "amex" => in_groups(&luhn(format!("34{}", some(DIGITS, 12))), &[4, 6, 5]),
        "ssn" => format!("2{}-4{}-1{}", some(DIGITS, 2), some(DIGITS, 1), some(DIGITS, 3)),
        "ssn_plain" => format!("2{}", some(DIGITS, 8)),
        "iban" => iban(&some(DIGITS, 14)),
        "iban_spaced" => in_groups(&iban(&some(DIGITS, 14)), &[4, 4, 4, 4, 4, 2]),
        "email" => format!("{word}.{}+x@post.example.net", some(&ALNUM[26..], 5)),
        _ => panic!("there is no maker {maker}"),
    }
}

fn pem(maker: &str, body: String) -> String {
    let armour = |edge: &str| format!("-----{edge} EC PRIVATE KEY-----");
    let whole = [armour("BEGIN"), body.clone(), armour("END")].join("\n");
    match maker {
        "pem_open" => [armour("BEGIN"), body].join("\n"),
        "pem_tail" => [body, armour("END")].join("\n"),
        "pem_base64" => STANDARD.encode(whole),
        _ => whole,
    }
}

fn luhn(body: String) -> String {
    const DOUBLED: [u32; 10] = [0, 2, 4, 6, 8, 1, 3, 5, 7, 9];
    let digits = body.chars().rev().map(|digit| digit.to_digit(10).unwrap()).enumerate();
    let sum: u32 =
        digits.map(|(at, digit)| if at % 2 == 0 { DOUBLED[digit as usize] } else { digit }).sum();
    format!("{body}{}", (10 - sum % 10) % 10)
}

/// A British account at the bank `WEST`.
fn iban(account: &str) -> String {
    let number: u128 = format!("32142829{account}161100").parse().unwrap();
    format!("GB{:02}WEST{account}", 98 - number % 97)
}

fn in_groups(mut text: &str, sizes: &[usize]) -> String {
    let groups = sizes.iter().map(|&size| {
        let group;
        (group, text) = text.split_at(size);
        group
    });
    groups.collect::<Vec<_>>().join(" ")
}
