//! What the program says about its own workings: traces and panics. Neither shows event text.

use std::io;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;

use crate::terminal::{plain, say};

const VARIABLE: &str = "SEALTRAIL_TRACE";

/// Has a panic print only its place. Its message may quote an event that is not yet redacted.
pub(crate) fn hide_panic_messages() {
    std::panic::set_hook(Box::new(|panic| match panic.location() {
        Some(place) => say!("sealtrail: internal error at {place}; please report it"),
        None => say!("sealtrail: internal error; please report it"),
    }));
}

/// Sends traces to stderr, if any are wanted. A server has no other way to show its warnings.
pub(crate) fn start_tracing(is_server: bool) {
    let usual = if is_server { LevelFilter::WARN } else { LevelFilter::OFF };
    let level = chosen_level().unwrap_or(usual);
    if level == LevelFilter::OFF {
        return;
    }
    // Only our own crates: the MCP library traces whole messages, and so events.
    let ours = Targets::new().with_target("sealtrail", level);
    let lines = tracing_subscriber::fmt::layer().with_writer(|| Stderr);
    let subscriber = tracing_subscriber::registry().with(ours).with(lines);
    if tracing::subscriber::set_global_default(subscriber).is_err() {
        tracing::debug!("the program that embeds this command has a subscriber of its own");
    }
    tracing::debug!(version = env!("CARGO_PKG_VERSION"), "tracing is on");
}

fn chosen_level() -> Option<LevelFilter> {
    let chosen = std::env::var(VARIABLE).ok().filter(|chosen| !chosen.is_empty())?;
    let level = chosen.parse().ok();
    if level.is_none() {
        say!("sealtrail: {VARIABLE} is ignored; set it to off, error, warn, info, debug or trace");
    }
    level
}

/// Takes one trace with each write. A peer's or a file's words in it stay on that line.
struct Stderr;

impl io::Write for Stderr {
    fn write(&mut self, trace: &[u8]) -> io::Result<usize> {
        say!("{}", plain(String::from_utf8_lossy(trace).trim_end()));
        Ok(trace.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// The hook belongs to the whole process, so the test runs itself again as a child.
    #[test]
    fn a_panic_shows_its_place_and_not_its_message() {
        const CHILD: &str = "SEALTRAIL_TEST_PANIC";
        if let Ok(message) = std::env::var(CHILD) {
            hide_panic_messages();
            panic!("{message}");
        }
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["a_panic_shows_its_place", "--nocapture"])
            .env(CHILD, "hunter2")
            .output()
            .unwrap();
        let said = String::from_utf8([child.stdout, child.stderr].concat()).unwrap();
        assert!(said.contains(&format!("internal error at {}:", file!())), "{said}");
        assert!(!said.contains("hunter2"), "{said}");
    }
}
