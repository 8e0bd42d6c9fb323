//! Talking to a person. Event text is hostile, so none of it reaches the terminal unescaped.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
pub(crate) use sealtrail::text::{counted, grouped, one_line as plain};

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic when that is closed.
macro_rules! say {
    ($($argument:tt)*) => {{
        // A failure to write to stderr has nowhere to be reported.
        let _ = std::io::Write::write_all(
            &mut anstream::stderr(),
            format!("{}\n", format_args!($($argument)*)).as_bytes(),
        );
    }};
}
pub(crate) use say;

/// An error and its causes, for a message. Pass it through [`plain`].
pub(crate) fn explained(error: &anyhow::Error) -> String {
    sealtrail::text::with_causes(error.as_ref())
}

/// A bar on stderr, if that is a terminal. It clears itself when it is dropped.
pub(crate) fn progress_bar(doing: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}% {eta:>4} {msg}");
    ProgressBar::new(length)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_prefix(doing)
        .with_finish(ProgressFinish::AndClear)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cause_that_the_message_holds_is_not_repeated() {
        let error =
            anyhow::anyhow!("disk full").context("cannot write a: disk full").context("no copy");
        assert_eq!(explained(&error), "no copy: cannot write a: disk full");
    }
}
