//! Talking to a person. Event text is hostile, so none of it reaches the terminal unescaped.

use std::borrow::Cow;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic when that is closed.
macro_rules! say {
    ($($argument:tt)*) => {{
        let _ = std::io::Write::write_all(
            &mut anstream::stderr(),
            format!("{}\n", format_args!($($argument)*)).as_bytes(),
        );
    }};
}
pub(crate) use say;

/// The text on one line, without characters that a terminal obeys or that turn the text around.
pub(crate) fn plain(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        c.is_control()
            || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let safe = |c| match c {
        '\n' | '\r' | '\t' => ' ',
        c if is_unsafe(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(safe).collect()
}

/// A number with a comma between its thousands.
pub(crate) fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// `1 event`, `2 events`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A bar on stderr, if that is a terminal. It clears itself when it is dropped.
pub(crate) fn progress_bar(doing: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}% {eta:>4} {msg}");
    ProgressBar::new(length)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_prefix(doing)
        .with_finish(ProgressFinish::AndClear)
}
