//! The notation of this module's tables: words with spaces between them.

/// Stands in a shell word for the `$` of an expansion whose value is not known.
pub(super) const UNKNOWN: char = '\u{1}';

/// Whether `word` is one of those in `list`.
pub(super) fn is_in(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

/// Whether `word` fits `pattern`, in which one `*` stands for any text.
pub(super) fn fits(pattern: &str, word: &str) -> bool {
    match pattern.split_once('*') {
        Some((start, end)) => word.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => pattern == word,
    }
}

/// Whether `word` [`fits`] one of the patterns in `list`.
pub(super) fn fits_any(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|pattern| fits(pattern, word))
}

/// A word as the line had it.
pub(super) fn as_written(word: &str) -> String {
    word.replace(UNKNOWN, "$")
}
