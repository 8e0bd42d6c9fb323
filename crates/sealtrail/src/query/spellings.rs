//! A text as it stands in a record, also where a sender has put JSON inside a string.

use std::fmt::Write;

use regex::bytes::{Regex, RegexBuilder};

use crate::{Error, Result};

/// Finds any of `texts` in any letter case, and under any number of JSON's escapes.
pub(super) fn of_any(texts: &[String]) -> Result<Regex> {
    let patterns = texts.iter().map(|text| text.chars().map(pattern).collect::<String>());
    let pattern = patterns.collect::<Vec<_>>().join("|");
    let regex = RegexBuilder::new(&pattern).case_insensitive(true).build();
    regex.map_err(|_| Error::Invalid("the text to search for is too long".into()))
}

fn pattern(character: char) -> String {
    let itself = regex::escape(character.encode_utf8(&mut [0; 4]));
    let letter = match character {
        '"' => return r#"\\*""#.to_owned(),
        '\\' => return r"\\+".to_owned(),
        ' '..='~' => return itself,
        '\n' => r"|\\+n",
        '\r' => r"|\\+r",
        '\t' => r"|\\+t",
        '\u{8}' => r"|\\+b",
        '\u{c}' => r"|\\+f",
        _ => "",
    };
    let mut cases = vec![character];
    cases.extend(only(character.to_lowercase()));
    cases.extend(only(character.to_uppercase()));
    cases.sort_unstable();
    cases.dedup();
    let mut pattern = format!("(?:{itself}{letter}");
    for case in cases {
        pattern.push('|');
        for unit in case.encode_utf16(&mut [0; 2]) {
            let _ = write!(pattern, r"\\+u{unit:04x}");
        }
    }
    pattern + ")"
}

fn only(mut characters: impl Iterator<Item = char>) -> Option<char> {
    characters.next().filter(|_| characters.next().is_none())
}
