//! A look at the words of a shell line, which costs far less than parsing it.
//!
//! It may say yes wrongly, and never no.

use super::{sensitive, shell, sql};

/// Hosts that a line contacts without spelling them out.
const IMPLIED_HOSTS: &str = "s3.amazonaws.com storage.googleapis.com localhost";

pub(super) fn may_be_flagged(line: &str) -> bool {
    if makes_words(line) {
        return true;
    }
    let line = unquoted(line);
    let is_between_words = |it: char| it.is_whitespace() || ";|&<>()`=@".contains(it);
    let words: Vec<&str> = line.split(is_between_words).filter(|word| !word.is_empty()).collect();
    words.iter().any(|word| is_telling(word)) || shell::may_be_flagged(&words)
}

/// `text` is in small letters.
pub(super) fn may_name(line: &str, text: &str) -> bool {
    makes_words(line)
        || unquoted(line).to_ascii_lowercase().contains(text)
        || text.contains(['*', '$', '~', '\'', '"', '\\'])
        || IMPLIED_HOSTS.contains(text)
}

fn is_telling(word: &str) -> bool {
    // An option's value may be joined to it, and a path to its host.
    let value =
        if word.starts_with('-') { word.find('.') } else { word.find(':').map(|it| it + 1) };
    sensitive::may_matter(word)
        || value.and_then(|start| word.get(start..)).is_some_and(sensitive::may_matter)
        || word.contains("/dev") && !word.ends_with("/dev/null")
        || sql::may_drop_data(word)
}

/// Whether the shell may put together words that the line does not hold.
fn makes_words(line: &str) -> bool {
    let has_choices = |word: &str| word.contains('{') && word.contains(',');
    let has_variables = line.contains('$')
        && (line.contains(['=', '{']) || line.contains("for ") || line.contains("$("));
    has_variables || line.contains("$'") || line.split_ascii_whitespace().any(has_choices)
}

fn unquoted(line: &str) -> String {
    line.replace("\\\n", "").chars().filter(|it| !matches!(it, '\'' | '"' | '\\')).collect()
}
