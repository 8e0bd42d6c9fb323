//! Statements that throw a database's data away.

use super::words::is_in;

const DROPPED: &str = "table database schema keyspace cluster";

/// Those of MongoDB and Redis.
const OTHER_DIALECTS: &str = "dropdatabase flushall flushdb";

/// Whether `text` drops or empties a table or a database. Quoted values and comments do not count.
pub(super) fn drops_data(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    let lines: Vec<&str> = text.lines().filter_map(|line| line.split("--").next()).collect();
    let code: String = lines.join(" ").split('\'').step_by(2).collect();
    code.contains(".drop()") || code.split(';').any(is_drop)
}

fn is_drop(statement: &str) -> bool {
    let words = statement.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    match words.as_slice() {
        ["drop", what, ..] => is_in(DROPPED, what),
        ["truncate", _, ..] => true,
        _ => words.iter().any(|word| is_in(OTHER_DIALECTS, word)),
    }
}

/// Whether a word of a shell line could be part of such a statement.
pub(super) fn may_drop_data(word: &str) -> bool {
    let has = |part: &[u8]| word.as_bytes().windows(4).any(|it| it.eq_ignore_ascii_case(part));
    has(b"drop") || has(b"trun") || has(b"flus")
}
