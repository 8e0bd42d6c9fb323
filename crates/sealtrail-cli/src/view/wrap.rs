//! Breaking a line into rows that fit, in linear time.

use unicode_width::UnicodeWidthChar;

/// What becomes of a word that is wider than a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LongWords {
    Break,
    /// For keys and paths, which people copy.
    Keep,
}

/// The rows of one line, broken at spaces where it has any. An empty line is one empty row.
pub(crate) fn rows(line: &str, width: usize, long_words: LongWords) -> impl Iterator<Item = &str> {
    let mut rest = Some(line);
    std::iter::from_fn(move || {
        let line = rest?;
        let (row, after) = line.split_at(row_end(line, width, long_words));
        rest = Some(after.trim_start_matches(' ')).filter(|after| !after.is_empty());
        Some(if after.is_empty() { row } else { row.trim_end_matches(' ') })
    })
}

/// Where the first row ends. That is past one character at least.
fn row_end(line: &str, width: usize, long_words: LongWords) -> usize {
    let mut used = 0;
    let mut has_word = false;
    let mut last_space = None;
    for (at, character) in line.char_indices() {
        if character != ' ' {
            has_word = true;
        } else if has_word {
            last_space = Some(at);
        }
        used += columns(character);
        if used > width && at > 0 {
            match last_space {
                Some(space) => return space,
                None if long_words == LongWords::Break => return at,
                None => {}
            }
        }
    }
    line.len()
}

fn columns(character: char) -> usize {
    // This selector draws the character before it as an emoji, which is one column wider.
    if character == '\u{fe0f}' { 1 } else { character.width().unwrap_or(0) }
}
